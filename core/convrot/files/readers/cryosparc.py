"""cryoSPARC .cs: a numpy record array with alignments3D/pose. Pickled objects are never loaded."""

from __future__ import annotations

import inspect
import io
import math
from tokenize import TokenError

import numpy as np

from convrot.conventions.names import convention
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "cryoSPARC file"

_POSE = "alignments3D/pose"
_SCORES = ("class", "class_posterior")


def recognises(source: Source) -> bool:
    return bool(source.binary)


def read(source: Source) -> RotationList:
    stream = io.BytesIO(source.binary)
    try:  # only the header is parsed, so that neither a pickle nor a false size is acted on
        major, _ = np.lib.format.read_magic(stream)
        header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        # A job with many classes has more fields than newer numpys allow by default.
        roomy = {"max_header_size": 2**20} if "max_header_size" in inspect.signature(header).parameters else {}
        shape, _, record = header(stream, **roomy)
    except (ValueError, TypeError, SyntaxError, TokenError):
        raise source.refusal("the header of this numpy file cannot be read") from None
    names = record.names or ()
    if _POSE not in names or record[_POSE].shape != (3,) or record[_POSE].base.kind != "f":
        raise source.refusal(f"this numpy file has no {_POSE}, where cryoSPARC keeps particles' orientations")
    if record.hasobject:
        raise source.refusal("this numpy file holds pickled objects, which are never loaded")
    if not 0 <= math.prod(shape) * record.itemsize <= len(source.binary) - stream.tell():
        raise source.refusal("this numpy file is cut off")
    rows = np.frombuffer(source.binary, record, math.prod(shape), stream.tell())
    numeric = [name for name in names if record[name].kind in "iuf"]
    with np.errstate(invalid="ignore"):
        return RotationList(
            convention("cryosparc"),
            rows[_POSE],
            labels=list(map(str, rows["uid"].tolist())) if "uid" in numeric else None,
            scores={
                name: rows[key].astype(float).round(6) for name in _SCORES if (key := f"alignments3D/{name}") in numeric
            },
        )
