"""Measured amplitudes, made ready for scoring and searching: sorted, normalised, and cut into bands of resolution."""

from __future__ import annotations

from collections.abc import Sequence
from threading import local
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import orthogonalization
from convrot.errors import ConvrotError
from convrot.files.maps import refuse_if_huge
from convrot.files.reflections import Reflections
from convrot.mr.calculated import COARSEST, FINEST, correlation, shell_rms
from convrot.mr.likelihood import Likelihood
from convrot.mr.normalising import normalised, pseudo_translations
from convrot.mr.search_models import Copy, SearchModel
from convrot.mr.settings import operators_of
from convrot.mr.terms import Terms
from convrot.mr.transform import Transform
from convrot.mr.translation import TranslationFunction
from convrot.needs_gemmi import gemmi

_FINE = 3.0  # Å, for refinement and support
# A small cell goes to higher resolution to have so many reflections, and a huge one stops short of it.
_ENOUGH_TO_SCORE, _ENOUGH_TO_SEARCH, _ENOUGH_TO_REFINE = 400, 2000, 4000
_MOST_TERMS = 400_000  # reflections times symmetry operators
_PER_SHELL = 150
_PSEUDO_CLASSES = 5


def shells(count: int) -> Any:
    """For so many reflections in order of resolution."""
    return np.arange(count) * max(2, min(20, count // _PER_SHELL)) // count


class Amplitudes:
    def __init__(self, data: Reflections) -> None:
        self.cell, self.spacegroup, self.title = data.cell, data.spacegroup, data.title
        self._frame = orthogonalization(self.cell)
        d = 1 / np.maximum(np.linalg.norm(data.hkl @ np.linalg.inv(self._frame), axis=1), 1e-9)
        order = np.argsort(-d)[np.count_nonzero(d > COARSEST) :]
        hkl, observed, d = np.ascontiguousarray(data.hkl[order], np.int32), data.amplitudes[order], d[order]

        def count_to(resolution: float, at_least: int, among: Any = slice(None)) -> int:
            return max(int(np.count_nonzero(d[among] >= resolution)), at_least)

        scored = observed[: count_to(FINEST, _ENOUGH_TO_SCORE)]
        # Reflections on a symmetry axis tell screw axes apart, and files leave them out for the group that they name.
        symmetry = gemmi.SpaceGroup(self.spacegroup).operations()
        operators = operators_of(self.spacegroup)
        off_lattice = (np.rint(hkl @ operators.centring.T * 12) % 12).any(axis=1)
        general = np.flatnonzero((symmetry.epsilon_factor_without_centering_array(hkl) == 1) & ~off_lattice)
        if min(len(scored), len(general)) < 30 or scored.min() == scored.max():
            raise ConvrotError(f"{self.title} has too few measured reflections beyond {COARSEST:g} Å to score anything")
        most = _MOST_TERMS // len(operators.rotations)
        fine = general[: min(count_to(_FINE, _ENOUGH_TO_REFINE, general), most)]
        coarse = min(count_to(FINEST, _ENOUGH_TO_SEARCH, general), most // 3, len(fine))
        self.d_min = float(min(d[len(scored) - 1], d[fine[-1]]))
        refuse_if_huge(self.title, np.ceil(3 * self.cell[:3] / self.d_min).astype(int))

        self.method = f"correlation of shell-normalised amplitudes, {COARSEST:g} to {d[len(scored) - 1]:.1f} Å"
        self._scored = Terms(hkl[: len(scored)], self._frame, self.spacegroup)
        self._shells = shells(len(scored))
        self._normalised = scored / shell_rms(scored, self._shells)

        indices = hkl[fine] @ operators.rotations
        e_values, kinds = normalised(observed[fine], indices @ np.linalg.inv(self._frame)), np.zeros(len(fine), int)
        self.pseudo_translations = pseudo_translations(
            e_values[:coarse], indices[:, :coarse], self._frame, operators.centring
        )
        if len(self.pseudo_translations):
            # Where parallel copies nearly cancel, what is left says nothing of one copy: kind 0 is left out.
            strength = np.cos(2 * np.pi * hkl[fine] @ self.pseudo_translations.T).sum(axis=1)
            kinds = np.digitize(strength, np.linspace(strength.min(), strength.max(), _PSEUDO_CLASSES + 1)[1:-1])
        kept = np.flatnonzero(kinds > 0 if kinds.any() else kinds == 0)
        centric = symmetry.centric_flag_array(hkl[fine])
        self.coarse, self.fine = (
            Band(self, Terms(hkl[fine[rows]], self._frame, self.spacegroup), e_values[rows], centric[rows], kinds[rows])
            for rows in (kept[kept < coarse], kept)
        )

    def score(self, copies: Sequence[Copy], spacegroup: str) -> float:
        calculated = np.abs(
            sum(self._scored.factors(model.transform(self.d_min), motion, spacegroup) for model, motion in copies)
        )
        return correlation(self._normalised, calculated / shell_rms(calculated, self._shells))


class Band:
    """The reflections up to one resolution, in classes within which observed and calculated E are normalised alike."""

    def __init__(self, data: Amplitudes, terms: Terms, e_values: Array, centric: Any, kinds: Any) -> None:
        self.terms, self._table_d_min, self._lengths = terms, data.d_min, data.cell[:3]
        self.d_min = float(terms.s2.max() ** -0.5)
        in_shell = shells(len(kinds) // (1 + 2 * kinds.any()))
        in_shell = in_shell[np.arange(len(kinds)) * len(in_shell) // len(kinds)]
        self._classes = np.unique(in_shell * _PSEUDO_CLASSES + kinds, return_inverse=True)[1]
        self._sizes = np.bincount(self._classes)
        self.likelihood = Likelihood((e_values / self.rms(e_values**2)).astype(np.float32), centric, terms.s2)
        self._functions: dict[bool, TranslationFunction] = {}
        self._last = local()

    def rms(self, intensities: Any) -> Any:
        """For each reflection, the r.m.s. amplitude of its class."""
        means = np.maximum(np.bincount(self._classes, intensities) / self._sizes, 1e-20)
        return np.sqrt(means).astype(np.float32).take(self._classes)

    def normalised(self, factors: Any) -> Any:
        return factors / self.rms(factors.real**2 + factors.imag**2)

    def transform(self, model: SearchModel) -> Transform:
        return model.transform(self._table_d_min)

    def turned(self, model: SearchModel, rotation: Array) -> Any:
        """Kept from one call to the next, since every choice of screw axes is searched with the same terms."""
        key = (model, rotation.tobytes())
        if getattr(self._last, "key", None) != key:
            self._last.key, self._last.terms = key, self.terms.turned(self.transform(model), rotation)
        return self._last.terms

    def factors(self, copies: Sequence[Copy], spacegroup: str) -> Any:
        return sum(self.terms.factors(self.transform(model), motion, spacegroup) for model, motion in copies)

    def translation_function(self, with_fixed: bool) -> TranslationFunction:
        if with_fixed not in self._functions:
            self._functions[with_fixed] = TranslationFunction(self.terms.indices, self._lengths, self.d_min, with_fixed)
        return self._functions[with_fixed]
