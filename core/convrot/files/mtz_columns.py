"""Which columns of an MTZ file hold the measured data, a map, or the free flags.

Column types: F amplitude, J intensity, G and K their Friedel halves, P phase, W weight, I integer; Q, L, M sigmas.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from convrot.arrays import Array, shortened
from convrot.errors import ConvrotError, note
from convrot.needs_gemmi import gemmi

_USABLE = ("FP", "FPW", "F", "J", "GG", "KK")
_SIGMA_TYPE = {"F": "Q", "J": "Q", "G": "L", "K": "M"}
_BEST_MAP = re.compile(r"FWT|2M?FO-?D?FC(WT)?|.*\bF_phi\.F", re.I)
_A_MAP = re.compile(r"FWT|2M?FO|.*\bF_phi\.F|F?DM|FB$|FPHI|FOMIT", re.I)  # weighted amplitudes are no measurements
_NOT_OBSERVED = re.compile(r"FC(?!.*OBS)|F-?_?(MODEL|CALC)|DELF|DIFF|M?FO-?D?FC|FAN|D?ANO", re.I)
_MODEL_PHASE = re.compile("PH(I?C|.*MODEL)", re.I)
_FREE_FLAG = re.compile("FREE|TEST|CROSS", re.I)

Group = list["gemmi.Mtz.Column"]  # columns that are read together, without their sigmas: one of _USABLE


class MtzColumns:
    """The columns of one MTZ file, which is called `name` in messages."""

    def __init__(self, mtz: gemmi.Mtz, name: str) -> None:
        self._mtz, self._name = mtz, name

    def values(self, column: gemmi.Mtz.Column) -> Array:
        """Return a column, (n,), with NaN where the file's own marker (VALM) says that a value is missing."""
        values = np.array(column, float)
        is_marker = values == self._mtz.valm
        if column.type == "I" and self._mtz.valm >= 0:  # then it is a flag like any other
            is_marker[:] = False
        return np.where(is_marker | ~np.isfinite(values), np.nan, values)

    def sigmas(self, column: gemmi.Mtz.Column) -> Array | None:
        """Return a column's sigmas, (n,): those named after it, or else the next column if that holds sigmas."""
        every = list(self._mtz.columns)
        named = [each for each in every if re.sub("SIG(MA)?_?", "", each.label.upper()) == column.label.upper()]
        for candidate in (*named, *every[column.idx + 1 : column.idx + 2]):
            if candidate.type in ("Q", _SIGMA_TYPE[column.type]) and (self.values(candidate) > 0).any():
                return self.values(candidate)
        return None

    def measured(self) -> list[Group]:
        """Return the columns that may be measurements: those with sigmas first, and amplitudes before intensities."""
        groups = [group for group in self._groups() if not _NOT_OBSERVED.match(group[0].label)]
        groups = [group for group in groups if not _A_MAP.match(group[0].label)]
        groups.sort(key=lambda group: (self.sigmas(group[0]) is None, "FJGK".index(group[0].type), has_phase(group)))
        return [group[:1] if has_phase(group) else group for group in groups]

    def found(self, wants_map: bool) -> Group:
        """Return the measured data, or else a map; with `wants_map` the other way round. A model's Fc comes last."""
        groups = self._groups()
        maps = [group[:2] for group in groups if has_phase(group) and _BEST_MAP.fullmatch(group[0].label)]
        observed = [group for group in groups if not _NOT_OBSERVED.match(group[0].label)]
        # Calculated phases after an observed amplitude make no map of the crystal.
        maps += [group for group in observed if has_phase(group) and not _MODEL_PHASE.match(group[1].label)]
        choices = [*maps, *self.measured()] if wants_map else [*self.measured(), *maps]
        choices += [group[:1] if has_phase(group) else group for group in observed] + groups
        if not choices:
            raise self._refusal("has no amplitudes, intensities or map coefficients")
        label = choices[0][0].label
        if _NOT_OBSERVED.match(label):
            note(f"{self._name} has no measured data, and {label} comes from a model: what fits it fits that model")
        return choices[0]

    def named(self, given: str | Sequence[str]) -> Group:
        """Return the columns with these labels. Sigmas may be among them."""
        labels = re.split(r"[\s,/]+", given.strip()) if isinstance(given, str) else list(map(str, given))
        group = []
        for label in labels:
            column = self._mtz.column_with_label(label)
            if column is None:
                raise self._refusal(f"has no column '{shortened(label)}'")
            if column.type not in "QLM":
                group.append(column)
        if "".join(column.type for column in group) not in _USABLE:
            wanted = "an amplitude, an intensity, or an amplitude with its phase"
            raise ConvrotError(f"{self._name}: {' '.join(labels)} is not {wanted}; its columns are {self._listed()}")
        return group

    def free_flags(self, dataset: int) -> Array | None:
        """Return the first column of free flags that sets some reflections apart, (n,), preferring this dataset's."""
        columns = [column for column in self._mtz.columns if column.type in "IR" and _FREE_FLAG.search(column.label)]
        for column in sorted(columns, key=lambda column: column.dataset_id != dataset):
            flags = self.values(column)
            if len(np.unique(flags[flags >= 0])) > 1:
                return flags
        return None

    def _groups(self) -> list[Group]:
        columns = [column for column in self._mtz.columns if column.type not in "HQLMI"]
        columns = [column for column in columns if np.isfinite(self.values(column)).any()]
        types = "".join(column.type for column in columns)
        return [columns[found.start() : found.end()] for found in re.finditer("FPW?|F|J|GG|KK", types)]

    def _listed(self) -> str:
        return shortened(" ".join(f"{column.label} ({column.type})" for column in self._mtz.columns), 300)

    def _refusal(self, reason: str) -> ConvrotError:
        return ConvrotError(f"{self._name} {reason}; its columns are {self._listed()}")


def has_phase(group: Group) -> bool:
    return any(column.type == "P" for column in group)
