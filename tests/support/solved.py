"""The solved crystals of ../shared/data, and search models that are made from them by a known motion."""

from typing import NamedTuple

import gemmi
import numpy as np
from scipy.spatial.transform import Rotation

from support.data import shared
from support.oracle import ccp4

TURN = ccp4(70, 115, 20)  # takes each search model back to its true orientation


class Solved(NamedTuple):
    model: str
    data: str
    onto: str = ""  # the refined model, for a search model from another crystal


CRYSTALS = {
    "2apb": Solved("2apb/2apb.pdb", "2apb/2apb_map.mtz"),
    "3dcy": Solved("3dcy/3dcy.cif", "3dcy/3dcy-sf.mtz"),
    "4hg7": Solved("4hg7/4hg7.pdb", "4hg7/4hg7-sf.cif"),
    "4qo4": Solved("4hg7/4qo4.pdb", "4hg7/4hg7-sf.cif", "4hg7/4hg7.pdb"),
    "2uui": Solved("2uui/2UUI.pdb", "2uui/2uui_sigmaa.mtz"),
    "1d7m": Solved("1d7m/1D7M.pdb", "1d7m/1D7M-cad.mtz"),
    "gere": Solved("gere/refine_gere.pdb", "gere/gere_nat.mtz"),
}


def solved(name):
    return shared(f"solved/{name}")


def protein(name):
    structure = gemmi.read_structure(str(solved(name)))
    structure.setup_entities()
    structure.remove_ligands_and_waters()
    structure.remove_empty_chains()
    return structure


def search_model(folder, name, chains="A", moved=True):
    structure = protein(CRYSTALS[name].model)
    for other in {chain.name for chain in structure[0]} - set(chains):
        structure[0].remove_chain(other)
    if CRYSTALS[name].onto:
        polymers = (each[0][0].get_polymer() for each in (protein(CRYSTALS[name].onto), structure))
        found = gemmi.calculate_superposition(*polymers, gemmi.PolymerType.PeptideL, gemmi.SupSelect.CaP, trim_cycles=5)
        structure[0].transform_pos_and_adp(found.transform)
    if moved:
        structure[0].transform_pos_and_adp(gemmi.Transform(gemmi.Mat33(TURN.T.tolist()), gemmi.Vec3(11, -23, 7)))
    path = folder / f"{name}_{chains}{'_moved' * moved}.pdb"
    structure.write_pdb(str(path))
    return path


def slightly_off(rotation, seed=0, degrees=3):
    """As ccp4 angles."""
    axis = np.random.default_rng(seed).normal(size=3)
    turn = Rotation.from_rotvec(np.radians(degrees) * axis / np.linalg.norm(axis))
    return (turn * Rotation.from_matrix(rotation)).as_euler("ZYZ", degrees=True)


def homologues(folder):
    """3dcy's three, and their ensemble, by name. They share too little sequence to be superposed by it."""
    from pymol import cmd

    cmd.load(str(search_model(folder, "3dcy")), "truth")
    paths = {name: folder / f"{name}.pdb" for name in ("1ujb", "2a6p", "3c7t")}
    for name, path in paths.items():
        cmd.load(str(solved(f"3dcy/{name}A.pdb")), "homologue")
        cmd.cealign("truth", "homologue")
        cmd.super("homologue", "truth")
        cmd.save(str(path), "homologue and polymer")
        cmd.delete("homologue")
    atoms = ("".join(line for line in path.open() if line.startswith("ATOM")) for path in paths.values())
    (folder / "all.pdb").write_text("".join(f"MODEL {n:8d}\n{text}ENDMDL\n" for n, text in enumerate(atoms, 1)))
    return {**paths, "their ensemble": folder / "all.pdb"}
