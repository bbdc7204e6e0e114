"""List the conventions, and the programs that use them."""

from __future__ import annotations

from argparse import Namespace

from convrot.cli.arguments import Parser
from convrot.cli.delivery import deliver
from convrot.conventions.euler import TRIPLES
from convrot.conventions.names import PLAIN, built_names, convention
from convrot.conventions.polar import PAIRS
from convrot.help.explaining import program_rows
from convrot.text.lines import aligned
from convrot.text.spelling import say
from convrot.text.tables import STYLES, Field, Table, render

_FAMILIES = f"""\
euler:AXES:FRAME[:SIGNS]   κ1 κ2 κ3, as in euler:zyz:moving or euler:xyz:fixed:+-+
    AXES   {" ".join(TRIPLES)}
    FRAME  fixed or moving (the object turns about such axes), or system (the axes turn)
    SIGNS  one + or - per angle
polar:AXES[:-][:system]    ζ η κ, as in polar:zx or polar:yx:-
    AXES   the zenith axis, then the azimuth axis: {" ".join(PAIRS)}
"""


def declare(parser: Parser) -> None:
    parser.add_argument("--all", action="store_true", help="also list each of the 312 Euler and polar conventions")
    parser.add_style(STYLES)


def run(arguments: Namespace) -> None:
    forms = map(convention, [*PLAIN, *(built_names() if arguments.all else ())])
    plain = [(form.name, " ".join(form.parameters), form.formula) for form in forms]
    if arguments.style in (None, "table"):
        rows = [("Program", "Values", "Equals", "Evidence"), *program_rows()]
        return say("\n".join([_FAMILIES, *aligned(plain, range(3)), "", *aligned(rows, range(4))]))
    columns = zip(("name", "values", "equals", "evidence"), zip(*((*row, "") for row in plain), *program_rows()))
    fields = [Field(name, list(data), in_plain=name == "name") for name, data in columns]
    deliver(render([Table(fields)], arguments.style))
