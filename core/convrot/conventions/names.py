"""From a convention's name to the convention. A name is never guessed: a refusal offers the nearest ones."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import product
from typing import Any

from convrot.arrays import shortened
from convrot.conventions.axis_angle import Cosines, RotationVector, UnitQuaternion
from convrot.conventions.convention import Convention
from convrot.conventions.euler import FRAMES, TRIPLES, Euler, Lattman
from convrot.conventions.form import Form
from convrot.conventions.matrix import Matrix
from convrot.conventions.polar import PAIRS, Polar
from convrot.conventions.programs import PROGRAMS, Program
from convrot.errors import ConvrotError

PLAIN: dict[str, Callable[[], Form]] = {
    "cosines": Cosines,
    "quaternion": UnitQuaternion,
    "quaternion:xyzw": lambda: UnitQuaternion(scalar_last=True),
    "rotvec": RotationVector,
    "matrix": Matrix,
}
VARIANTS: dict[str, Callable[[Any], Form]] = {
    "": lambda form: form,
    "sum and difference": Lattman,
    "column by column": lambda _: Matrix(by_columns=True),
    "inverse, in radians": lambda _: RotationVector(inverse=True, always_radians=True),
}
_COMMON = ("ccp4", "ccp4-polar", "cns", "relion", "polar:zx", "cosines", "quaternion", "rotvec", "matrix")

_PRESETS = {program.name: program for program in PROGRAMS}
_EXAMPLES = "such as ccp4, cns, relion, euler:zyz:moving, polar:zx or matrix; 'convrot conventions' lists them"


class NoConvention(ConvrotError):
    """A refusal of numbers that do not say their convention, when none was named for them either."""


def convention(name: str | Convention | None) -> Convention:
    """Return the convention that has this name, in any letter case."""
    if isinstance(name, Convention):
        return name
    if not isinstance(name, str) or not name.strip():
        raise NoConvention(f"a convention is never guessed: name one, {_EXAMPLES}")
    return _convention_called(name)


def is_name(word: str) -> bool:
    """Return whether this word is a convention's name, as results write it."""
    return word in _PRESETS or word in PLAIN or (word.startswith(("euler:", "polar:")) and word in built_names())


def targets(name: str | None, source: Convention) -> list[Convention]:
    """Return the convention that was asked for, or else the common ones other than `source`."""
    return [convention(each) for each in ([name] if name is not None else [n for n in _COMMON if n != source.name])]


def euler_name(axes: str, frame: str, signs: str) -> str:
    return f"euler:{axes}:{frame}" + ("" if signs == "+++" else f":{signs}")


def polar_name(axes: str, reverse: bool, system: bool) -> str:
    return f"polar:{axes}" + (":-" if reverse else "") + (":system" if system else "")


def built_names() -> list[str]:
    """Return the names of the 288 Euler and 24 polar conventions, those without a minus sign first."""
    signs = ["".join(choice) for choice in product("+-", repeat=3)]
    return [
        *(euler_name(axes, frame, sign) for sign, frame, axes in product(signs, FRAMES, TRIPLES)),
        *(polar_name(axes, *flags) for flags in product((False, True), repeat=2) for axes in PAIRS),
    ]


def suggested_names() -> list[str]:
    """Return the names that are offered by tab completion, and for a misspelt name."""
    return [*_PRESETS, *PLAIN, *(name for name in built_names() if "-" not in name)]


@lru_cache(maxsize=1024)
def meaning(found: Convention) -> tuple[str, str]:
    """Return a key that is equal for conventions that read the same numbers as the same rotation."""
    name, variant = (found.program.equals, found.program.variant) if found.program else (found.name, "")
    form = found.form
    if isinstance(form, Euler):
        return str(form.factors), variant
    return (f"polar {form.axes} {form.sense}" if isinstance(form, Polar) else name), variant


def programs_using(name: str) -> list[str]:
    """Return the names of the programs whose convention means the same as this one."""
    wanted = meaning(convention(name))
    return [program.name for program in PROGRAMS if meaning(convention(program.name)) == wanted]


@lru_cache(maxsize=1024)
def _convention_called(typed: str) -> Convention:
    name = typed.strip().lower().replace("−", "-")
    program = _PRESETS.get(name)
    if program:
        return Convention(name, VARIANTS[program.variant](_name_and_form(program.equals, program)[1]), program)
    return Convention(*_name_and_form(name))


def _name_and_form(name: str, program: Program | None = None) -> tuple[str, Form]:
    """Return the name as it is written in results, and the form that it stands for."""
    angles = program.angles.split() if program else ()
    kind, *parts = name.split(":")
    if name in PLAIN:
        return name, PLAIN[name]()
    if kind == "euler":
        axes, frame, signs = _euler_parts(name, parts)
        return euler_name(axes, frame, signs), Euler(axes, frame, signs, angles, bool(program and program.positive))
    if kind == "polar":
        axes, reverse, system = _polar_parts(name, parts)
        return polar_name(axes, reverse, system), Polar(axes, reverse, system, angles)
    raise ConvrotError(f"unknown convention '{shortened(name)}': {_suggestion(name)}")


def _euler_parts(name: str, parts: list[str]) -> tuple[str, str, str]:
    """Return the axes, the frame and the signs of an Euler name, or refuse it and say what is missing."""
    axes, frame, signs = [*parts, "", "", ""][:3]
    if axes not in TRIPLES:
        raise ConvrotError(f"'{shortened(name)}' needs axes, as in euler:zyz:moving: one of {' '.join(TRIPLES)}")
    if frame not in FRAMES:
        choices = [f"euler:{axes}:{choice}" for choice in ("moving", "fixed", "system")]
        shown = [choice + "".join(f" (as {user})" for user in programs_using(choice)[:1]) for choice in choices]
        raise ConvrotError(f"'{shortened(name)}' needs a frame: {shown[0]}, {shown[1]} or {shown[2]}")
    if len(parts) > 3 or (len(parts) == 3 and not re.fullmatch(r"[+-]{3}", signs)):
        raise ConvrotError(f"'{shortened(name)}' must end with one + or - per angle, as in euler:{axes}:{frame}:+-+")
    return axes, frame, signs or "+++"


def _polar_parts(name: str, parts: list[str]) -> tuple[str, bool, bool]:
    """Return the axes of a polar name, and whether it has the flags '-' and 'system'."""
    axes, *flags = parts or [""]
    if axes not in PAIRS:
        raise ConvrotError(
            f"'{shortened(name)}' needs a zenith and an azimuth axis, as in polar:zx (as ccp4-polar): "
            f"one of {' '.join(PAIRS)}"
        )
    if flags not in ([], ["-"], ["system"], ["-", "system"]):
        choices = f"polar:{axes}, polar:{axes}:-, polar:{axes}:system or polar:{axes}:-:system"
        raise ConvrotError(f"unknown convention '{shortened(name)}': did you mean {choices}?")
    return axes, "-" in flags, "system" in flags


def _suggestion(name: str) -> str:
    """Return the end of a refusal, which offers the names nearest to an unknown one."""
    from difflib import get_close_matches

    known = suggested_names()
    near = [other for other in known if name in other][:4] or get_close_matches(name[:60], known, n=3, cutoff=0.55)
    return f"did you mean {' or '.join(near)}?" if near else f"name one, {_EXAMPLES}"
