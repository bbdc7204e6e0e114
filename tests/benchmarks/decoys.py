"""No dangerous decoy fits, none is refined to a wrong structure that fits, and every solved structure fits.

`python -m benchmarks.decoys --help`, in the folder tests, tells how to run a part or to write one decoy to a file.
"""

import argparse
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import convrot
from benchmarks import Figure
from convrot.errors import collected_notes
from support.data import DATA
from support.decoys import CRYSTALS, KINDS, NEWER, OLDER, data_of, decoys, truth, write

EACH = 22  # decoys of each crystal
R_MARGIN = 0.03


class Outcome(NamedTuple):
    verdict: str
    r_factor: float
    words: str


def checked(path, crystal, refine):
    """What `convrot.place` makes of a model as it lies. A refusal is no fit."""
    start = time.process_time()
    try:
        with collected_notes():
            record = convrot.place(model=path, data=data_of(crystal), refine=refine)[0]
    except convrot.ConvrotError as refusal:
        return Outcome("refused", float("nan"), f"refused: {refusal}")
    r_factor = record.get("r_factor") or float("nan")
    words = f"{record['verdict']} in {record['spacegroup']} at R {r_factor:.3f}, {time.process_time() - start:.1f} s"
    return Outcome(record["verdict"], r_factor, words)


def crystal_counts(pool, folder, crystal, each, kinds, is_verbose):
    """Checks one crystal and its decoys, prints whatever fails, and returns the counts."""
    chosen = [decoy for decoy in decoys(crystal, each) if decoy.kind in kinds]
    true = pool.submit(checked, write(truth(crystal), folder / f"{crystal}.pdb"), crystal, False)
    paths = [write(decoy.structure, folder / f"{decoy.name.replace(':', '_')}.pdb") for decoy in chosen]
    futures = [[pool.submit(checked, path, crystal, refine) for refine in (False, True)] for path in paths]
    true = true.result()
    counts = Counter(decoys=len(chosen), unfit_truths=true.verdict != "fits")
    if is_verbose or true.verdict != "fits":
        print(f"  {'' if true.verdict == 'fits' else 'FAILS: '}{crystal} as solved: {true.words}", flush=True)
    for decoy, pair in zip(chosen, futures):
        plain, refined = (future.result() for future in pair)
        is_false_fit, is_right = plain.verdict == "fits", refined.r_factor <= true.r_factor + R_MARGIN
        is_falsely_refined = refined.verdict == "fits" and not is_right
        counts.update(false_fits=is_false_fit, falsely_refined=is_falsely_refined)
        counts.update(corrected=refined.verdict == "fits" and is_right, refused=plain.verdict == "refused")
        if is_false_fit or is_falsely_refined or is_verbose:
            label = "FAILS: " if is_false_fit or is_falsely_refined else ""
            print(f"  {label}{decoy.name}, {decoy.how}: {plain.words}; refined, {refined.words}", flush=True)
        if is_false_fit or is_falsely_refined:
            print(
                f"    the truth has R {true.r_factor:.3f}; python -m benchmarks.decoys --write {decoy.name} decoy.pdb"
            )
    return counts


def run(crystals=tuple(CRYSTALS), each=EACH, kinds=tuple(KINDS), processes=2, is_verbose=False):
    if not DATA.exists():
        print("skipped: needs ../shared/data")
        return
    total = 0
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(processes) as pool:
        for title, group in (("older crystals", OLDER), ("newer crystals", NEWER)):
            names, counts = [name for name in group if name in crystals], Counter()
            for name in names:
                counts.update(crystal_counts(pool, Path(folder), name, each, kinds, is_verbose))
            if names:
                detail = f"{counts['corrected']} refined to the truth, {counts['refused']} refused"
                yield Figure(f"{title}: decoys", counts["decoys"], "", detail=detail)
                yield Figure("  that fit", counts["false_fits"], "", at_most=0)
                yield Figure(f"  refined to a fit with R {R_MARGIN} too high", counts["falsely_refined"], "", at_most=0)
                yield Figure(
                    f"  solved structures that do not fit, of {len(names)}", counts["unfit_truths"], "", at_most=0
                )
            total += counts["decoys"]
    yield Figure("decoys in all", total, "", at_least=300)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.decoys", description=__doc__.splitlines()[0])
    parser.add_argument("crystals", nargs="*", help=f"older, newer, or some of {' '.join(CRYSTALS)} (default: all)")
    parser.add_argument("--each", type=int, default=EACH, metavar="N", help="the first N decoys of each crystal")
    parser.add_argument("--kind", default="", metavar="WORDS", help=f"only kinds with these words: {', '.join(KINDS)}")
    parser.add_argument("--processes", type=int, default=2, metavar="N")
    parser.add_argument("-v", "--verbose", action="store_true", help="print every decoy, not only those that fail")
    parser.add_argument("--write", nargs=2, metavar=("CRYSTAL:N", "FILE"), help="write decoy N, or for 0 the truth")
    arguments = parser.parse_args()
    if arguments.write:
        (crystal, number), path = arguments.write[0].split(":"), arguments.write[1]
        write(decoys(crystal, int(number))[-1].structure if int(number) else truth(crystal), path)
        print(f"convrot place --model {path} --data {data_of(crystal)}")
        return
    groups = {"older": OLDER, "newer": NEWER}
    crystals = [name for word in arguments.crystals or groups for name in groups.get(word, [word])]
    if unknown := set(crystals) - set(CRYSTALS):
        parser.error(f"no crystal is called {', '.join(sorted(unknown))}")
    kinds = [kind for kind in KINDS if arguments.kind in kind]
    for figure in run(crystals, arguments.each, kinds, arguments.processes, arguments.verbose):
        print(figure, flush=True)


if __name__ == "__main__":
    main()
