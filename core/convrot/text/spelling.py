"""Greek letters and signs spelt out, for consoles that cannot show them and users who cannot type them."""

from __future__ import annotations

import sys
from typing import TextIO

_SPELT = str.maketrans(
    {
        "α": "alpha", "β": "beta", "γ": "gamma", "ζ": "zeta", "η": "eta", "θ": "theta", "ϑ": "theta",
        "κ": "kappa", "σ": "sigma", "φ": "phi", "ϕ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega",
        "°": " deg", "Å": "A", "×": "x", "·": "*", "−": "-", "±": "+-", "√": "sqrt", "²": "^2", "³": "^3",
        "ᵀ": "^T", "⁻": "^-", "¹": "1", "→": "->", "≤": "<=", "≥": ">=", "′": "'", "″": "''",
    }
)  # fmt: skip


def spelt_out(text: str) -> str:
    """Return the text with Greek letters and signs written in ASCII."""
    return text.translate(_SPELT)


def name_key(name: str) -> str:
    """Return the key by which names are compared: 'θ1', 'Theta_1' and 'THETA 1 (deg)' all give 'theta1'."""
    spelt = spelt_out(name.replace("°", "").lower()).split("(")[0].split("[")[0]
    key = "".join(letter for letter in spelt if letter.isalnum() or letter in "+-")
    return key.removesuffix("degrees").removesuffix("deg").replace("plus", "+").replace("minus", "-")


def fit_for(stream: TextIO, text: str) -> str:
    """Return the text as it is if the stream can encode it, and else spelt out."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return spelt_out(text).encode(encoding, "backslashreplace").decode(encoding)
    return text


def say(text: str, stream: TextIO | None = None) -> None:
    """Print text in a form that the stream can encode."""
    stream = stream or sys.stdout
    print(fit_for(stream, text), file=stream)
