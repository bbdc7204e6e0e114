"""A slider dragged in the real PyMOL window, under Xvfb, where the processor also does all the rendering."""

import json
import time
from pathlib import Path

import numpy as np

from benchmarks import Figure, best_times
from convrot.motion import Motion
from support import hosts
from support.hands import opened
from support.oracle import ccp4


def large_object(cmd):
    for n in range(18):
        cmd.load("$PYMOL_DATA/demo/1tii.pdb", f"part{n}", quiet=1)
        cmd.translate([70 * (n % 3), 70 * (n // 3 % 3), 70 * (n // 9)], f"part{n}", camera=0)
    cmd.alter("part*", "segi = model")
    cmd.create("large", "part*")
    cmd.delete("part*")
    cmd.show_as("cartoon")


def first_slider(host):
    return host.toolkit.form.pages["Learn"].sliders.sliders[0]


def cost_of_updates(host):
    """From the slider's event to the last call into PyMOL; and a real move, without the painting that both need."""
    cmd = host.cmd
    large_object(cmd)
    turn = Motion(ccp4(1, 2, 3), np.zeros(3)).homogeneous.ravel().tolist()
    cmd.refresh()
    moving, painting = best_times(
        lambda: (cmd.transform_object("large", turn, homogenous=1), cmd.refresh()), cmd.refresh, repeats=3
    )
    opened(host).page("Learn").progress.edit(3)
    times = []
    for angle in np.linspace(-170, 170, 200):
        start = time.perf_counter()
        host.toolkit.widgets[first_slider(host)].set(angle)
        host.toolkit.catch_up()
        times.append(time.perf_counter() - start)
    return {"update": np.mean(times), "move": moving - painting, "atoms": cmd.count_atoms("large")}


def rebuilds(host):
    """Of the large object's cartoon, counted from PyMOL's own debugging output while it redraws."""
    cmd, slider = host.cmd, host.toolkit.widgets[first_slider(host)]
    host.spin(3)
    cmd.feedback("enable", "repcartoon", "debugging")
    for mark, change in (("dragging", slider.set), ("moving", lambda angle: cmd.rotate("x", angle, "large"))):
        print(f"\nMARK {mark}", flush=True)
        for angle in (10, 20, 30):
            change(angle)
            host.spin(3)
    cmd.feedback("disable", "repcartoon", "debugging")
    host.reset()


def inside():
    from support.live import this_host

    host = this_host()
    figures = cost_of_updates(host)
    rebuilds(host)
    Path("figures.json").write_text(json.dumps(figures))


def run():
    with hosts.with_pymol() as machine:
        status, log = hosts.call_inside(machine, "pymol", "benchmarks.dragging:inside", {"CONVROT_TOOLKIT": "tk"})
        assert status == 0, log
        figures = json.loads((machine.home / "figures.json").read_text())
    dragging, moving = (part.count("RepCartoonNew-Debug: entered") for part in log.split("MARK ")[1:])
    assert moving, log
    yield Figure(
        f"really moving {figures['atoms']} atoms, times one Demo update",
        figures["move"] / figures["update"],
        "x",
        at_least=50,
        detail=f"{1000 * figures['move']:.0f} ms, {1000 * figures['update']:.1f} ms",
    )
    yield Figure("cartoons rebuilt in three updates", dragging, "", 0, detail=f"three real moves rebuild {moving}")
