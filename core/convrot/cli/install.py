"""Make PyMOL or Coot load convrot when it starts.

  convrot install pymol            adds one line to the pymolrc that PyMOL reads
  convrot install coot             writes a start-up script where Coot 1 looks for it
  convrot install coot --remove    takes it out again

The host uses this copy of convrot, with its own numpy and gemmi.
"""

from __future__ import annotations

import re
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from convrot.cli.arguments import Parser
from convrot.errors import note
from convrot.files import start_up
from convrot.files.safe_writing import check_outputs, write_whole
from convrot.text.spelling import say

_MARK = "# added by: convrot install"
_OUR_LINE = re.compile(rb"^[^\r\n]*%s(\r?\n|\Z)" % _MARK.encode(), re.M)


def declare(parser: Parser) -> None:
    parser.add_argument("host", choices=("pymol", "coot"), type=str.lower)
    parser.add_argument("--remove", action="store_true", help="take it out again")


def run(arguments: Namespace) -> None:
    host, is_pymol = arguments.host, arguments.host == "pymol"
    families = start_up.pymol_families(start_up.pymol_folders()) if is_pymol else [start_up.coot_files()]
    names = {path.resolve(): path for family in families[::-1] for path in family[::-1] if path.is_file()}  # each once
    before = {path: path.read_bytes() for path in names.values()}
    after = {path: _OUR_LINE.sub(b"", text) for path, text in before.items() if _OUR_LINE.search(text)}
    if arguments.remove:
        _write(before, after)
        say("\n".join(f"removed convrot from {path}" for path in after) or f"no start-up file of {host} loads convrot")
        return
    only_ours = [path for path, rest in after.items() if not rest and not path.is_symlink()]
    target = start_up.pymol_file(only_ours) if is_pymol else families[0][0]
    target = names.get(target.resolve(), target)
    rest = after.pop(target, before.get(target, b""))
    # First, so that the user's own lines can use the commands, and a last line without its end stays as it is.
    after = {target: _start_line(host).encode() + (b"\r\n" if b"\r\n" in rest else b"\n") + rest} | after
    _write(before, after)
    for path in list(after)[1:]:
        hid = is_pymol and path in only_ours and path in families[0]
        say(
            f"removed {path}, which kept PyMOL from reading your own settings" if hid else f"took convrot out of {path}"
        )
    say(f"{target} loads convrot: now restart {'PyMOL' if is_pymol else 'Coot'}")
    if is_pymol:
        _note_hidden_files(target)


def _write(before: dict[Path, bytes], after: dict[Path, bytes]) -> None:
    changed = {path: text for path, text in after.items() if text != before.get(path)}
    check_outputs(*filter(Path.exists, changed))
    for path, text in changed.items():
        if text or path.is_symlink():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, [text])
        else:
            path.unlink()


def _note_hidden_files(target: Path) -> None:
    """Warn of start-up files that PyMOL will not read, or will read in place of ours."""
    hidden = {path.resolve() for family in start_up.pymol_families(start_up.pymol_folders()) for path in family}
    read_here = start_up.pymol_families([Path.cwd()])[:1]
    hidden -= {path.resolve() for path in start_up.pymol_families([target.parent])[0]}
    if hidden:
        note(f"PyMOL does not read {', '.join(map(str, sorted(hidden)))} while your {target.name} is there")
    if read_here and not Path.cwd().samefile(target.parent):
        note(f"started in this folder, PyMOL reads {read_here[0][0]} instead: copy convrot's line there too")


def _start_line(host: str) -> str:
    """Return the one line of Python, in ASCII, that loads convrot. In a pymolrc, a slash marks it as Python."""
    spec = find_spec("convrot_plugin")
    assert spec and spec.origin
    script = ascii(str(Path(spec.origin).with_name("startup.py")))
    gone = f"convrot has moved or is gone: run convrot install {host} again"
    start = f"runpy.run_path({script})['start']('{host}') if os.path.isfile({script}) else print('{gone}')"
    line = f"import os, runpy; {start}  {_MARK}"
    return f"/{line}" if host == "pymol" else line
