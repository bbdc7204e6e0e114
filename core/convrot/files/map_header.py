"""The header of a CCP4 or MRC map. Needs no gemmi."""

from __future__ import annotations

from typing import Any

import numpy as np

from convrot.files.source import first_bytes


def header_words(path: Any) -> Any:
    """Its 256 words as integers, in the file's own byte order; None if the file is no such map."""
    header = first_bytes(path, 1024)
    if len(header) < 1024 or header[208:211] != b"MAP":
        return None
    return np.frombuffer(header, ">i4" if header[212] == 0x11 else "<i4")
