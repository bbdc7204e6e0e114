"""How U and the TLS tensors turn: X becomes R X Rᵀ."""

from __future__ import annotations

from convrot.arrays import Array

SYMMETRIC = ("11", "22", "33", "12", "13", "23")  # the order of ANISOU
GENERAL = tuple(row + column for row in "123" for column in "123")
TLS = {"T": SYMMETRIC, "L": SYMMETRIC, "S": GENERAL}


def turned(elements: Array, rotation: Array) -> Array:
    """Return turned tensors. `elements` is (..., 6) in the order of SYMMETRIC, or (..., 9) in that of GENERAL."""
    if elements.shape[-1] == 9:
        return (rotation @ elements.reshape(-1, 3, 3) @ rotation.T).reshape(elements.shape)
    return turned(elements[..., [0, 3, 4, 3, 1, 5, 4, 5, 2]], rotation)[..., [0, 4, 8, 1, 2, 5]]
