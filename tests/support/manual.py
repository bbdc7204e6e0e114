"""The manual's examples, and the files that they speak of."""

import os
import re
import runpy
import shutil
import tempfile
from functools import cache

import pytest

from support.data import PROJECT, shared
from support.oligomers import chain_shape, model_text

FILES = {
    "search.pdb": "phaser/ample_1d7m_search_model.pdb",
    "placed.pdb": "phaser/ample_1d7m_4copies.pdb",
    "beta.pdb": "beta_blip/beta.pdb",
    "blip.pdb": "beta_blip/blip.pdb",
    "data.mtz": "beta_blip/beta_blip_P3221.mtz",
    "phaser.log": "beta_blip/phaser_summary.log",
    "molrep.doc": "molrep/thaumatin_selfrot_molrep.doc",
    "moving.pdb": "superposition/moving.pdb",
    "matrix.txt": "superposition/tmalign_matrix.txt",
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
    """What `make demo SHOW=hinge` writes, by name."""
    if "PYMOL_DATA" not in os.environ:
        pytest.importorskip("pymol", reason="needs PyMOL's own models: install the `pymol` extra")
    with tempfile.TemporaryDirectory() as folder:
        written = runpy.run_path(str(PROJECT / "tools" / "demo_hinge.py"))["write_files"](folder)
        return {path.name: path.read_bytes() for path in written.iterdir()}


def with_example_files(folder):
    for name, content in _demo_files().items():
        (folder / name).write_bytes(content)
    for name, original in FILES.items():
        shutil.copyfile(shared(original), folder / name)
    (folder / "dimer.pdb").write_text(model_text([chain_shape(30) + 9, (chain_shape(30) + 9) * (-1, 1, -1)]))
    (folder / "peaks.rlist").write_text(
        "SOLU TRIAL ENSEMBLE beta EULER 120.5 33.0 288.8 RF 41.2 RFZ 4.4\n"
        "SOLU TRIAL ENSEMBLE beta EULER 199.0 42.5 185.0 RF 39.8 RFZ 4.2\n"
    )
    (folder / "peaks.csv").write_text(
        "peak,alpha,beta,gamma,height\nfirst,120.5,33.0,-71.2,6.1\nsecond,43.9,80.9,117.3,5.8\n"
    )
    return folder
