"""Labels as strokes, for a host that draws no text."""

from __future__ import annotations

from functools import cache

import numpy as np

from convrot.arrays import Array
from convrot.scene.shapes import Label, Line

# A character, then its strokes. A point is two hexadecimal digits, x and y: the baseline is y = 3, small letters reach
# 9 and capitals c. A stroke that begins with ~ has its corners rounded.
_GLYPHS = """
A 033c63 1656|B 030c3c 0838 0333 ~3c5c5838 ~38686333|C ~6a5c1c0906135365|D 030c2c 0323 ~2c6c6323|E 5c0c0353 0848
F 5c0c03 0848|G ~6a5c1c0906135365 656737|H 030c 636c 0868|I 030c|J 4c46 ~46430305|K 030c 6c06 2863|L 0c0353
M 030c457c73|N 030c636c|O ~3c0c03636c3c|P 030c3c 0737 ~3c6c6737|Q ~3c0c03636c3c 4572|R 030c3c 0838 ~3c6c6838 3863
S ~6a5c0c0868631305|T 0c6c 3c33|U 0c07 ~07036367 676c|V 0c336c|W 0c234a638c|X 036c 0c63|Y 0c376c 3733|Z 0c6c0363
a ~08194947 4743 ~4606033345|b 0c03 ~071949431305|c ~483909033344|d 4c43 ~473909033345|e 0646 ~464909033344
f 1319 ~191c3c 0939|g ~473909033345 4943 ~43401001|h 0c03 ~07194947 4743|i 0309 0b0c|j 1912 ~121000 1b1c
k 0c03 4905 1643|l 0c05 ~050323|m 0903 ~07194947 4743 ~47598987 8783|n 0903 ~07194947 4743|o ~290903535929
p 0900 ~071949431305|q 4940 ~473909033345|r 0903 ~061939|s ~4839090646431304|t 1b15 ~151333 0939|u 0905 ~05033345 4943
v 092349|w 0913385369|x 0349 0943|y 0923 491000|z 09490343|0 ~2c0c03535c2c|1 1a3c33|2 ~0a1c5c5803 0353
3 ~0b1c5c5828 ~2858531304|4 434c0666|5 5c1c08 ~081959531304|6 ~4c1c0906 ~060353581806|7 0c5c23
8 ~381a1c5c5a38 ~380603636638|9 ~13435659 ~595c0c074759|. 0313140403|, 1402|: 0313140403 0717180807
; 1402 1718|- 0737|− 0757
+ 0767 343a|= 0656 0959|/ 024c|( ~2d0a0421|) ~0d2a2401|[ 2d0d0121|] 0d2d2101|_ 0252|% 036c 0c0a1a1c0c 5355656353
' 0c09|′ 1c09|″ 1c09 4c39|° ~1c0c09393c1c|? ~0a1c5c582826 2324|! 0c06 0304|< 5a0754|> 0a5704|× 0559 0955
± 0868 353b 0363|Å 033b63 1656 3c2d3e4d3c|α ~59430309495363|β 000a ~0a0c4c4828 ~2858531305|γ 092420 5924
δ ~4c0c0a4853030828|ε ~4839090726 ~2605033344|ζ 0c4c ~4c0703434020|η 0903 ~07194947 4740|θ ~2c0c03535c2c 0858
κ 0903 4905 1643|λ 0c1c53 2903|μ 0900 ~05033345 4943|ν 0923 ~234749|π 0969 1913 5953|ρ 0006 ~060959531305
σ 7939 ~390903535939|τ 0959 2925 ~252343|φ ~3a0a04646a3a 3d30|χ 0950 5900|ψ ~09033333 ~69633333 3b30
ω ~1905133337 ~3733535559|Δ 033c6303|ℓ ~04483c1c162344
"""
_CAPITAL, _MIDDLE, _GAP, _SPACE, _ROW = 9, 7.5, 2.4, 3.0, 14.5  # in the units of a glyph
_WEIGHT = 0.075  # a stroke's radius, in heights of a capital


def lettering(label: Label, axes: Array, height: float) -> list[Line]:
    """Return the label as lines in the plane of the first two `axes`, with capitals that are `height` Å high."""
    plane = axes[:2] * (height / _CAPITAL)
    return [Line(label.position + stroke @ plane, label.colour, _WEIGHT * height) for stroke in _typeset(label.text)]


def _typeset(text: str) -> list[Array]:
    """Return the strokes (n, 2) of the text, centred on 0 0, in the units of a glyph."""
    strokes, rows = [], text.split("\n")
    for n, row in enumerate(rows):
        glyphs = [_glyph(character) for character in row]
        widths = [max((stroke[:, 0].max() for stroke in glyph), default=_SPACE) + _GAP for glyph in glyphs]
        corner = np.array([(_GAP - sum(widths)) / 2, ((len(rows) - 1) / 2 - n) * _ROW - _MIDDLE])
        for glyph, width in zip(glyphs, widths):
            strokes += [stroke + corner for stroke in glyph]
            corner = corner + np.array([width, 0])
    return strokes


@cache
def _glyph(character: str) -> list[Array]:
    entries = {entry[0]: entry[2:] for row in _GLYPHS.split("\n") if row for entry in row.split("|")}
    return [] if character.isspace() else [_stroke(word) for word in entries.get(character, entries["?"]).split()]


def _stroke(word: str) -> Array:
    points = np.array([int(digit, 16) for digit in word.lstrip("~")], float).reshape(-1, 2)
    for _ in range(2 if word.startswith("~") else 0):  # Chaikin's cutting of corners
        cuts = np.stack([0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], 1)
        points = np.vstack([points[0], cuts.reshape(-1, 2)[1:-1], points[-1]])
    return points
