"""Output files are written whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from convrot.errors import ConvrotError


def write_whole(path: str | os.PathLike[str], chunks: Iterable[bytes]) -> None:
    """Write beside `path`, then rename, so that a failure leaves what was there. A name in .gz is compressed."""
    if os.fspath(path).lower().endswith(".gz"):
        chunks = _compressed(chunks)
    try:
        given = Path(path).expanduser()
        if given.exists() and not given.is_file():  # a pipe or a terminal cannot be replaced; a folder fails here
            with given.open("wb") as stream:
                stream.writelines(chunks)
        else:
            _replace(given.resolve(), chunks)
    except OSError as error:
        raise ConvrotError(f"cannot write {path}: {error.strerror or error}") from None


def _replace(target: Path, chunks: Iterable[bytes]) -> None:
    draft = target.with_name(f".convrot-{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            stream.writelines(chunks)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _compressed(chunks: Iterable[bytes]) -> Iterable[bytes]:
    import zlib

    packer = zlib.compressobj(wbits=31)  # 31: with the gzip header
    yield from map(packer.compress, chunks)
    yield packer.flush()
