"""An MTZ or structure-factor mmCIF file, as amplitudes or as a map. Columns are found by type, or named."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from convrot.arrays import Array, shortened
from convrot.crystal.cell import orthogonalization, real_cell
from convrot.errors import ConvrotError, note
from convrot.files.file_types import FileType, file_type
from convrot.files.maps import Map, read_map, refuse_if_huge
from convrot.files.models.reading import gemmi_refusals
from convrot.files.source import first_bytes, path_of, read_source
from convrot.needs_gemmi import gemmi

if TYPE_CHECKING:
    from numpy.typing import NDArray

# MTZ column types: F amplitude, J intensity, G and K their Friedel halves, P phase, W weight; Q, L and M are sigmas.
_USABLE = ("FP", "FPW", "F", "J", "GG", "KK")
_BEST_MAP = re.compile(r"FWT|2M?FO-?D?FC(WT)?|.*\bF_phi\.F", re.I)
_A_MAP = re.compile(r"FWT|2M?FO|.*\bF_phi\.F|F?DM|FB$", re.I)  # weighted amplitudes, which are no measurements
_NOT_OBSERVED = re.compile(r"FC(?!.*OBS)|F-?_?(MODEL|CALC)|DELF|M?FO-?D?FC|FAN|ANOM", re.I)


class Reflections(NamedTuple):
    """Measured amplitudes, without phases. `hkl` is (n, 3), and the other arrays of reflections are (n,)."""

    hkl: NDArray[np.int32]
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

    def selected(self, rows: NDArray[np.bool_] | NDArray[np.intp]) -> Reflections:
        """The reflections that a mask or a list of row numbers picks."""
        names = ("hkl", "amplitudes", "sigmas", "free_flags", "intensities", "intensity_sigmas")
        return self._replace(**{name: getattr(self, name)[rows] for name in names if getattr(self, name) is not None})


def read_density(given: Any, columns: Any = None, wants_map: bool = False) -> Map | Reflections:
    """An MTZ, mmCIF, CCP4 or MRC file, known by its content. Of one that holds both, the measured data or the map."""
    path = path_of(given)
    start = first_bytes(path, 1024)
    if start[:4] != b"MTZ " and (file_type(start) is FileType.MAP or not re.search(rb"(?im)^\W*(data_|#)", start)):
        if columns is not None:
            raise ConvrotError(f"{path.name} is not an MTZ file, so it has no columns")
        return read_map(path)
    with gemmi_refusals(path.name):
        mtz = gemmi.read_mtz_file(str(path)) if start[:4] == b"MTZ " else _from_mmcif(path)
        if len(mtz.batches):
            raise ConvrotError(f"{path.name} holds unmerged data: merge them first")
        cell = real_cell(mtz.cell)
        if cell is None or mtz.spacegroup is None:
            raise ConvrotError(f"{path.name} has no cell or no space group")
        chosen = _found(mtz, path.name, wants_map) if columns is None else _named(mtz, path.name, columns)
        title = f"{path.name} ({' '.join(column.label for column in chosen)})"
        data: Array = np.column_stack([np.array(column, float) for column in chosen])
        if "P" in (column.type for column in chosen):
            return _map(mtz, chosen, data, title)
        measured = np.isfinite(data).any(axis=1)
        values = np.maximum(np.nanmean(data[measured], axis=1), 0)
        amplitudes = np.sqrt(values) if chosen[0].type in "JK" else values
        return Reflections(mtz.make_miller_array()[measured], amplitudes, cell, mtz.spacegroup.xhm(), title)


def _from_mmcif(path: Any) -> Any:
    """The first block with merged data, which in the PDB's files is what the model was refined against."""
    blocks = gemmi.as_refln_blocks(gemmi.cif.read_string(read_source(path).text))
    for block in blocks:
        if len(block.block.find_values("_refln.index_h")):
            if block.spacegroup is None or real_cell(block.cell) is None:
                raise ConvrotError(f"{path.name} has no cell or no space group")
            return gemmi.CifToMtz().convert_block_to_mtz(block)
    raise ConvrotError(f"{path.name} holds no merged reflections (_refln); from the PDB, take the file named -sf.cif")


def _map(mtz: Any, chosen: list[Any], data: Array, title: str) -> Map:
    usable = np.isfinite(data).all(axis=1) & (data[:, 0] != 0)
    if not usable.any():
        raise ConvrotError(f"{title} holds no values")
    amplitude, phase, *weight = data[usable].T
    values = amplitude * (weight[0] if weight else 1) * np.exp(1j * np.radians(phase))
    coefficients = gemmi.ComplexAsuData(
        mtz.cell, mtz.spacegroup, mtz.make_miller_array()[usable], values.astype(np.complex64)
    )
    refuse_if_huge(title, coefficients.get_size_for_hkl(sample_rate=3))
    return Map.of(coefficients.transform_f_phi_to_map(sample_rate=3), title, float(coefficients.make_d_array().min()))


def _found(mtz: Any, name: str, wants_map: bool) -> list[Any]:
    """A model's own Fc, or a difference map, only if there is nothing else."""
    columns = [column for column in mtz.columns if column.type not in "HQLM" and np.isfinite(column.array).any()]
    types = "".join(column.type for column in columns)
    runs = [columns[found.start() : found.end()] for found in re.finditer("FPW?|F|J|GG|KK", types)]
    best = [run[:2] for run in runs if _BEST_MAP.fullmatch(run[0].label) and len(run) > 1]
    observed = [run for run in runs if not _NOT_OBSERVED.match(run[0].label)]
    # Calculated phases after an observed amplitude make no map of the crystal.
    observed = [
        run[:1] if run[-1].type in "PW" and re.match("PH(I?C|.*MODEL)", run[1].label, re.I) else run for run in observed
    ]
    observed.sort(key=lambda run: ("P" not in (column.type for column in run), "FJGK".index(run[0].type)))
    measured = [run[: 1 + (run[0].type in "GK")] for run in observed if not _A_MAP.match(run[0].label)]
    measured.sort(key=lambda run: "FJGK".index(run[0].type))
    for run in (*(() if wants_map else measured), *best, *observed, *runs):
        if _NOT_OBSERVED.match(run[0].label):
            note(f"{name} has no measured data, and {run[0].label} comes from a model: what fits it fits that model")
        return list(run)
    raise ConvrotError(f"{name} has no amplitudes, intensities or map coefficients; its columns are {_listed(mtz)}")


def _named(mtz: Any, name: str, columns: Any) -> list[Any]:
    labels = re.split(r"[\s,/]+", columns.strip()) if isinstance(columns, str) else list(map(str, columns))
    chosen = []
    for label in labels:
        column = mtz.column_with_label(label)
        if column is None:
            raise ConvrotError(f"{name} has no column '{shortened(label)}'; its columns are {_listed(mtz)}")
        chosen += [column] * (column.type not in "QLM")
    if "".join(column.type for column in chosen) not in _USABLE:
        raise ConvrotError(
            f"{name}: {' '.join(labels)} is not an amplitude, an intensity, or an amplitude with its phase; "
            f"its columns are {_listed(mtz)}"
        )
    return chosen


def _listed(mtz: Any) -> str:
    return shortened(" ".join(f"{column.label} ({column.type})" for column in mtz.columns), 300)
