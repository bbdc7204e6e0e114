"""The manual's examples, and the files that they speak of."""

import os
import re
import runpy
import shutil
import sys
import tempfile
from functools import cache
from unittest.mock import patch

import pytest

from support.data import PROJECT, shared

# What the manual asks its reader to download, or to have. Every other file comes from `make demo`.
FILES = {
    "4ake.pdb": "conformations/4ake.pdb",
    "1ake.pdb": "conformations/1ake.pdb",
    "particles.star": "cryoem/relion5_particles.star",
}


def examples(language, *pages):
    """The fenced blocks in this language, of these pages or of all."""
    paths = [PROJECT / page for page in pages] or [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
    return [
        block
        for path in paths
        for block in re.findall(rf"^```{language}\n(.*?)^```", path.read_text("utf-8"), re.M | re.S)
    ]


@cache
def _demo_files():
    """What `make demo` writes, by name."""
    if "PYMOL_DATA" not in os.environ:
        pytest.importorskip("pymol", reason="needs PyMOL's own models: install the `pymol` extra")
    with tempfile.TemporaryDirectory() as folder, patch.object(sys, "path", [*sys.path, str(PROJECT / "tools")]):
        written = runpy.run_path(str(PROJECT / "tools" / "demo_files.py"))["write_files"](folder)
        return {path.name: path.read_bytes() for path in written.iterdir()}


def with_example_files(folder):
    for name, content in _demo_files().items():
        (folder / name).write_bytes(content)
    for name, original in FILES.items():
        shutil.copyfile(shared(original), folder / name)
    return folder
