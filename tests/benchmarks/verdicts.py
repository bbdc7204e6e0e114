"""The true rotation, 3° off, among 200 random ones, from amplitudes alone, on each crystal in ../shared/data."""

import tempfile
from pathlib import Path

import convrot
from benchmarks import Figure
from convrot.errors import collected_notes
from convrot.files.reflections import read_observations
from support import beta_blip as tutorial
from support.data import DATA
from support.made_crystals import degrees_from_a_mate, peak_list
from support.oracle import ccp4
from support.solved import CRYSTALS, TURN, homologues, search_model, slightly_off, solved

RANDOM = 200
_TRUE_WITHIN = 6  # degrees


def cases(folder):
    """Title, model, data, true rotation, fixed part, and whether it must be found."""
    beta, blip, data = (DATA / "beta_blip" / name for name in ("beta.pdb", "blip.pdb", "beta_blip_P3221.mtz"))
    yield "beta", beta, data, ccp4(*tutorial.BETA), None, True
    for name in ("2apb", "3dcy", "4hg7", "4qo4", "2uui"):
        yield name, search_model(folder, name), solved(CRYSTALS[name].data), TURN, None, True
    convrot.apply(beta, tutorial.BETA, "ccp4", folder / "fixed.pdb", shift=tutorial.B @ tutorial.BETA_FRAC)
    yield "BLIP, beta fixed", blip, data, ccp4(*tutorial.BLIP), folder / "fixed.pdb", True
    yield "BLIP alone", blip, data, ccp4(*tutorial.BLIP), None, False
    for name in ("1d7m", "gere"):
        data, first = solved(CRYSTALS[name].data), search_model(folder, name, moved=False)
        yield f"{name}, chain A", search_model(folder, name), data, TURN, None, False
        yield f"{name}, chain B with A fixed", search_model(folder, name, "B"), data, TURN, first, False
    for name, path in homologues(folder).items():
        yield f"3dcy with {name}", path, solved(CRYSTALS["3dcy"].data), TURN, None, False


def run():
    if not DATA.exists():
        print("skipped: needs ../shared/data")
        return
    with tempfile.TemporaryDirectory() as folder, collected_notes():
        for title, model, data, truth, fixed, is_required in cases(Path(folder)):
            crystal, options = read_observations(data), {"data": data, "fixed": fixed}
            records = convrot.place(
                peak_list(Path(folder, "p.txt"), slightly_off(truth), RANDOM), model, "ccp4", **options
            )
            records.append(convrot.place(slightly_off(truth), model, "ccp4", refine=True, **options)[0])
            for record in records:
                record["off"] = degrees_from_a_mate(record, truth, crystal.cell, crystal.spacegroup)
            refined, (rank, own) = (
                records.pop(),
                next(each for each in enumerate(records, 1) if each[1]["solution"] == 1),
            )
            wrong = [each for each in records if each["off"] > 2 * _TRUE_WITHIN and each["verdict"] == "unclear"]
            detail = (
                f"rank {rank}, {own['verdict']}, peak {own['peak']} (wrong {max(each['peak'] for each in wrong)}), "
                f"supported {own['supported']} (wrong {max(each['supported'] or 0 for each in wrong)}); "
                f"refined: score {refined['score']}, {refined['off']:.2f}° off"
            )
            yield Figure(f"{title}: found", own["verdict"] == "fits", "", at_least=is_required, detail=detail)
            others = [each for each in records if each["solution"] != 1 and each["verdict"] != "unclear"]
            false = [each for each in others if each["verdict"] == "fits" and each["off"] > _TRUE_WITHIN + 1]
            detail = ", ".join(f"{each['verdict']} {each['off']:.0f}° off" for each in others)
            yield Figure("  false fits", len(false), "", at_most=0, detail=detail)
