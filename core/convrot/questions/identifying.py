"""Which convention are these numbers in?"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from convrot.argument_types import CellChoice, Name, Names
from convrot.arrays import Array, ArrayLike
from convrot.conventions import Convention, names, to_matrix
from convrot.conventions.programs import PROGRAMS
from convrot.crystal.cell import Crystal
from convrot.crystal.symmetry import Symmetry
from convrot.errors import ConvrotError, collected_notes
from convrot.motion import Motion, angle_between
from convrot.questions.loading import Loader
from convrot.text.lines import aligned
from convrot.text.tables import Field, Table
from convrot.text.typed import is_number, parse_numbers, parse_rotation, words_in

if TYPE_CHECKING:
    from convrot.files.maps import Map
    from convrot.files.reflections import Reflections
    from convrot.mr.models.search_models import SearchModel

_LOOSEST = 3.0  # degrees; beyond this, chance fits would crowd in
_CLEAR_LEAD = 1.3  # a peak must stand this many times as high as the best of another orientation
_ONE_ORIENTATION = 12.0  # degrees within which two readings slide into the same peak
_AS_HIGH = 0.9  # of a peak, within what the grid and the model's errors change
_SHOWN = 8  # rows of a ranking


class Proviso(NamedTuple):
    """What it takes, besides the convention, for the numbers to be the known rotation."""

    in_radians: bool = False
    inverse: bool = False
    mate: str = ""  # the symmetry operator

    def __str__(self) -> str:
        needs = {"radians": self.in_radians, "inverse": self.inverse, f"symmetry mate {self.mate}": bool(self.mate)}
        return ", ".join(word for word, is_needed in needs.items() if is_needed) or "as given"


class _Fit(NamedTuple):
    names: tuple[str, ...]
    how: str
    error: float = math.nan
    peak: float = math.nan


class Match(_Fit):
    """Conventions that read the numbers alike, and how well they fit.

    names  of the conventions, those of programs first
    how    "as given", or what else it takes: "inverse", "radians", "symmetry mate (...)", joined by commas
    error  in degrees from the known rotation
    peak   of the translation search, in σ
    """

    # What `how` says, as data. These are no items of the tuple, so that a program that unpacks one keeps working.
    proviso = Proviso()
    from_best: float | None = None  # in degrees, if the search found nearly the orientation of the best match

    @property
    def is_as_given(self) -> bool:
        return self.proviso == Proviso()

    @property
    def has_program(self) -> bool:
        return names.convention(self.names[0]).program is not None


class Known(NamedTuple):
    """The rotation that the numbers should be, and how exactly it is known, in degrees."""

    rotation: Array
    uncertainty: float


class Clues(NamedTuple):
    """What the user knows of the rotation. The names are those of `identify`'s arguments."""

    matrix: ArrayLike | None = None
    same_as: ArrayLike | None = None
    convention: str | Convention | None = None
    moving: Name | None = None
    fixed: Name | None = None
    model: Names | None = None
    data: Name | None = None
    map: Name | None = None
    cell: CellChoice | None = None
    spacegroup: str | None = None


def identify(
    values: ArrayLike,
    matrix: ArrayLike | None = None,
    *,
    same_as: ArrayLike | None = None,
    convention: str | Convention | None = None,
    moving: Name | None = None,
    fixed: Name | None = None,
    model: Names | None = None,
    map: Name | None = None,
    cell: CellChoice | None = None,
    spacegroup: str | None = None,
    data: Name | None = None,
) -> list[Match]:
    """Return the conventions in which `values` are a known rotation, best first. The list is empty if none fits.

    Give the rotation as `matrix`, as `same_as` in `convention`, or as the model files `moving` and `fixed`. They fit
    within the precision that the numbers are written to. With `cell` and `spacegroup`, or a file as `cell`,
    symmetry mates fit too.
    Or give a search `model` with amplitudes as `data` or a `map` (files), and every convention is ranked by the
    translation search.
    """
    clues = Clues(
        matrix=matrix,
        same_as=same_as,
        convention=convention,
        moving=moving,
        fixed=fixed,
        model=model,
        data=data,
        map=map,
        cell=cell,
        spacegroup=spacegroup,
    )
    return identify_with(Loader(), values, clues, rank_by_peak)


def identify_with(
    loader: Loader, values: ArrayLike, clues: Clues, rank: Callable[[Iterator[tuple[Match, Array]]], list[Match]]
) -> list[Match]:
    """Do the work of `identify`, with models and data from `loader`. `rank` runs the slow translation searches."""
    observations = clues.map if clues.data is None else clues.data
    ways = {
        "matrix": clues.matrix,
        "same_as": clues.same_as,
        "two models": clues.moving or clues.fixed,
        "a model with data or a map": clues.model or observations,
    }
    if (
        sum(value is not None for value in ways.values()) != 1
        or (clues.moving is None) != (clues.fixed is None)
        or (clues.model is None) != (observations is None)
    ):
        raise ConvrotError(f"say what the numbers should be, by one of: {', '.join(ways)}")
    if clues.model is not None:
        read = loader.observations(clues.data, clues.map)
        assert read is not None
        return rank(_search_each_reading(values, loader.search_models(clues.model)[0], read))
    if clues.moving is not None and clues.fixed is not None:
        measured = loader.measurement(clues.moving, clues.fixed)
        known = Known(measured.rotation, measured.uncertainty)
    elif clues.matrix is not None:
        known = _known_rotation(clues.matrix, "matrix")
    else:
        assert clues.same_as is not None
        known = _known_rotation(clues.same_as, clues.convention)
    crystal = loader.crystal(clues.cell, clues.spacegroup)
    is_unusable = clues.cell is None and crystal.spacegroup is None  # a loaded model may have a cell and no group
    return _fitting_conventions(values, known, Crystal() if is_unusable else crystal)


def _known_rotation(values: ArrayLike, convention: str | Convention | None) -> Known:
    given = parse_rotation(values, names.convention(convention))
    return Known(given.rotation, _rounding_error(values, given.convention))


def _fitting_conventions(values: ArrayLike, known: Known, crystal: Crystal) -> list[Match]:
    """Return what fits as given. If no program does, also what fits as the inverse, in radians or as a mate."""
    references = _references(known.rotation, crystal)
    matrices, matches = np.array(list(references.values())), []
    for in_radians in (False, True):
        for group, reading in _readings(values, in_radians):
            rounding = _rounding_error(values, names.convention(group[0]), in_radians)
            for proviso, error in zip(references, angle_between(reading, matrices).tolist()):
                if error <= min(_LOOSEST, known.uncertainty + rounding):
                    needed = proviso._replace(in_radians=in_radians)
                    matches.append(Match(group, str(needed), error))
                    matches[-1].proviso = needed
                    break
    shown = [match for match in matches if match.is_as_given]
    if not any(match.has_program for match in shown):
        shown += [match for match in matches if not match.is_as_given and (match.has_program or not shown)]
    return sorted(shown, key=lambda m: (not m.is_as_given, not m.has_program, m.proviso.inverse, round(m.error, 6)))


def _references(rotation: Array, crystal: Crystal) -> dict[Proviso, Array]:
    """Return the rotation (3, 3), its inverse, and those of its symmetry mates, in the order of trying them."""
    references = {Proviso(): rotation, Proviso(inverse=True): rotation.T}
    if crystal.cell is not None or crystal.spacegroup is not None:
        if crystal.cell is None or crystal.spacegroup is None:
            raise ConvrotError("symmetry mates need both the cell and the space group")
        symmetry = Symmetry(crystal, mode="cross")
        for operator, mate in zip(symmetry.operator_names[1:], symmetry.related(rotation)[1:]):
            references |= {Proviso(mate=operator): mate, Proviso(inverse=True, mate=operator): mate.T}
    return references


def _search_each_reading(
    values: ArrayLike, model: SearchModel, observations: Map | Reflections
) -> Iterator[tuple[Match, Array]]:
    """Run a translation search for each orientation that the numbers can mean, and yield it with its symmetry mates.

    Against amplitudes every choice of screw axes is searched, since the file may name the wrong one.
    """
    from convrot.mr.checking import target_for
    from convrot.mr.models.search_models import Copy
    from convrot.mr.symmetry.settings import Change

    target = target_for(observations, getattr(observations, "is_box", False))
    symmetry = Symmetry(Crystal(observations.cell, observations.spacegroup), mode="cross")
    settings = [each for each in target.settings(observations.spacegroup, None) if each.change is Change.NONE]
    in_each_setting = [target.fixed_part([], setting) for setting in settings]
    searched: list[tuple[Array, float]] = []
    for group, reading in _readings(values, in_radians=False):
        peak = next((peak for mates, peak in searched if angle_between(mates, reading).min() < 0.01), None)
        if peak is None:
            turned = Copy(model, Motion(reading, np.zeros(3)))
            peak = max(data.search_translations([turned])[0].tfz for data in in_each_setting)
            searched.append((symmetry.related(reading), peak))
        yield Match(group, str(Proviso()), peak=peak), symmetry.related(reading)


def rank_by_peak(searched: Iterable[tuple[Match, Array]]) -> list[Match]:
    """Return the matches, the highest peak first. Each comes with the mates (n, 3, 3) of its orientation.

    A reading that lies close to the best is no rival to it, and says so. Among such, a program's is put first.
    """
    by_height = sorted(searched, key=lambda each: -each[0].peak)
    highest, its_mates = by_height[0]

    def is_preferred(match: Match, mates: Array) -> bool:
        is_close = angle_between(its_mates, mates[0]).min() < _ONE_ORIENTATION
        return match.has_program and match.peak > _AS_HIGH * highest.peak and bool(is_close)

    ranking = sorted(by_height, key=lambda each: not is_preferred(*each))
    matches = []
    for match, mates in ranking:
        angle = float(angle_between(ranking[0][1], mates[0]).min())
        if 0.01 <= angle < _ONE_ORIENTATION:
            match = Match(match.names, f"{match.how}, {_distance_from_best(angle)}", peak=match.peak)
            match.from_best = angle
        matches.append(match)
    return matches


def _distance_from_best(angle: float | None) -> str:
    return "" if angle is None else f"{angle:.1f}° from the best"


def match_table(matches: Sequence[Match]) -> Table:
    return Table(
        [
            Field("convention", [match.names[0] for match in matches], in_plain=True),
            Field("how", [match.how for match in matches]),
            Field("error", np.array([match.error for match in matches]), 3),
            Field("peak", np.array([match.peak for match in matches]), 1),
            Field("names", [" ".join(match.names) for match in matches]),
        ]
    )


def match_lines(matches: Sequence[Match]) -> list[str]:
    """Return the verdict in a sentence, and a small table of the matches."""
    if not matches:
        return [
            "No convention fits: not as given, as the inverse, or in radians.",
            "With a cell and a space group, symmetry mates are tried too.",
        ]
    return _lines_by_angle(matches) if math.isnan(matches[0].peak) else _lines_by_peak(matches)


def _lines_by_angle(matches: Sequence[Match]) -> list[str]:
    best = matches[0]
    if sum(match.is_as_given for match in matches) > 1:
        verdict = "Several fit, and these numbers cannot tell them apart; try a more general rotation:"
    elif not best.is_as_given:
        verdict = f"Nothing fits as given, only as: {best.how}."
    elif not best.has_program and any(match.has_program for match in matches):
        verdict = "These fit; no program does as given:"
    else:
        verdict = "These fit:"
    rows = [(f"{match.error:.3f}°", match.how, " = ".join(match.names)) for match in matches]
    return [verdict, *aligned([("off by", "how", "conventions"), *rows], (1, 2))]


def _lines_by_peak(matches: Sequence[Match]) -> list[str]:
    top = matches[0].peak
    rival = next((match.peak for match in matches if match.peak < top and match.from_best is None), 0.0)
    near = [match.names[0] for match in matches if match.from_best is not None and match.peak > top / _CLEAR_LEAD]
    verdict = f"{matches[0].names[0]} stands out" if top > _CLEAR_LEAD * rival else "No convention stands out"
    lines = [f"{verdict}: {top:.1f}σ, against {rival:.1f}σ for the next orientation."]
    if near:
        lines.append(f"These numbers give nearly the same orientation in {', '.join(near)}: try others to tell.")
    rows = [(f"{m.peak:.1f}σ", " = ".join(m.names), _distance_from_best(m.from_best)) for m in matches[:_SHOWN]]
    return [*lines, *aligned([("peak", "conventions", ""), *rows], (1, 2))]


def _readings(values: ArrayLike, in_radians: bool) -> Iterator[tuple[tuple[str, ...], Array]]:
    """Return each group of identical conventions that can read the numbers, and the rotation that it reads."""
    numbers = parse_numbers(values, "a rotation is 3, 4 or 9 numbers")
    if len(numbers) not in (3, 4, 9):
        raise ConvrotError(f"a rotation is 3, 4 or 9 numbers, found {len(numbers)}")
    groups: dict[object, list[Convention]] = {}
    for each in map(names.convention, [*(program.name for program in PROGRAMS), *names.PLAIN, *names.built_names()]):
        if len(each.parameters) == len(numbers):
            groups.setdefault(names.meaning(each), []).append(each)
    readings, refusal = [], None
    for group in groups.values():
        angles = numbers[[parameter.is_angle for parameter in group[0].form.parameters]]
        if not in_radians or (angles.any() and np.abs(angles).max() <= 4 * math.pi):
            try:
                with collected_notes():
                    readings.append(
                        (tuple(each.name for each in group), to_matrix(numbers, group[0], degrees=not in_radians))
                    )
            except ConvrotError as error:
                refusal = error
    if refusal and not readings and not in_radians:
        raise refusal
    return iter(readings)


def _rounding_error(values: ArrayLike, convention: Convention, in_radians: bool = False) -> float:
    """Return how far, in degrees, rounding to the decimals written can have moved the rotation."""
    words = filter(is_number, words_in(values) if isinstance(values, str) else np.ravel(values).astype(str).tolist())
    exponents = [
        int(Decimal(word if isinstance(values, str) else word.removesuffix(".0")).as_tuple().exponent) for word in words
    ]
    parameters = convention.form.parameters
    error = 1e-6
    for is_angle in (True, False):
        own = [exponent for exponent, parameter in zip(exponents, parameters) if parameter.is_angle == is_angle]
        # Whole numbers in a matrix or a quaternion are exact; so are trailing zeros, which a float does not keep.
        if own and (is_angle or min(own) < 0):
            half_unit = 0.5 * 10.0 ** min(*own, 0)
            error += half_unit * (len(own) if is_angle else 4) * (1 if is_angle and not in_radians else math.degrees(1))
    return error
