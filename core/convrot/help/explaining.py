"""A convention's help page, as text."""

from __future__ import annotations

import textwrap

from convrot.conventions import Convention, names
from convrot.conventions.programs import PROGRAMS
from convrot.help.formulas import formulas
from convrot.text.lines import aligned

_WIDTH = 88


def explanation(convention: Convention) -> str:
    program = convention.program
    title = f"{convention.name}: {' '.join(convention.parameters)}" + (f" ({program.title})" if program else "")
    parts = [f"{name}\n" + "\n".join(f"    {line}" for line in lines) for name, lines in sections(convention).items()]
    return "\n\n".join([title, *parts])


def sections(convention: Convention) -> dict[str, list[str]]:
    found, program = formulas(convention.form), convention.program
    users = [name for name in names.programs_using(convention.name) if name != convention.name]
    parameters = convention.form.parameters
    page = {
        "What it means": _wrapped(found.meaning),
        "The rotation": [convention.formula],
        "The matrix R": [
            *aligned(found.matrix, range(3), gap=4),
            *(["where", *_packed(found.symbols)] * bool(found.symbols)),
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
    """Each program's name, its values' names, what it equals, and its evidence."""
    values = (names.convention(program.name).parameters for program in PROGRAMS)
    return [
        (program.name, " ".join(own) if len(own) < 9 else "nine", program.definition, str(program.evidence))
        for program, own in zip(PROGRAMS, values)
    ]


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH) if len(text) > _WIDTH else [text.strip()] * bool(text)


def _packed(items: list[str], separator: str = ";  ") -> list[str]:
    lines = items[:1]
    for item in items[1:]:
        if len(lines[-1]) + len(separator + item) > _WIDTH:
            lines.append(item)
        else:
            lines[-1] += separator + item
    return lines
