"""Search models: which one each ensemble stands for, and copies of them put in place."""

from __future__ import annotations

import string
from collections import Counter
from collections.abc import Sequence
from copy import copy
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import Crystal, real_cell
from convrot.errors import ConvrotError, note
from convrot.files.models.reading import as_transform, empty_model, positions
from convrot.motion import Motion
from convrot.mr.predicted import UNRELIABLE_B, as_b_values, holds_confidence
from convrot.mr.transform import Transform
from convrot.needs_gemmi import gemmi
from convrot.rotation_list import RotationList

_CHAIN_NAMES = [*string.ascii_uppercase, *string.ascii_lowercase, *string.digits]
_SHORTEST_BODY = 25  # residues; the data cannot judge less on its own
_ONE_AT_A_TIME = Lock()


class SearchModel:
    """One rigid body. A file with several models is an ensemble: their mean scatters, and the first is shown."""

    def __init__(self, name: str, structure: gemmi.Structure, ensemble: str | None = None) -> None:
        self.name, self.ensemble = name, ensemble  # `ensemble` is set where the user named one
        self.whole = self  # of a part: the model that it was taken from
        self.crystal = Crystal(real_cell(structure.cell), structure.spacegroup_hm.strip() or None)
        members = [_prepared(model, name) for model in structure if model.count_atom_sites()]
        self._members = [member for member, _ in members]
        self._reliable_below = UNRELIABLE_B if members[0][1] else np.inf
        self._settle()
        if len(members) > 1:
            note(f"{name} holds {len(members)} models: their mean is used, and the first is shown and written")
            centres = [positions(member).mean(axis=0) for member in self._members]
            if np.linalg.norm(centres - self.centre, axis=1).max() > positions(self.atoms).std(axis=0).max():
                raise ConvrotError(f"the models in {name} do not lie on each other: superpose them, or give only one")

    def _settle(self) -> None:
        self.atoms = self.scatterers = self._members[0]
        if len(self._members) > 1:
            self.scatterers = empty_model()
            for member in self._members:
                for chain in member:
                    self.scatterers.add_chain(chain)
            for each in self.scatterers.all():
                each.atom.occ /= len(self._members)
        self.centre: Array = positions(self.atoms).mean(axis=0)
        self.trace = np.array([atom.pos.tolist() for atom in _trace_atoms(self.atoms, self._reliable_below)])
        self._transforms: dict[float, Transform] = {}

    def is_reliable(self, residue: gemmi.Residue) -> bool:
        """Whether it should have density: it is no water, and not what a prediction is unsure of."""
        return not residue.is_water() and any(atom.b_iso < self._reliable_below and atom.occ > 0 for atom in residue)

    def transform(self, d_min: float) -> Transform:
        with _ONE_AT_A_TIME:
            if d_min not in self._transforms:
                self._transforms[d_min] = Transform(self.scatterers, d_min)
        return self._transforms[d_min]

    def part(self, name: str, atoms: gemmi.Model) -> SearchModel:
        """Some of this model's residues as a rigid body of their own. `atoms` holds them as `self.atoms` does."""
        part = copy(self)
        part.name, part._members = name, [atoms]
        wanted = {(chain.name, str(residue.seqid)) for chain in atoms for residue in chain}
        for member in self._members[1:]:
            same_residues = member.clone()
            for chain in same_residues:
                for index in reversed(range(len(chain))):
                    if (chain.name, str(chain[index].seqid)) not in wanted:
                        del chain[index]
            if same_residues.count_atom_sites():
                part._members.append(same_residues)
        part._settle()
        return part

    def chains(self) -> list[SearchModel]:
        """Each chain as a body of its own. Ligands, waters and short peptides go with the nearest."""
        pieces = list(self.atoms)
        sizes = Counter(chain.name for chain in pieces for residue in chain if any(map(_is_trace, residue)))
        names = [name for name, size in sizes.items() if size >= _SHORTEST_BODY]
        if len(names) < 2 or len(self._members) > 1:
            return [self]
        centres = [
            np.mean([a.pos.tolist() for c in pieces if c.name == name for r in c for a in r], 0) for name in names
        ]
        bodies = {name: empty_model() for name in names}
        for chain in filter(len, pieces):
            nearest = names[int(np.argmin(np.linalg.norm(np.subtract(centres, chain[0][0].pos.tolist()), axis=1)))]
            bodies[chain.name if chain.name in bodies else nearest].add_chain(chain)
        parts = [copy(self) for _ in names]
        for part, (name, atoms) in zip(parts, bodies.items()):
            part.name, part._members = f"chain {name}", [atoms]
            part._settle()
        return parts


class Copy(NamedTuple):
    model: SearchModel
    motion: Motion

    @property
    def trace(self) -> Array:
        return self.motion.apply(self.model.trace)

    @property
    def centre(self) -> Array:
        return self.motion.apply(self.model.centre)


def _is_trace(atom: gemmi.Atom) -> bool:
    return (atom.name, atom.element.name) in (("CA", "C"), ("P", "P"))


def _trace_atoms(model: gemmi.Model, b_below: float = np.inf) -> list[gemmi.Atom]:
    """The Cα and P atoms; every atom, of a molecule that has none."""
    atoms = [each.atom for each in model.all()]
    return [atom for atom in atoms if _is_trace(atom) and atom.b_iso < b_below] or atoms


def _prepared(given: gemmi.Model, name: str) -> tuple[gemmi.Model, bool]:
    """A copy that scatters as it should, and whether it is a prediction."""
    model = given.clone()
    atoms, trace = [each.atom for each in model.all()], _trace_atoms(model)
    if not any(atom.occ > 0 for atom in atoms):
        note(f"every occupancy in {name} is 0; they are taken as 1")
        for atom in atoms:
            atom.occ = 1
    b_values, trace_b = (np.array([atom.b_iso for atom in each]) for each in (atoms, trace))
    is_predicted = holds_confidence(b_values, np.array([atom.pos.tolist() for atom in trace]), trace_b)
    if is_predicted:
        note(f"{name} looks like a predicted model, with pLDDT in its B column: that is converted to B values")
        for atom, b_value in zip(atoms, as_b_values(b_values).tolist()):
            atom.b_iso, atom.aniso = b_value, gemmi.SMat33f(0, 0, 0, 0, 0, 0)
    return model, is_predicted


def paired(rotations: RotationList, models: Sequence[SearchModel]) -> dict[str, SearchModel]:
    """Each ensemble's model: by name, and the rest in order. A list without ensembles has the one ensemble ''."""
    if not rotations.ensembles:
        if len(models) != 1:
            raise ConvrotError(
                f"this {rotations.description} names no ensembles, so it takes one search model, not {len(models)}"
            )
        return {"": models[0]}
    ensembles = list(dict.fromkeys(rotations.ensembles))
    pairs: dict[str, SearchModel] = {}
    for model in models:
        same = [
            each for each in ensembles if each.lower() == (model.ensemble or model.name).lower() and each not in pairs
        ]
        if same:
            pairs[same[0]] = model
        elif model.ensemble:
            raise ConvrotError(
                f"there is no ensemble '{model.ensemble}' left for {model.name}; the file has {', '.join(ensembles)}"
            )
    spare = [model for model in models if model not in pairs.values()]
    # Ensemble_1 comes before Ensemble_2 even where Phaser placed the second first.
    waiting = [each for each in ensembles if each not in pairs]
    if len({each.rstrip(string.digits) for each in waiting}) == 1:
        waiting.sort(key=lambda each: (len(each), each))
    if len(waiting) > len(spare):
        raise ConvrotError(
            f"no search model for the ensemble {', '.join(waiting[len(spare) :])}: "
            f"give one for each of {', '.join(ensembles)}"
        )
    if len(spare) > len(waiting):
        if waiting:
            raise ConvrotError(
                f"{len(spare)} search models for the ensemble {', '.join(waiting)}: "
                f"say which, as in {waiting[0]}={spare[0].name}"
            )
        note(f"no ensemble uses {', '.join(model.name for model in spare)}")
    pairs.update(zip(waiting, spare))
    return {each: pairs[each] for each in ensembles}


def scatterers(copies: Sequence[Copy]) -> gemmi.Model:
    """Every atom that scatters, with all the models of an ensemble."""
    together = empty_model()
    for model, motion in copies:
        moved = model.scatterers.clone()
        moved.transform_pos_and_adp(as_transform(motion))
        for chain in moved:
            together.add_chain(chain)
    return together


def _pdb_name(spacegroup: str) -> str:
    """PDB files write H 3 for R 3:H."""
    name, _, setting = spacegroup.partition(":")
    return "H" + name[1:] if setting == "H" else name


def assembled(copies: Sequence[Copy], cell: Any = None, spacegroup: str | None = None) -> gemmi.Structure:
    """The copies in one structure, each chain under a name of its own."""
    model = empty_model()
    used: set[str] = set()
    for search_model, motion in copies:
        moved = search_model.atoms.clone()
        moved.transform_pos_and_adp(as_transform(motion))
        names: dict[str, str] = {}
        for chain in moved:
            if chain.name not in names:
                free = (
                    name for name in (chain.name.strip(), *_CHAIN_NAMES, f"A{len(used)}") if name and name not in used
                )
                names[chain.name] = next(free)
                used.add(names[chain.name])
            chain.name = names[chain.name]
            for residue in chain:
                residue.subchain = ""
            model.add_chain(chain)
    structure = gemmi.Structure()
    structure.name = "placed"
    structure.add_model(model)
    if cell is not None:
        structure.cell, structure.spacegroup_hm = (
            gemmi.UnitCell(*cell),
            _pdb_name(spacegroup or "P 1"),
        )
    return structure
