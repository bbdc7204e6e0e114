"""Output files are written whole or not at all, and never over an input or a read-only file."""

from __future__ import annotations

import os
import re
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from convrot.argument_types import PathName
from convrot.errors import ConvrotError
from convrot.files import inputs
from convrot.files.source import path_of

_MOST_LINKS = 40


def check_outputs(*paths: PathName | None, may_replace: PathName | None = None) -> None:
    """Refuse now any of these paths that could not be written later. A path may be None.

    `may_replace` names the one input that an output is allowed to replace.
    """
    seen = set()
    for path in filter(None, paths):
        with _refusals(path):
            target = path_of(path)
            key = inputs.identity(target) or os.path.normcase(os.path.realpath(target))
            if key in seen and (target.is_file() or not target.exists()):
                raise ConvrotError(f"two outputs are both {path}: give each its own name")
            seen.add(key)
            role = inputs.role_of(target)
            if role and not (may_replace and key == inputs.identity(path_of(may_replace))):
                raise ConvrotError(f"{path} is {role}, and what it holds would be lost: choose another name")
            if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
                raise ConvrotError(f"cannot write {path}: it names a folder")
            if _descriptor(target) is not None:
                continue
            try:
                mode = target.stat().st_mode
            except FileNotFoundError:
                os.stat(os.path.dirname(os.path.realpath(target)))
                continue
            # The mode too, because the system lets an administrator write anything.
            if not (mode & stat.S_IWUSR and os.access(target, os.W_OK)):
                raise ConvrotError(f"{path} is read-only: choose another name, or make it writable")


def write_whole(path: PathName, chunks: Iterable[bytes], *, may_replace: PathName | None = None) -> None:
    """Write beside `path`, then rename, so that a failure leaves what was there. A name in .gz is compressed.

    `may_replace` names the one input that the output is a new version of.
    """
    target = path_of(path)
    check_outputs(os.fspath(path) or ".", may_replace=may_replace)
    if target.name.lower().endswith(".gz"):
        chunks = _compressed(chunks)
    with _refusals(path):
        descriptor = _descriptor(target)
        if descriptor is not None:  # opened anew, a log behind it would be emptied
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.writelines(chunks)
        elif target.exists() and not target.is_file():  # a pipe or a terminal cannot be replaced
            with target.open("wb") as stream:
                stream.writelines(chunks)
        else:
            _replace(Path(os.path.realpath(target)), chunks)
            inputs.record(target, "another output")


@contextmanager
def _refusals(path: PathName) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ConvrotError(f"cannot write {path}: {error.strerror or error}") from None


def _descriptor(path: Path) -> int | None:
    """Return the open stream of this process that a name such as /dev/stdout leads to, if there is one."""
    for _ in range(_MOST_LINKS):
        name = os.path.join(os.path.realpath(path.parent), path.name)
        if found := re.fullmatch(rf"/(?:dev|proc/self|proc/{os.getpid()})/fd/([0-9]{{1,9}})", name):
            return int(found[1])
        if not path.is_symlink():
            break
        path = path.parent / os.readlink(path)
    return None


def _replace(target: Path, chunks: Iterable[bytes]) -> None:
    """Write a new file beside `target`, give it the old one's permissions, and rename it."""
    draft = target.with_name(f".convrot-{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            stream.writelines(chunks)
        if target.exists():
            old = target.stat()
            draft.chmod(old.st_mode)
            with suppress(OSError, AttributeError):
                os.chown(draft, old.st_uid, old.st_gid)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _compressed(chunks: Iterable[bytes]) -> Iterable[bytes]:
    packer = zlib.compressobj(wbits=31)  # 31: with the gzip header
    yield from map(packer.compress, chunks)
    yield packer.flush()
