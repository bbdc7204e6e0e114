"""CNS rotation lists: a header that names the angles, then rows of index, three angles and the function's value."""

from __future__ import annotations

import re

from convrot.files.readers.fields import Rows, floats, fortran_words, score
from convrot.files.source import Source
from convrot.rotation_list import RotationList

TITLE = "CNS rotation list"

_HEADER = re.compile(r"^ *! *index, *(.*?), *RF-function", re.M)
# After a search in Lattman angles CNS lists θ1 θ2 θ3, under that header.
_CONVENTIONS = {"theta1,theta2,theta3": "cns", "psi,phi,kappa": "cns-polar", "theta+,theta2,theta-": "lattman"}


def recognises(source: Source) -> bool:
    return "RF-function" in source.head and bool(_HEADER.search(source.head))


def read(source: Source) -> RotationList:
    headers = {header.replace(" ", "") for header in _HEADER.findall(source.text)}
    if len(headers) > 1 or not headers <= set(_CONVENTIONS):
        raise source.refusal(f"a CNS list has one of the headers {' or '.join(_CONVENTIONS)}")
    rows = Rows()
    for number, line in source.numbered():
        words = fortran_words(line.split("!")[0])
        if words:
            angles = floats(source, number, words[1:-1], 3, "an index, three angles and the rotation function")
            rows.add(number, words[0], angles, scores={"RF": score(words[-1])})
    return rows.finished(_CONVENTIONS[headers.pop()])
