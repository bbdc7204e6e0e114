"""`--search` on the solved crystals, from search models and amplitudes alone; and with strangers, which must not fit.

python -m benchmarks.searching [NAME ...] runs some of the cases.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from typing import NamedTuple

import gemmi
import numpy as np
from scipy.spatial.transform import Rotation

import convrot
from benchmarks import Figure
from convrot.crystal.cell import Crystal
from convrot.errors import collected_notes
from convrot.files.reflections import read_observations
from convrot.mr.searching import Search
from convrot.questions.placing import models_in
from support import decoys
from support.data import DATA, shared


class Case(NamedTuple):
    crystal: str  # a name in support.decoys, or a data file
    models: str  # between spaces: a crystal's name or a file in solved/, each with its chain
    copies: int = 1
    must_fit: bool = True
    is_stranger: bool = False


CDK1 = "solved/cdk1/CDK1CyclinBCKS2Compound23.mtz"
CASES = {
    "beta_blip": Case("beta_blip", "beta_blip:A beta_blip:B"),
    **{name: Case(name, f"{name}:A") for name in ("2apb", "3dcy", "2uui", "1g8a", "thaumatin", "2h6o")},
    "4hg7_from_4qo4": Case("4hg7", "4hg7/4qo4.pdb:A"),
    "rnase": Case("rnase", "rnase:A", 2),
    "rnase_from_1mgw": Case("rnase", "rnase/1mgw.pdb:A", 2),
    "gere": Case("gere", "gere:A", 6, must_fit=False),
    "1d7m": Case("1d7m", "1d7m:A", 2, must_fit=False),
    "1g1j": Case("1g1j", "1g1j:A", 2, must_fit=False),
    "cdk1": Case(CDK1, "cdk1/2b9r.pdb:A cdk1/1buh.pdb:A cdk1/1buh.pdb:B", must_fit=False),
    **{f"3dcy_from_{name}": Case("3dcy", f"3dcy/{name}A.pdb:A", must_fit=False) for name in ("1ujb", "2a6p", "3c7t")},
    **{
        f"stranger_in_{name}": Case(name, "2apb:A" if name != "2apb" else "rnase:A", must_fit=False, is_stranger=True)
        for name in ("beta_blip", "2apb", "3dcy", "2uui", "4hg7", "1g8a", "thaumatin", "2h6o", "rnase", "gere", "1d7m")
    },
    "stranger_in_cdk1": Case(CDK1, "1g8a:A", must_fit=False, is_stranger=True),
    "stranger_helix_in_1d7m": Case("1d7m", "1g1j:A", must_fit=False, is_stranger=True),
    "stranger_helices_in_1g1j": Case("1g1j", "gere:A", must_fit=False, is_stranger=True),
}


def search_model(folder, name, number):
    """One chain, turned at random and with no cell, so that nothing but its shape is known."""
    source, chain = name.split(":")
    structure = (
        decoys.truth(source) if source in decoys.CRYSTALS else gemmi.read_structure(str(DATA / "solved" / source))
    )
    structure.setup_entities()
    structure.remove_ligands_and_waters()
    for other in {each.name for each in structure[0]} - {chain}:
        structure[0].remove_chain(other)
    decoys.move(structure[0][0], Rotation.random(random_state=number).as_matrix(), (11, -23, 7))
    structure.cell, structure.spacegroup_hm = gemmi.UnitCell(), ""
    return decoys.write(structure, folder / f"{Path(source).stem}_{chain}.pdb")


def figure(folder, name, case):
    models = [search_model(folder, each, number) for number, each in enumerate(case.models.split())]
    data = decoys.data_of(case.crystal) if case.crystal in decoys.CRYSTALS else shared(case.crystal)
    start = time.process_time()
    records = convrot.place(model=models, data=data, search=True, copies=case.copies)
    best, spent = records[0], time.process_time() - start
    detail = (
        f"{best['verdict']} in {best['spacegroup']}, {best['copies']} placed, R {best['r_factor']:.2f}, "
        f"LLG {best['convrot_llg']:.0f}, peak {best['peak']}, supported {best['supported']}, {spent:.0f} s of CPU"
    )
    if case.is_stranger:
        return Figure(
            f"{name}: rows that fit", sum(each["verdict"] == "fits" for each in records), "", 0, detail=detail
        )
    if best["verdict"] != "fits":
        detail += f". {best['advice']}"
    return Figure(f"{name}: solved", best["verdict"] == "fits", "", at_least=case.must_fit, detail=detail)


def most_memory(folder, edge):
    """The most bytes that a search holds in a cubic cell with this edge, in Å, and random amplitudes to 3 Å."""
    mtz = gemmi.Mtz(with_base=True)
    mtz.spacegroup = gemmi.SpaceGroup("P 21 3")
    mtz.set_cell_for_all(gemmi.UnitCell(edge, edge, edge, 90, 90, 90))
    mtz.add_column("F", "F")
    mtz.add_column("SIGF", "Q")
    hkl = gemmi.make_miller_array(mtz.cell, mtz.spacegroup, 3.0)
    amplitudes = np.random.default_rng(0).rayleigh(100, len(hkl))
    mtz.set_data(np.column_stack([hkl, amplitudes, amplitudes / 20]).astype(np.float32))
    mtz.write_to_file(str(folder / "large.mtz"))
    search = Search(models_in(search_model(folder, "3dcy:A", 0)), read_observations(folder / "large.mtz"), Crystal())
    tracemalloc.start()
    for _ in search.run():
        pass
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def memory_figure(folder):
    large, huge = (most_memory(folder, edge) for edge in (200, 400))
    return Figure("memory, in a cell eight times as large", huge / large, "x", 2, detail=f"{huge / 1e6:.0f} MB")


def run(names=(*CASES, "memory")):
    if not DATA.exists():
        print("skipped: needs ../shared/data")
        return
    with tempfile.TemporaryDirectory() as folder, collected_notes():
        for name in names:
            yield memory_figure(Path(folder)) if name == "memory" else figure(Path(folder), name, CASES[name])


if __name__ == "__main__":
    for each in run(sys.argv[1:] or (*CASES, "memory")):
        print(each, flush=True)
