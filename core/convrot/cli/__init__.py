"""The `convrot` program. Results go to standard output and notes to standard error; a refusal exits with 2."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from convrot import __version__
from convrot.arrays import shortened
from convrot.cli.arguments import Parser
from convrot.errors import ConvrotError, collected_notes, system_refusals
from convrot.files.inputs import protected_inputs
from convrot.text.spelling import say

# Each is a module here with `declare(parser)` and `run(arguments)`, imported only when it is asked for.
COMMANDS = {
    "convert": "write a rotation, or a file of them, in another convention",
    "apply": "move a PDB or mmCIF file, or a cryo-EM map",
    "place": "score molecular-replacement solutions against data or a map",
    "measure": "find the rotation that takes one model onto another",
    "axis": "find the symmetry axes of an oligomer",
    "identify": "find the convention that some numbers are in",
    "compare": "tell which peaks of several lists are the same",
    "conventions": "list the conventions and the programs that use them",
    "explain": "say what a convention means, with its formulas",
    "install": "make PyMOL or Coot load convrot when it starts",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    try:
        with collected_notes() as notes, protected_inputs(), system_refusals():
            if sys.stdout is None:
                raise ConvrotError("standard output is closed")
            try:
                _dispatch(list(sys.argv[1:] if argv is None else argv))
            finally:
                _flush()
    except ConvrotError as error:
        _tell(f"Error: {error}")
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        return 0
    except KeyboardInterrupt:
        return 130
    for message in notes:
        _tell(f"Note: {message}")
    return 0


def _flush() -> None:
    try:
        sys.stdout.flush()
    except OSError:  # Python would try again as it exits, and complain
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _tell(message: str) -> None:
    """Print one line to standard error, without any line ends or control codes that a file's name may hold."""
    if sys.stderr is not None:
        with suppress(OSError):
            say(re.sub("[\0-\x09\x0b-\x1f]", "?", message).replace("\n", " "), sys.stderr)


def _dispatch(words: list[str]) -> None:
    name = words[0] if words else "--help"
    if name in ("-h", "--help", "help"):
        listing = "\n".join(f"  {command:<12} {purpose}" for command, purpose in COMMANDS.items())
        say(f"usage: convrot COMMAND ...\n\n{listing}\n")
        say("Try 'convrot convert 30 40 50 --from ccp4', or 'convrot COMMAND --help'.")
    elif name == "--version":
        say(f"convrot {__version__}")
    elif name in COMMANDS:
        command = import_module(f"{__name__}.{name}")
        parser = Parser(f"convrot {name}", command.__doc__)
        command.declare(parser)
        command.run(parser.parse(words[1:]))
    else:
        raise ConvrotError(f"unknown command '{shortened(name)}': choose one of {', '.join(COMMANDS)}")
