"""An MR solution in each real host: what one step of a move by hand costs, and the window's longest pause."""

import json
import time
from pathlib import Path

import numpy as np

from benchmarks import Figure
from support import hosts
from support.beta_blip import BETA
from support.data import shared
from support.hands import opened

PEAKS = 200


def write_peaks():
    """Random rotations, and β-lactamase's among them."""
    rows = np.random.default_rng(0).uniform(0, 1, (PEAKS - 1, 3))
    angles = np.column_stack([360 * rows[:, 0], np.degrees(np.arccos(2 * rows[:, 1] - 1)), 360 * rows[:, 2]])
    np.savetxt("peaks.txt", np.insert(angles, PEAKS // 2, BETA, axis=0), "%.1f")
    return "peaks.txt"


def cpu_seconds(work, calls=1):
    start = time.process_time()
    for _ in range(calls):
        work()
    return (time.process_time() - start) / calls


def long_check(host, page, data):
    """From the press of Check until the best is on show. A pause is the time between two ticks of a quick timer."""
    for field, text in ((page.solutions, write_peaks()), (page.input.convention, "ccp4"), (page.data, data)):
        field.edit(text)
    page.models[0].edit(str(shared("beta_blip/beta.pdb")))
    session, ticks, is_running = host.session, [time.perf_counter()], True

    def tick():
        ticks.append(time.perf_counter())
        return is_running

    session.viewer.repeat(0.01, tick)
    page.check.edit()
    host.wait_for(lambda: session.review and not (session.review.is_scoring or session.review.side_work), 1000)
    host.spin(0.5)
    is_running = False
    return {"pause": float(np.diff(ticks).max()), "check": ticks[-1] - ticks[0]}


def one_step(host, data):
    """The update runs from the new place to the last call into the host, without the painting."""
    models = [str(shared(f"beta_blip/{name}.pdb")) for name in ("beta", "blip")]
    host.api.convrot_mr(str(shared("beta_blip/phaser_summary.log")), models, data=data, wait=1)
    review = host.session.review
    full = cpu_seconds(lambda: review.check.evidence(review.check.evaluate(1)))
    return {"update": cpu_seconds(lambda: review.nudge(np.eye(3), np.array([0.1, 0, 0])), 20), "full": full}


def inside():
    from support.live import this_host

    host, data = this_host(), str(shared("beta_blip/beta_blip_P3221.mtz"))
    figures = one_step(host, data)
    # Without a graphics card, the first painting of a mesh or a cartoon takes seconds to compile its shaders.
    host.spin(3)
    host.api.convrot_clear()
    figures.update(long_check(host, opened(host).page("Check MR"), data))
    Path("figures.json").write_text(json.dumps(figures))


def run():
    for name, place in (("pymol", hosts.with_pymol), ("coot", hosts.with_coot)):
        with place() as machine:
            status, log = hosts.call_inside(machine, name, "benchmarks.nudging:inside")
            assert status == 0, log[-3000:]
            found = json.loads((machine.home / "figures.json").read_text())
        yield Figure(
            f"{name}: a full check, times one update while nudging",
            found["full"] / found["update"],
            "x",
            at_least=20,
            detail=f"{found['full']:.2f} s, {1000 * found['update']:.0f} ms",
        )
        yield Figure(
            f"{name}: checking {PEAKS} peaks, times the longest pause",
            found["check"] / found["pause"],
            "x",
            at_least=10,
            detail=f"{found['check']:.1f} s, {found['pause']:.2f} s",
        )
