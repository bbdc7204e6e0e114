"""Numbers that come in no table and from no known program: one rotation, values with their names, or an array."""

from __future__ import annotations

import re

import numpy as np

from convrot.arrays import Array, real_array
from convrot.conventions import Convention, convert, names
from convrot.conventions.matrix import are_rotations
from convrot.crystal.fractional import CrystalIfNeeded, as_cartesian
from convrot.errors import ConvrotError, RowError, note
from convrot.files.readers import printed
from convrot.files.source import Source
from convrot.files.table.cells import is_comment, without_remark
from convrot.files.table.shifts import note_if_shift_is_skipped, note_unused_shifts, take_placements
from convrot.rotation_list import InputKind, RotationList, ScoreColumn
from convrot.text.matrices import is_view, split_matrices
from convrot.text.named import ANGLE_NAMES, SHIFT_WORDS, keys_in, named_rows, spellings
from convrot.text.typed import is_number, looks_numeric, parse_values, without_unit, words_in, words_with_units
from convrot.text.units import Remark, in_own_units

SHORT = 20_000  # characters; a longer text is neither one motion's numbers nor a group's operators
READ_AS_MATRIX = "no convention is named, so the numbers are read as a matrix, with R row by row"
# Marks of continued lines, and words that only say R, t or Å.
_MATRIX_WORDS = re.compile(r"\\|(?<![\w.])(rotation|matrix|translation|vector|shift|and|[rtuÅ]|angstroms?)\b", re.I)
_MATRIX = names.convention("matrix")


def is_one_rotation(text: str, claimed: Convention | None) -> bool:
    """Return whether cleaned text is the numbers of one rotation or motion, or a single line that tries to be."""
    if len(text) > SHORT:
        return False
    numbers_only, remarks = _split_off_remarks(text, claimed)
    known = ANGLE_NAMES.union(*spellings(claimed)) if claimed and remarks else ANGLE_NAMES
    if len(known.intersection(key for remark in remarks for key in keys_in(remark.words))) > 1:
        return False  # a header, which a table's reader knows how to use
    words = [without_unit(word) for word in words_with_units(numbers_only)]
    count = sum(map(is_number, words))
    wanted = len(claimed.parameters) if claimed else 0
    if "\n" not in text.strip() and (count == len(words) or count < wanted):
        return True
    if count < len(words) or not count:
        return False
    if _is_motion(numbers_only, claimed):
        return True
    speaks_of_shift = any(re.fullmatch(rf"\W*(?:{SHIFT_WORDS})\W*", remark.words, re.I) for remark in remarks)
    return count == wanted and not speaks_of_shift


def is_rotation_matrix(text: str) -> bool:
    """Return whether cleaned text is nine numbers that make a rotation matrix."""
    numbers = _split_off_remarks(text[:SHORT], None)[0]
    words = words_in(numbers)
    return len(words) == 9 and looks_numeric(numbers) and bool(are_rotations(np.array(words, float).reshape(3, 3)))


def read_one_rotation(source: Source, claimed: Convention | None, crystal: CrystalIfNeeded) -> RotationList:
    """Read text for which `is_one_rotation` holds."""
    text, remarks = _split_off_remarks(source.text, claimed)
    for remark in remarks:
        note_if_shift_is_skipped(source, remark.line, remark.words)
    words = words_in(text)
    # People type up to four numbers with whatever decimals they like, but a file of so few may be a list that was cut.
    if len(words) > (4 if source.is_pasted else 2) and looks_numeric(text):
        source.refuse_if_cut(len(source.lines), words, may_be_typed=True)
    try:
        with source.naming_lines():
            return _one_rotation(text, claimed, crystal, remarks)
    except ConvrotError as error:
        if source.is_pasted or str(error).startswith(source.name):
            raise
        is_too_wide = claimed and len(words) > len(claimed.parameters) and "\n" not in source.text.strip()
        advice = f". {len(words)} columns hold numbers: pick the values with --columns" if is_too_wide else ""
        raise type(error)(f"{source.name}: {error}{advice}") from None


def read_named_values(source: Source, claimed: Convention | None) -> RotationList:
    """Read rotations whose values each carry a name, as in 'psi 50 tilt 40 rot 30'."""
    if claimed is None:
        raise names.NoConvention(
            f"{source.name}: the names of angles do not settle their convention, and none is guessed: "
            "name it, as in --from ccp4"
        )
    with source.naming_lines():
        rows, remarks = named_rows(source.text, claimed)
    for remark in remarks:
        note_if_shift_is_skipped(source, remark.line, remark.words)
    keys = dict.fromkeys(key for row in rows for key in row.scores)
    scores: dict[str, ScoreColumn] = {key: np.array([row.scores.get(key, np.nan) for row in rows]) for key in keys}
    labels = [row.label or str(n) for n, row in enumerate(rows, 1)]
    found = RotationList(claimed, [row.values for row in rows], labels=labels, scores=scores)
    found.line_of = lambda row: rows[row].line
    with source.naming_lines(found.line_of):
        has_shift = take_placements(found)
        found.values = in_own_units(found.values, np.array([row.units for row in rows]), claimed, remarks, has_shift)
    if not has_shift:
        note_unused_shifts(source, scores, is_beside_matrix=False)
    return found.described_as(InputKind.TABLE, "table") if len(found) > 1 else found


def read_array(values: object, claimed: Convention | None, crystal: CrystalIfNeeded) -> RotationList:
    """Read the numbers of one rotation, or of a stack of them, from an array or a nested list."""
    own = claimed or _MATRIX
    array = own.in_own_order(values, real_array(values, "the values"))
    count = len(own.parameters)
    if array.ndim == 3 and own is _MATRIX and array.shape[1:] in ((3, 4), (4, 4)):
        elements, shifts = split_matrices(array.reshape(len(array), -1), own, crystal)
        found = RotationList(own, elements, shifts=shifts)
    elif claimed and array.size > count and array.shape[1:] in ((count,), (3, 3) if count == 9 else None):
        found = RotationList(own, array)
    else:
        return _one_rotation(array, claimed, crystal)
    _ = made_cartesian(found, crystal).matrices  # refuses what is no rotation
    return found


def made_cartesian(found: RotationList, crystal: CrystalIfNeeded) -> RotationList:
    """Return the list with its matrices made Cartesian, if they are rotations only in fractional coordinates."""
    if found.convention is _MATRIX and len(found) and not found.fractional and np.isfinite(found.values).all():
        matrices: Array = found.values.reshape(-1, 3, 3)
        cartesian, found.shifts = as_cartesian(matrices, found.shifts, crystal)
        found.values, found.uses_cell = cartesian.reshape(-1, 9), cartesian is not matrices
    return found


def _split_off_remarks(text: str, claimed: Convention | None) -> tuple[str, tuple[Remark, ...]]:
    """Return the text without its comments, and those comments. Around a matrix, words for R and t go too."""
    kept, remarks = [], []
    for number, line in enumerate(text.split("\n"), 1):
        is_label = re.match(r"\s*#[0-9]", line)  # a table's reader decides about #1
        kept.append(line if is_label else "" if is_comment(line) else without_remark(line))
        if kept[-1] != line:
            remarks.append(Remark(number, line[len(kept[-1]) :]))
    numbers = "\n".join(kept)
    is_matrix = claimed is None or len(claimed.parameters) == 9
    return _MATRIX_WORDS.sub(" ", numbers) if is_matrix else numbers, tuple(remarks)


def _is_motion(text: str, claimed: Convention | None) -> bool:
    """Return whether the text is twelve or sixteen bare numbers, or the eighteen of PyMOL's view."""
    if (claimed and len(claimed.parameters) != 9) or not looks_numeric(text):
        return False
    numbers = np.array(words_in(text), float)
    widths = [len(words) for words in map(words_in, text.split("\n")) if words]
    if widths == [3] * 4 and are_rotations(numbers[:9].reshape(3, 3)):
        return bool(abs(np.linalg.norm(numbers[9:].clip(-9, 9)) - 1) > 0.01)  # else as likely a second matrix, cut off
    return len(numbers) in (12, 16) or is_view(numbers)


def _one_rotation(
    given: str | Array, claimed: Convention | None, crystal: CrystalIfNeeded, remarks: tuple[Remark, ...] = ()
) -> RotationList:
    """Read one rotation's numbers. Only a matrix with its shift needs no convention, because it can be tested."""
    text = given if isinstance(given, str) else " ".join(map(repr, given.ravel().tolist()))
    is_motion = _is_motion(text, claimed)
    if is_motion and len(words_in(text)) == 18:
        return printed.read(Source("the view", f"set_view {' '.join(words_in(text))}\n"))
    own = names.convention(claimed or (_MATRIX if is_motion else None))
    try:
        values, shifts = parse_values(given, own, crystal, remarks)
        found = made_cartesian(RotationList(own, values, shifts=shifts), crystal)
        convert(found.values[0], own, "quaternion")
    except RowError as error:
        if claimed:
            raise ConvrotError(error.reason) from None
        raise names.NoConvention(f"a convention is never guessed: name one. As a matrix, {error.reason}") from None
    if not claimed:
        note(READ_AS_MATRIX)
    return found
