"""A convention's help page, as text."""

from __future__ import annotations

import textwrap

from convrot.conventions import Convention, names
from convrot.conventions.programs import PROGRAMS
from convrot.help.formulas import formulas
from convrot.text.lines import aligned

_WIDTH = 88


def explanation(convention: Convention) -> str:
    """Return the whole help page of a convention."""
    program = convention.program
    title = f"{convention.name}: {' '.join(convention.parameters)}" + (f" ({program.title})" if program else "")
    parts = [f"{name}\n" + "\n".join(f"    {line}" for line in lines) for name, lines in sections(convention).items()]
    return "\n\n".join([title, *parts])


def sections(convention: Convention) -> dict[str, list[str]]:
    """Return the lines of a convention's help page, by their heading."""
    found, program = formulas(convention.form), convention.program
    users = [name for name in names.programs_using(convention.name) if name != convention.name]
    parameters = convention.form.parameters
    page = {
        "What it means": _wrapped(found.meaning),
        "The rotation": [convention.formula],
        "The matrix R": [
            *aligned(found.matrix, range(3), gap=4),
            *(["where", *_packed(found.symbols)] if found.symbols else []),
        ],
        "The values, back from R": found.back,
        "Ranges of results": _packed([f"{each.name} in {each.range}" for each in parameters], ",  "),
        "Singular cases": [line for case in found.singular for line in _wrapped(case)],
        "The equivalent solution": _wrapped(found.equivalent),
        "Also used by": _wrapped(", ".join(users)),
    }
    if program:
        caveat = program.caveat and f"Take care: {program.caveat}."
        page["Evidence"] = _wrapped(
            f"It equals {program.definition}: {program.evidence.value}. {program.remark} {caveat}"
        )
    return {heading: lines for heading, lines in page.items() if lines}


def program_rows() -> list[tuple[str, str, str, str]]:
    """Return, for each program, its name, the names of its values, what it equals, and the evidence."""
    values = (names.convention(program.name).parameters for program in PROGRAMS)
    return [
        (program.name, " ".join(own) if len(own) < 9 else "nine", program.definition, str(program.evidence))
        for program, own in zip(PROGRAMS, values)
    ]


def _wrapped(text: str) -> list[str]:
    if len(text) > _WIDTH:
        return textwrap.wrap(text, _WIDTH)
    return [text.strip()] if text else []


def _packed(items: list[str], separator: str = ";  ") -> list[str]:
    """Put as many of the items on each line as fit."""
    lines = items[:1]
    for item in items[1:]:
        if len(lines[-1]) + len(separator + item) > _WIDTH:
            lines.append(item)
        else:
            lines[-1] += separator + item
    return lines
