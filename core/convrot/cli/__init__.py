"""The `convrot` program. Results go to standard output and notes to standard error; a refusal exits with 2."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from convrot import __version__
from convrot.arrays import shortened
from convrot.cli.arguments import Parser
from convrot.errors import ConvrotError, collected_notes
from convrot.text.spelling import say

# Each is a module here with `declare(parser)` and `run(arguments)`, imported only when it is asked for.
COMMANDS = {
    "convert": "write a rotation, or a file of them, in another convention",
    "apply": "turn a PDB or mmCIF file",
    "place": "score molecular-replacement solutions against data or a map",
    "measure": "find the rotation that takes one model onto another",
    "identify": "find the convention that some numbers are in",
    "compare": "tell which peaks of several lists are the same",
    "conventions": "list the conventions and the programs that use them",
    "explain": "say what a convention means, with its formulas",
    "install": "make PyMOL or Coot load convrot when it starts",
}


def main(argv: Sequence[str] | None = None) -> int:
    try:
        with collected_notes() as notes:
            _dispatch(list(sys.argv[1:] if argv is None else argv))
            sys.stdout.flush()
    except ConvrotError as error:
        say(f"Error: {error}", sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    for message in notes:
        say(f"Note: {message}", sys.stderr)
    return 0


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
