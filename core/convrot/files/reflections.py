"""An MTZ or structure-factor mmCIF file, as measured amplitudes or as a map."""

from __future__ import annotations

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array, BoolArray, IntArray
from convrot.crystal.cell import cell_text, orthogonalization, real_cell
from convrot.crystal.indices import unique_keys
from convrot.crystal.operators import operators_of
from convrot.errors import ConvrotError, note
from convrot.files.file_types import FileType, file_type
from convrot.files.maps import Map, read_map, refuse_if_huge
from convrot.files.models.reading import gemmi_refusals
from convrot.files.mtz_columns import Group, MtzColumns, has_phase
from convrot.files.source import first_bytes, path_of, read_source
from convrot.needs_gemmi import gemmi

_SAME_DATA = 0.98  # the correlation of F² with I, from which on the amplitudes were made from those intensities
_UNMEASURED = ("x", "-")  # in mmCIF's _refln.status: unreliable or missing, and systematically absent


class Reflections(NamedTuple):
    """Measured amplitudes, without phases. `hkl` is (n, 3), and the other arrays of reflections are (n,)."""

    hkl: IntArray
    amplitudes: Array
    cell: Array
    spacegroup: str
    title: str
    sigmas: Array | None = None
    free_flags: Array | None = None  # as the file numbers them
    intensities: Array | None = None  # as the file gives them, with NaN where it has none
    intensity_sigmas: Array | None = None
    wavelength: float = 0.0  # in Å, where it is known

    def resolutions(self) -> Array:
        """The spacing d of each reflection, in Å."""
        return 1 / np.maximum(np.linalg.norm(self.hkl @ np.linalg.inv(orthogonalization(self.cell)), axis=1), 1e-9)

    def selected(self, rows: BoolArray | IntArray) -> Reflections:
        """The reflections that a mask or a list of row numbers picks."""
        names = ("hkl", "amplitudes", "sigmas", "free_flags", "intensities", "intensity_sigmas")
        return self._replace(**{name: getattr(self, name)[rows] for name in names if getattr(self, name) is not None})

    def merged(self) -> Reflections:
        """One row for each set of symmetry and Friedel mates, with their mean and the first one's free flag."""
        keys = unique_keys(self.hkl, operators_of(self.spacegroup).rotations)
        _, first, sets = np.unique(keys, return_index=True, return_inverse=True)
        if len(first) == len(keys):
            return self
        amplitudes, sigmas = _means(sets, self.amplitudes, self.sigmas)
        merged = self.selected(first)._replace(amplitudes=amplitudes, sigmas=sigmas)
        if self.intensities is None:
            return merged
        intensities, intensity_sigmas = _means(sets, self.intensities, self.intensity_sigmas)
        return merged._replace(intensities=intensities, intensity_sigmas=intensity_sigmas)


def read_observations(
    given: str | PathLike[str], columns: str | Sequence[str] | None = None, wants_map: bool = False
) -> Map | Reflections:
    """An MTZ, mmCIF, CCP4 or MRC file, known by its content. Of one that holds both, the measured data or the map."""
    path = path_of(given)
    start = first_bytes(path, 1024)
    if not start.strip():
        raise ConvrotError(f"{path.name} is empty")
    is_mtz = start[:4] == b"MTZ "
    if not is_mtz and (file_type(start) is FileType.MAP or not re.search(rb"(?im)^\W*(data_|#)", start)):
        if columns is not None:
            raise ConvrotError(f"{path.name} is not an MTZ file, so it has no columns")
        return read_map(path)
    with gemmi_refusals(path.name):
        mtz = gemmi.read_mtz_file(str(path)) if is_mtz else _from_mmcif(path)
        if not mtz.nreflections:
            raise ConvrotError(f"{path.name} is empty: it has a header, and no reflections")
        if len(mtz.batches) or any(column.type == "B" for column in mtz.columns):
            raise ConvrotError(f"{path.name} holds unmerged data: merge them first")
        if real_cell(mtz.cell) is None or mtz.spacegroup is None:
            raise ConvrotError(f"{path.name} has no cell or no space group")
        table = MtzColumns(mtz, path.name)
        group = table.found(wants_map) if columns is None else table.named(columns)
        title = f"{path.name} ({' '.join(column.label for column in group)})"
        return _map(mtz, table, group, title) if has_phase(group) else _reflections(mtz, table, group, title)


def _from_mmcif(path: Path) -> gemmi.Mtz:
    """The first block with merged data, which in the PDB's files is what the model was refined against."""
    document = gemmi.cif.read_string(read_source(path).text)
    for each in document:
        _drop_unmeasured_rows(each)
    for block in gemmi.as_refln_blocks(document):
        if len(block.block.find_values("_refln.index_h")):
            if block.spacegroup is None or real_cell(block.cell) is None:
                raise ConvrotError(f"{path.name} has no cell or no space group")
            return gemmi.CifToMtz().convert_block_to_mtz(block)
    raise ConvrotError(f"{path.name} holds no merged reflections (_refln); from the PDB, take the file named -sf.cif")


def _drop_unmeasured_rows(block: gemmi.cif.Block) -> None:
    is_kept = [gemmi.cif.as_string(status).lower() not in _UNMEASURED for status in block.find_values("_refln.status")]
    if not all(is_kept):
        columns = block.get_mmcif_category("_refln.", raw=True)
        kept = {tag: [value for value, keep in zip(values, is_kept) if keep] for tag, values in columns.items()}
        block.set_mmcif_category("_refln.", kept, raw=True)


def _cell_of(mtz: gemmi.Mtz, group: Group, title: str) -> Array:
    """The cell of the columns' own dataset. A file may hold several crystals, and its header has only one cell."""
    overall, own = (np.array(cell.parameters) for cell in (mtz.cell, mtz.get_cell(group[0].dataset_id)))
    if real_cell(own) is None:
        return overall
    if not np.allclose(own, overall, rtol=0.005):
        note(f"{title} has a cell of its own, {cell_text(own)}, which is used; the file's is {cell_text(overall)}")
    return own


def _map(mtz: gemmi.Mtz, table: MtzColumns, group: Group, title: str) -> Map:
    columns = np.array([table.values(column) for column in group])
    usable = np.isfinite(columns).all(axis=0) & (columns[0] != 0)
    if not usable.any():
        raise ConvrotError(f"{title} holds no values")
    amplitude, phase, *weight = columns[:, usable]
    values = amplitude * (weight[0] if weight else 1) * np.exp(1j * np.radians(phase))
    cell, hkl = gemmi.UnitCell(*_cell_of(mtz, group, title)), mtz.make_miller_array()[usable]
    coefficients = gemmi.ComplexAsuData(cell, mtz.spacegroup, hkl, values.astype(np.complex64))
    refuse_if_huge(title, coefficients.get_size_for_hkl(sample_rate=3))
    return Map.of(coefficients.transform_f_phi_to_map(sample_rate=3), title, float(coefficients.make_d_array().min()))


def _reflections(mtz: gemmi.Mtz, table: MtzColumns, group: Group, title: str) -> Reflections:
    values, sigmas = _measurements(table, group)
    if group[0].type in "JK":
        intensities: tuple[Array | None, Array | None] = values, sigmas
        values, sigmas = _as_amplitudes(values, sigmas)
    else:
        intensities = _intensities_behind(values, table)
    dataset = group[0].dataset_id
    wavelength = next((each.wavelength for each in mtz.datasets if each.id == dataset), 0.0)
    crystal = _cell_of(mtz, group, title), mtz.spacegroup.xhm()
    data = Reflections(
        mtz.make_miller_array(), values, *crystal, title, sigmas, table.free_flags(dataset), *intensities, wavelength
    ).selected(np.isfinite(values))
    merged = data.merged()
    if len(merged.hkl) < len(data.hkl):
        note(f"{title} is not merged: its {len(data.hkl)} measurements are averaged to {len(merged.hkl)} reflections")
    return merged


def _measurements(table: MtzColumns, group: Group) -> tuple[Array, Array | None]:
    """The values and sigmas of one column, or the means of two Friedel halves: (n,), with NaN where missing."""
    values = np.concatenate([table.values(column) for column in group])
    given, unknown = list(map(table.sigmas, group)), np.full(len(group[0]), np.nan)
    has_sigmas = any(each is not None for each in given)
    sigmas = np.concatenate([unknown if each is None else each for each in given]) if has_sigmas else None
    # Programs mark a missing reflection by a zero without a sigma, or by a number that no measurement can be.
    is_missing = values == 0 if sigmas is None else ((values == 0) & ~(sigmas > 0)) | (sigmas < 0)
    if group[0].type in "FG":
        is_missing |= values < 0
    rows = np.tile(np.arange(len(values) // len(group)), len(group))
    return _means(rows, np.where(is_missing, np.nan, values), sigmas)


def _means(sets: IntArray, values: Array, sigmas: Array | None) -> tuple[Array, Array | None]:
    """The mean of the values in each set, and its sigma; NaN for a set without values. `sets` numbers them from 0."""
    is_known = np.isfinite(values)
    counts = np.bincount(sets, is_known)
    counts = np.where(counts > 0, counts, np.nan)
    means = np.bincount(sets, np.where(is_known, values, 0)) / counts
    return means, None if sigmas is None else np.sqrt(np.bincount(sets, np.where(is_known, sigmas, 0) ** 2)) / counts


def _as_amplitudes(intensities: Array, sigmas: Array | None) -> tuple[Array, Array | None]:
    """The likeliest amplitudes and sigmas, even for a negative I: Sivia and David (1994), Acta Cryst. A50, 703."""
    if sigmas is None:
        return np.sqrt(np.maximum(intensities, 0)), None
    variances = np.nan_to_num(sigmas) ** 2
    root = np.sqrt(intensities**2 + 2 * variances)
    return np.sqrt((intensities + root) / 2), np.sqrt(variances / np.maximum(4 * root, 1e-30))


def _intensities_behind(amplitudes: Array, table: MtzColumns) -> tuple[Array | None, Array | None]:
    """The intensities that these amplitudes were made from, and their sigmas, if the file has them."""
    for group in table.measured():
        if group[0].type in "JK":
            values, sigmas = _measurements(table, group)
            both = np.isfinite(values) & np.isfinite(amplitudes)
            pair = np.array([amplitudes[both] ** 2, values[both]])
            if both.sum() > 2 and pair.std(axis=1).all() and np.corrcoef(pair)[0, 1] > _SAME_DATA:
                return values, sigmas
    return None, None
