"""Make PyMOL or Coot load convrot when it starts.

  convrot install pymol            adds one line to your .pymolrc
  convrot install coot             writes a start-up script where Coot 1 looks for it
  convrot install coot --remove    takes it out again

The host uses this copy of convrot, with its own numpy and gemmi.
"""

from __future__ import annotations

import os
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from convrot.cli.arguments import Parser
from convrot.errors import ConvrotError
from convrot.files.safe_writing import write_whole
from convrot.text.spelling import say

_MARK = "# added by: convrot install"
_OUR_LINE = re.compile(rb"^[^\r\n]*%s(\r?\n|\Z)" % _MARK.encode(), re.M)


def declare(parser: Parser) -> None:
    parser.add_argument("host", choices=("pymol", "coot"), type=str.lower)
    parser.add_argument("--remove", action="store_true", help="take it out again")


def run(arguments: Any) -> None:
    path = _pymolrc() if arguments.host == "pymol" else _coot_script()
    try:
        before = path.read_bytes() if path.exists() else b""
        rest = _OUR_LINE.sub(b"", before)
        if arguments.remove:
            _write(path, before, rest)
            say(f"removed convrot from {path}" if rest != before else f"{path} does not load convrot")
        else:
            ending = b"\r\n" if b"\r\n" in rest else b"\n"
            # First, so that the user's own lines can use the commands, and a last line without its end stays as it is.
            _write(path, before, _start_line(arguments.host).encode() + ending + rest)
            say(f"{path} loads convrot: start {'PyMOL' if arguments.host == 'pymol' else 'Coot'} anew")
    except OSError as error:
        raise ConvrotError(f"cannot change {path}: {error.strerror or error}") from None


def _write(path: Path, before: bytes, after: bytes) -> None:
    if after != before and not after and not path.is_symlink():
        path.unlink()
    elif after != before:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, [after])


def _start_line(host: str) -> str:
    """One line of Python, in ASCII. In .pymolrc a slash marks it as Python."""
    spec = find_spec("convrot_plugin")
    assert spec and spec.origin
    script = ascii(str(Path(spec.origin).with_name("startup.py")))
    gone = f"convrot has moved or is gone: run convrot install {host} again"
    start = f"runpy.run_path({script})['start']('{host}') if os.path.isfile({script}) else print('{gone}')"
    return "/" * (host == "pymol") + f"import os, runpy; {start}  {_MARK}"


def _pymolrc() -> Path:
    home = Path(os.environ.get("HOME") or Path.home())
    return home / ("pymolrc.pml" if os.name == "nt" else ".pymolrc")


def _coot_script() -> Path:
    """With XDG_CONFIG_HOME set, Coot looks in that folder itself. Without, it ignores $HOME and asks the system."""
    if os.environ.get("XDG_CONFIG_HOME"):
        return Path(os.environ["XDG_CONFIG_HOME"], "convrot_startup.py")
    try:
        import pwd

        home = Path(pwd.getpwuid(os.getuid()).pw_dir)
    except (ImportError, KeyError):
        home = Path.home()
    return home / ".config" / "Coot" / "convrot_startup.py"
