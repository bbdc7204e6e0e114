"""Pictures to have on show while something is exported, and a way to compare the files that come out."""

import gzip
import re

PICTURES = ("turn", "demo", "side by side", "movie", "solution")


def put_on_show(cmd, picture, model):
    """Draw a picture of the model that moves none of its atoms."""
    if picture == "turn":
        cmd.convrot_show("30 40 50", "ccp4", model)
    elif picture == "solution":
        cell = "40 50 60 90 90 90"
        cmd.convrot_mr("30 40 50", model, "ccp4", frac="0.1 0.2 0.3", cell=cell, spacegroup="P 21 21 21", wait=1)
        cmd.convrot_solution(1, mates=1)
    elif picture == "movie":
        cmd.convrot_demo("30 40 50", "ccp4", model, frames=6)
        cmd.mstop()
        cmd.frame(4)
    else:
        cmd.convrot_demo("30 40 50", "ccp4", model, compare="cns" if picture == "side by side" else None)
    assert cmd.count_atoms("convrot.*") > 0


def take_files(folder):
    """Return the contents of the files by name, and delete the files."""
    found = {}
    for path in sorted(folder.iterdir()):
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        found[path.name] = re.sub(rb"\d\d:\d\d:\d\d", b"", content)
        path.unlink()
    return found
