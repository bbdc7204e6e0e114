"""Motions as programs print them: one row for each layout, with its direction and the evidence for that.

A template is words with any spaces, commas, brackets or line ends between them, so lines may also come joined.
r11 to r33 and t1 to t3 are the numbers of x' = R (x + p) + t, a1 to a3 are angles, and n is a number that is not
needed. Any other word is a regular expression. The first row that fits a text reads it.
"""

from __future__ import annotations

from typing import NamedTuple

from convrot.conventions.programs import Evidence
from convrot.text.matrices import TTT_FORMULA


class Layout(NamedTuple):
    program: str
    marker: str  # a pattern that is in every block and nowhere else, so that a damaged block is noticed and refused
    template: str
    meaning: str  # {moving} and {fixed} are their names in brackets, where the text gives them
    evidence: Evidence
    caption: str = ""  # finds `label`, `moving` or `fixed` in the text before a block, as the template may within it
    is_sure: bool = True  # if not, a table could have the marker too, and the first block must also be a rotation
    is_whole: bool = False  # the text must hold nothing but its blocks
    has_a_motion_a_line: bool = False  # so any other line with as many numbers is a damaged one
    only_with: str = ""  # a pattern that the text must also hold, to tell apart programs that print alike
    even_decimals: bool = True  # its numbers have equal decimals, so one that is cut off can be noticed
    convention: str = "matrix"
    also_in: tuple[str, ...] = ()  # other conventions that users may name for it without being refused
    is_fractional: bool = False
    remark: str = ""  # is shown as a note


_WIDE = "r11 r12 r13 t1 r21 r22 r23 t2 r31 r32 r33 t3"
_BY_ROW = "r11 r12 r13 r21 r22 r23 r31 r32 r33"
_BY_COLUMN = "r11 r21 r31 r12 r22 r32 r13 r23 r33"

_TM_ROWS = r"(?<![-.\w])[01](?=[\s,]+-?[0-9]+\.) t1 r11 r12 r13 [12]\b t2 r21 r22 r23 [23]\b t3 r31 r32 r33"
_TM_ALIGN = Layout(
    "TM-align",
    r"t[(\[][mi][)\]][\s,]+u",
    rf"t[(\[][mi][)\]](?:[\s,]+u[(\[][mi][\][,\s]+[0-3][)\]]){{3}} {_TM_ROWS}",
    "moves structure 1{moving} onto structure 2{fixed}",
    Evidence.OUTPUT,
    r"(?:Name of \w+_|Structure)1: *(?P<moving>[^\s,]+)[\s\S]{0,500}?(?:Name of \w+_|Structure)2: *(?P<fixed>[^\s,]+)",
)

_COOT_ROWS = r"\| r11 r12 r13 \| \| r21 r22 r23 \| \| r31 r32 r33 \| \( t1 t2 t3 \)"
_COOT_NAMES = ("coot", "ccp4-polar")
_COOT = Layout(
    "Coot",
    "transformed by orthogonal matrix",
    rf"(?:transformed\sby\sorthogonal\smatrix|(?P<skip>fractional\scoordinates\smatrix))? {_COOT_ROWS}",
    "moves the moving molecule{moving} onto the reference{fixed}",
    Evidence.OUTPUT,
    r"(?:superposing molecule|moving molecule number) (?P<moving>[0-9]+) (?:on )?to (?P<fixed>[0-9]+)",
    also_in=_COOT_NAMES,
)
_COOT_SHIFT = r"(?:[\s,]+Translation\W+Angstroms t1 t2 t3)?"
_COOT_EULER = _COOT._replace(
    marker=r"Rotation\W+euler|Translation",
    only_with=r"Rotation\W+euler",
    template=rf"Rotation\W+euler (?:alpha\W+beta\W+gamma)? a1 a2 a3{_COOT_SHIFT}",
    convention="coot",
    also_in=(),
)

_CHIMERA = Layout(
    "Chimera",
    "Matrix rotation and translation",
    rf"Matrix\srotation\sand\stranslation {_WIDE}",
    "moves the first model{moving} from its file's coordinates into those of the second{fixed}",
    Evidence.OUTPUT,
    r"Position of (?P<moving>.{1,300}?) relative to (?P<fixed>.{1,300}?)(?: coordinates| in .{1,99} system):",
)

_FOLDSEEK_U, _FOLDSEEK_T = (words.replace(" ", r",\x20?") for words in (_BY_ROW, "t1 t2 t3"))
_CELL = r'(?:(?<=[^\s,])[\x20\t;]+"?|(?<=")\x20*)'  # the start of one, after the names
_NEXT_CELL = (
    r'(?:\x20*")?(?:\x20+|\x20*(?:\t[^\t\n]*){0,40}?\t\x20*|,\x20?(?=")|;)"?'  # other columns may stand between
)
# The report on a complex goes on with lists of its chains' TM-scores.
_SCORES_AFTER = r"(?:[\t\x20]+[01]\.[0-9]+(?:,\x20?[01]\.[0-9]+)*(?=\s|$))*"
_FOLDSEEK = Layout(
    "Foldseek",
    rf"{_CELL}(?:-?[0-9.]{{0,20}}, ?){{2}}",
    rf"{_CELL}{_FOLDSEEK_U}{_NEXT_CELL}{_FOLDSEEK_T}(?!,\x20?-?[0-9]+\.){_SCORES_AFTER}",
    "moves the target{moving} onto the query{fixed}",
    Evidence.SOURCE,  # its PDB output is t + u x of the target's atoms, in structureconvertalis.cpp
    r'(?m)^[ ,"]*(?P<fixed>[^\s,;"]{1,200})[ \t,;"]+(?P<moving>[^\s,;"]{1,200}).*\Z',
    is_sure=False,
    has_a_motion_a_line=True,
)


def _records(name: str, meaning: str, guard: str = "") -> Layout:
    """Make the layout of an operator that takes three lines of a PDB file. `guard` must match before each t."""
    serials = ("(?P<label>[0-9]+)", "(?P=label)", "(?P=label)")
    rows = [rf"{name}{n} {serial}\b r{n}1 r{n}2 r{n}3 {guard} t{n}" for n, serial in enumerate(serials, 1)]
    return Layout(name, rf"{name}[123]\b", r"[^.]{0,120}?".join(rows), meaning, Evidence.DOCS)


BIOMT = _records("BIOMT", "moves the deposited chains onto one copy in the assembly")
# The flag that ends a MTRIX line must not pass for a missing shift.
MTRIX = _records("MTRIX", "moves the deposited chains onto one NCS copy", r"(?=-?[0-9]*\.|0\b)")
_ONTO_FIRST = "moves each copy onto the first of its NCS group"
# A model's name has a letter in it, or else is known for one by the twelve numbers that follow on its line.
_MODEL_NAME = r"(?=[^,\n]{0,200}[A-DF-Za-df-z]|[Ee]|(?<!,)(?<!,\x20)[^,\s]+(?:,\x20?[^,\s]+){12}(?:\s|$))"
_SCENE = "moves the model{moving} from its file's coordinates to its place in the scene"

LAYOUTS = (
    _TM_ALIGN._replace(program="TM-score", only_with=r"TM-SCORE|t\(i\)"),
    _TM_ALIGN._replace(program="US-align", only_with="US-align|rotate Structure_1", evidence=Evidence.SOURCE),
    _TM_ALIGN,
    _COOT,
    _COOT._replace(marker=r"\|(?:[ ,]*-?[0-9][-+.0-9e]*\b){3} *\|", is_sure=False),
    _COOT._replace(marker=r"[0-9]\|\s*\([^)]{0,99}\Z"),  # cut off
    _COOT._replace(
        marker="fractional coordinates matrix",
        template=rf"fractional\scoordinates\smatrix {_COOT_ROWS}",
        is_fractional=True,
    ),
    _COOT_EULER._replace(only_with=r"Rotation\W+polar.*\s*Rotation\W+euler", also_in=_COOT_NAMES),
    _COOT_EULER,
    _COOT._replace(
        marker=r"Rotation\W+polar|Polar = \(|Translation",
        only_with=r"Rotation\W+polar|Polar = \(",
        template=rf"(?:Rotation\W+polar|Polar\s=) (?:omega\W+phi\W+kappa)? a1 a2 a3{_COOT_SHIFT}",
        convention="ccp4-polar",
    ),
    _COOT._replace(
        marker="transform_molecule_by",
        template=rf"transform_molecule_by \w+, {_BY_ROW} t1 t2 t3 \)",
        meaning="moves a molecule as transform_molecule_by does",
        even_decimals=False,
    ),
    Layout(
        "pdbset",
        r"(?i:\bROTA\w* +EULE)",
        r"(?i:ROTA\w*\s+EULE\w*) a1 a2 a3 (?i:SHIF\w*) t1 t2 t3",
        "moves a model as these keywords do",
        Evidence.SECOND_HAND,
        only_with=r"(?i)\bROTA\w* +EULE\w*[-+.0-9\s,]+SHIF",
        even_decimals=False,
        convention="ccp4",
    ),
    _CHIMERA,
    _CHIMERA._replace(marker=r"Axis +-?[01]\.", template=rf"{_WIDE} Axis n", is_sure=False),
    Layout(
        "phenix",
        "rota_matrix|tran_orth",
        "rota_matrix r11 r12 r13 rota_matrix r21 r22 r23 rota_matrix r31 r32 r33 tran_orth t1 t2 t3",
        _ONTO_FIRST,
        Evidence.OUTPUT,
    ),
    Layout(
        "phenix",
        r"ROTA +[123] *:|TRANS:",
        r"ROTA\s+1\b r11 r12 r13 ROTA\s+2\b r21 r22 r23 ROTA\s+3\b r31 r32 r33 TRANS t1 t2 t3",
        _ONTO_FIRST,
        Evidence.OUTPUT,
        r"OPERATOR +(?P<label>[0-9]+)",
        only_with=r"ROTA +[123] *:",
    ),
    MTRIX,
    _records("SMTRY", "moves the deposited chains onto one symmetry mate"),
    Layout(
        "O",
        r"[ \t,][Rr][ \t,]+12[ \t,]+\(",
        rf"[Rr] 12 \([^\n]{{1,30}}?\)(?=[\s,]*[-+.0-9]+[-+0-9eE]*[\s,-]) {_BY_COLUMN} t1 t2 t3",
        "moves a molecule as O does with this data block, which has R column by column",
        Evidence.DOCS,
        r"(?P<label>[^\s,]{1,40})[\s,]*\Z",
        also_in=("o-matrix",),
    ),
    Layout(
        "Dali",
        r"U\([123], ?\.\)",
        r"[^(]{0,120}?".join(rf"U\({n},\s?\.\) r{n}1 r{n}2 r{n}3 t{n}" for n in range(1, 4)),
        "moves the second structure{moving} onto the first, the query{fixed}",
        Evidence.SOURCE,  # DaliLite gives U and t to its viewer with the second, and applymatrix.pl forms t + U x
        r"\b(?P<fixed>[-\w]{1,20})[\s,]+(?P<moving>[-\w]{1,20})[\s,]*\Z",
    ),
    Layout(
        "PyMOL's view",
        "set_view",
        f"set_view {_BY_COLUMN} n n n n n n n n n",
        "turns the model to lie, under the default view, as it was seen",
        Evidence.OUTPUT,
        even_decimals=False,
        remark="of PyMOL's view only the rotation is read: the camera's position and the origin are left out",
    ),
    Layout(
        "PyMOL's TTT",
        r"TTT\b|ttt\b|transform_selection",
        rf"(?:TTT|ttt|(?:object_ttt|transform_selection)\([^,]{{1,200}},) {_WIDE} p1 p2 p3 1\b(?![^\n]*transpose)",
        f"moves the object by {TTT_FORMULA}",
        Evidence.OUTPUT,
        is_sure=False,
        even_decimals=False,
    ),
    Layout(
        "ChimeraX",
        r"#[0-9.]+, ?-?[0-9]",
        rf"(?P<moving>#[0-9.]+), {_WIDE}",
        _SCENE,
        Evidence.SOURCE,
        is_sure=False,
        even_decimals=False,
    ),
    Layout(
        "ChimeraX",
        "view matrix camera|camera position:",
        rf"(?:view\smatrix\scamera|camera\sposition) {_WIDE}",
        "moves the camera's coordinates into the scene's; its inverse turns a model to lie as it was seen",
        Evidence.SOURCE,
        only_with=r"\A(?![\s\S]*\bmodels +#)",  # a model's position that is damaged must not fall back on this
        even_decimals=False,
    ),
    Layout(
        "Chimera",
        r"Model +[0-9]",
        rf"Model\s+(?P<moving>[0-9]+(?:\.[0-9]+)*)(?![.0-9]) {_WIDE}(?![\s,]*-?[0-9])",
        _SCENE,
        Evidence.DOCS,
        is_sure=False,
        even_decimals=False,
    ),
    Layout(
        "mmCIF",
        "operation['\"]",
        rf"operation['\"] \S+\s+\S+\s {_WIDE}(?![\s,]+['\"])",
        BIOMT.meaning,
        Evidence.DOCS,
        r"(?P<label>\w{1,20})[\s,]+['\"][a-z -]*\Z",
        is_sure=False,
    ),
    _FOLDSEEK,
    _FOLDSEEK._replace(template=f"{_CELL}{_FOLDSEEK_T}{_NEXT_CELL}{_FOLDSEEK_U}"),
    _FOLDSEEK._replace(  # aln2tmscore
        marker=r"\A\s*(?=\S*[A-Za-z]|\S+\s+\S+\s+\S+E[-+])\S+[ \t]+\S+[ \t]+[0-9]\.[0-9]",
        template=rf"(?<!\S)(?P<fixed>\S+)[\x20\t]+(?P<moving>\S+)[\x20\t]+(?=[0-9]\.) n t1 t2 t3 {_BY_ROW}",
        caption="",
        is_whole=True,
    ),
    Layout(
        "ChimeraX",
        r"\A(?:#.*\n|\s)*[^,\n]{1,200}(?:, ?[-+.0-9eE]+){12}",
        rf"(?<![^\s,])(?P<moving>{_MODEL_NAME}[^\s,#][^,\n]{{0,200}}), {_WIDE}",
        _SCENE,
        Evidence.SOURCE,
        is_sure=False,
        is_whole=True,
        even_decimals=False,
    ),
    _TM_ALIGN._replace(marker=r"(?<![-.\w])[0-3](?:[ \t,]+-?[0-9]+\.[0-9]+){4}", template=_TM_ROWS, is_sure=False),
)
