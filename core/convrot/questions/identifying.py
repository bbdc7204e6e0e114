"""Which convention are these numbers in?"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from convrot.arrays import Array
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
    from convrot.mr.search_models import SearchModel

_LOOSEST = 3.0  # degrees; beyond this, chance fits would crowd in
_CLEAR_LEAD = 1.3  # a peak must stand this many times as high as the best of another orientation
_ONE_ORIENTATION = 12.0  # degrees within which two readings slide into the same peak
_AS_HIGH = 0.9  # of a peak, within what the grid and the model's errors change
_SHOWN = 8
_AS_GIVEN = "as given"


class Match(NamedTuple):
    """Conventions that read the numbers alike, programs first, and how well they fit."""

    names: tuple[str, ...]
    how: str  # "as given", or what else it takes: "inverse", "radians", "symmetry mate (...)", joined by commas
    error: float = math.nan  # degrees from the known rotation
    peak: float = math.nan  # of the translation search, in σ


class Known(NamedTuple):
    """The rotation that the numbers should be, and how exactly it is known, in degrees."""

    rotation: Array
    uncertainty: float


class Clues(NamedTuple):
    """What the user knows of the rotation. The names are those of `identify`'s arguments."""

    matrix: Any = None
    same_as: Any = None
    convention: str | Convention | None = None
    moving: Any = None
    fixed: Any = None
    model: Any = None
    data: Any = None
    map: Any = None
    cell: Any = None
    spacegroup: str | None = None


def identify(
    values: Any,
    matrix: Any = None,
    *,
    same_as: Any = None,
    convention: str | Convention | None = None,
    moving: Any = None,
    fixed: Any = None,
    model: Any = None,
    map: Any = None,
    cell: Any = None,
    spacegroup: Any = None,
    data: Any = None,
) -> list[Match]:
    """The conventions in which `values` are a known rotation, best first; empty if there is none.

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
    return identify_with(Loader(), values, clues, by_peak)


def identify_with(
    loader: Loader, values: Any, clues: Clues, rank: Callable[[Iterator[tuple[Match, Array]]], list[Match]]
) -> list[Match]:
    """Do the work of `identify`, with models and data from `loader`. `rank` runs the slow translation searches."""
    density = clues.map if clues.data is None else clues.data
    ways = {
        "matrix": clues.matrix,
        "same_as": clues.same_as,
        "two models": clues.moving or clues.fixed,
        "a model with data or a map": clues.model or density,
    }
    if (
        sum(value is not None for value in ways.values()) != 1
        or (clues.moving is None) != (clues.fixed is None)
        or (clues.model is None) != (density is None)
    ):
        raise ConvrotError(f"say what the numbers should be, by one of: {', '.join(ways)}")
    if clues.model is not None:
        read = loader.density(clues.data, clues.map)
        assert read is not None
        return rank(searches(values, loader.search_models(clues.model)[0], read))
    if clues.moving is not None:
        measured = loader.measurement(clues.moving, clues.fixed)
        known = Known(measured.rotation, measured.uncertainty)
    elif clues.matrix is not None:
        known = known_as(clues.matrix, "matrix")
    else:
        known = known_as(clues.same_as, clues.convention)
    crystal = loader.crystal(clues.cell, clues.spacegroup)
    is_unusable = clues.cell is None and crystal.spacegroup is None  # a loaded model may have a cell and no group
    return fitting(values, known, Crystal() if is_unusable else crystal)


def known_as(values: Any, convention: str | Convention | None) -> Known:
    given = parse_rotation(values, names.convention(convention))
    return Known(given.rotation, _precision(values, given.convention))


def fitting(values: Any, known: Known, crystal: Crystal) -> list[Match]:
    """What fits as given. Failing a program that does, also what fits as the inverse, in radians or as a mate."""
    references = {"": known.rotation, "inverse": known.rotation.T}
    if crystal.cell is not None or crystal.spacegroup is not None:
        if crystal.cell is None or crystal.spacegroup is None:
            raise ConvrotError("symmetry mates need both the cell and the space group")
        symmetry = Symmetry(crystal, mode="cross")
        for operator, mate in zip(symmetry.operator_names[1:], symmetry.related(known.rotation)[1:]):
            references |= {f"symmetry mate {operator}": mate, f"inverse, symmetry mate {operator}": mate.T}
    matches = []
    for in_radians in (False, True):
        for group, reading in _readings(values, in_radians):
            tolerance = min(_LOOSEST, known.uncertainty + _precision(values, names.convention(group[0]), in_radians))
            errors = dict(zip(references, angle_between(reading, np.array(list(references.values()))).tolist()))
            how = next((how for how, error in errors.items() if error <= tolerance), None)
            if how is not None:
                matches.append(
                    Match(group, ", ".join(filter(None, ["radians" * in_radians, how])) or _AS_GIVEN, errors[how])
                )
    direct = [match for match in matches if match.how == _AS_GIVEN]
    if not any(map(_has_program, direct)):
        direct += [match for match in matches if match not in direct and (_has_program(match) or not direct)]
    return sorted(
        direct,
        key=lambda match: (
            match.how != _AS_GIVEN,
            not _has_program(match),
            "inverse" in match.how,
            round(match.error, 6),
        ),
    )


def searches(values: Any, model: SearchModel, density: Map | Reflections) -> Iterator[tuple[Match, Array]]:
    """One translation search for each orientation that the numbers can mean, with its mates, which share it.

    Against amplitudes every choice of screw axes is searched, since the file may name the wrong one.
    """
    from convrot.mr.checking import target_for
    from convrot.mr.search_models import Copy
    from convrot.mr.settings import Change

    target = target_for(density, getattr(density, "is_box", False))
    symmetry = Symmetry(Crystal(density.cell, density.spacegroup), mode="cross")
    settings = [each for each in target.settings(density.spacegroup, None) if each.change is Change.NONE]
    in_each_setting = [target.fixed_part([], setting) for setting in settings]
    searched: list[tuple[Array, float]] = []
    for group, reading in _readings(values, in_radians=False):
        peak = next((peak for mates, peak in searched if angle_between(mates, reading).min() < 0.01), None)
        if peak is None:
            turned = Copy(model, Motion(reading, np.zeros(3)))
            peak = max(data.search_translations([turned])[0].tfz for data in in_each_setting)
            searched.append((symmetry.related(reading), peak))
        yield Match(group, _AS_GIVEN, peak=peak), symmetry.related(reading)


def by_peak(searched: Iterable[tuple[Match, Array]]) -> list[Match]:
    """A reading that lies close to the best is no rival to it, and says so. Among such, a program's is likelier."""
    ranking = sorted(searched, key=lambda each: -each[0].peak)
    top, mates = ranking[0]
    ranking.sort(
        key=lambda each: (
            not (
                _has_program(each[0])
                and each[0].peak > _AS_HIGH * top.peak
                and angle_between(mates, each[1][0]).min() < _ONE_ORIENTATION
            )
        )
    )
    apart = [float(angle_between(ranking[0][1], mates[0]).min()) for _, mates in ranking]
    return [
        match._replace(how=f"{_AS_GIVEN}, {angle:.1f}° from the best") if 0.01 <= angle < _ONE_ORIENTATION else match
        for (match, _), angle in zip(ranking, apart)
    ]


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
    if not matches:
        return [
            "No convention fits: not as given, as the inverse, or in radians.",
            "With a cell and a space group, symmetry mates are tried too.",
        ]
    if math.isnan(matches[0].peak):
        rows = [(f"{match.error:.3f}°", match.how, " = ".join(match.names)) for match in matches]
        verdict = "These fit:" if matches[0].how == _AS_GIVEN else f"Nothing fits as given, only as: {matches[0].how}."
        if matches[0].how == _AS_GIVEN and not _has_program(matches[0]) and any(map(_has_program, matches)):
            verdict = "These fit; no program does as given:"
        if sum(match.how == _AS_GIVEN for match in matches) > 1:
            verdict = "Several fit, and these numbers cannot tell them apart; try a more general rotation:"
        return [verdict, *aligned([("off by", "how", "conventions"), *rows], (1, 2))]
    top = matches[0].peak
    rival = next((match.peak for match in matches if match.peak < top and match.how == _AS_GIVEN), 0.0)
    near = [match.names[0] for match in matches if match.how != _AS_GIVEN and match.peak > top / _CLEAR_LEAD]
    verdict = f"{matches[0].names[0]} stands out" if top > _CLEAR_LEAD * rival else "No convention stands out"
    rows = [
        (f"{match.peak:.1f}σ", " = ".join(match.names), match.how[len(_AS_GIVEN) + 2 :]) for match in matches[:_SHOWN]
    ]
    return [
        f"{verdict}: {top:.1f}σ, against {rival:.1f}σ for the next orientation.",
        *([f"These numbers give nearly the same orientation in {', '.join(near)}: try others to tell."] * bool(near)),
        *aligned([("peak", "conventions", ""), *rows], (1, 2)),
    ]


def _has_program(match: Match) -> bool:
    return names.convention(match.names[0]).program is not None


def _readings(values: Any, in_radians: bool) -> Iterator[tuple[tuple[str, ...], Array]]:
    """Each group of identical conventions that can read the numbers, and the rotation that it reads."""
    numbers = parse_numbers(values, "a rotation is 3, 4 or 9 numbers")
    if len(numbers) not in (3, 4, 9):
        raise ConvrotError(f"a rotation is 3, 4 or 9 numbers, found {len(numbers)}")
    groups: dict[Any, list[Convention]] = {}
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


def _precision(values: Any, convention: Convention, in_radians: bool = False) -> float:
    """How far, in degrees, rounding to the decimals written can have moved the rotation."""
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
