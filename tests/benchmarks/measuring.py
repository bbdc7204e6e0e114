"""How `measure` and `compare --model` grow: the cost of an input over that of a tenth of it."""

import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np

import convrot
from benchmarks import Figure
from support.made_shapes import globule, hinged, in_random_frame, turned, write_mmcif
from support.oligomers import model_text

LINEAR = 15  # ten, and some room for the caches that a small input fits in


def cpu_seconds(work):
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(work):
    """Of Python and numpy. gemmi's own memory holds only the models, and is not counted."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def chains(folder, count):
    """Like chains, each of which lacks other residues, as in a deposited capsid."""
    rng = np.random.default_rng(0)
    subunit = globule(150, rng)
    whole = np.array([in_random_frame(subunit, rng) + rng.uniform(-300, 300, 3) for _ in range(count)])
    models = [whole.copy(), in_random_frame(whole, rng, 0.2)]
    for model in models:
        model[np.arange(count)[:, None], rng.integers(0, 150, (count, 3))] = np.nan
    paths = [write_mmcif(folder / f"chains{count}_{n}.cif", model) for n, model in enumerate(models)]
    return lambda: convrot.measure(*paths)


def domains(folder, residues):
    """One chain, of a core and a domain for every 250 further residues."""
    rng = np.random.default_rng(0)
    lengths = [residues // 2] + [250] * (residues // 500)
    models = hinged(lengths, rng.uniform(15, 60, len(lengths) - 1), rng)
    paths = [
        write_mmcif(folder / f"domains{residues}_{n}.cif", [in_random_frame(model, rng, 0.2)])
        for n, model in enumerate(models)
    ]
    assert len(convrot.measure(*paths, domains=True)) == len(lengths)
    return lambda: convrot.measure(*paths, domains=True)


def states(folder, count):
    start = globule(250, np.random.default_rng(0))
    frames = [[np.vstack([start[:150], turned(start[150:], np.array([0, 0, 1]), n / 20, 0)])] for n in range(count)]
    paths = write_mmcif(folder / "start.cif", [start]), write_mmcif(folder / f"states{count}.cif", *frames)
    return lambda: convrot.measure(*paths, hold="A/1-150", states=True)


def solutions(folder, count):
    """Placed solutions in P 41 21 2, most of which share one of a few orientations, as a translation search gives."""
    rng = np.random.default_rng(0)
    (folder / "search.pdb").write_text(model_text([globule(150, rng)]))
    angles = rng.uniform(0, 180, (20, 3))[rng.integers(0, 20, count)] + rng.normal(0, 1, (count, 3))
    lines = (
        "SOLU SET\nSOLU 6DIM ENSE search EULER {:.1f} {:.1f} {:.1f} FRAC {:.3f} {:.3f} {:.3f}\n".format(*row)
        for row in np.column_stack([angles, rng.uniform(0, 1, (count, 3))])
    )
    path = folder / f"many{count}.sol"
    path.write_text("".join(lines))
    return lambda: convrot.compare(path, cell="80 80 150 90 90 90", spacegroup="P41212", model=folder / "search.pdb")


def run():
    warnings.simplefilter("ignore", convrot.ConvrotWarning)
    cases = (
        ("measure: 600 chains, over 60", chains, 600, LINEAR),
        ("--domains: 10,000 residues, over 1,000", domains, 10_000, LINEAR),
        ("--states: 1,000 states, over 100", states, 1000, LINEAR),
        ("compare --model: 5,000 solutions, over 500", solutions, 5000, 30),
    )
    with tempfile.TemporaryDirectory() as folder:
        for what, make, size, limit in cases:
            small, large = (make(Path(folder), each) for each in (size // 10, size))
            seconds = cpu_seconds(large)
            yield Figure(f"{what}: time", seconds / cpu_seconds(small), "x", limit, detail=f"{seconds:.1f} s")
            if make is not solutions:  # its result is a table of every angle, which grows as the square
                peak = peak_bytes(large)
                yield Figure(f"{what}: memory", peak / peak_bytes(small), "x", limit, detail=f"{peak / 1e6:.0f} MB")
