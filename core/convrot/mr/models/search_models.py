"""Search models: which one each ensemble of a list stands for, and copies of them put in place."""

from __future__ import annotations

import string
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from itertools import count
from threading import Lock
from typing import NamedTuple

import numpy as np

from convrot.arrays import Array
from convrot.crystal.cell import Crystal, real_cell
from convrot.errors import ConvrotError, note
from convrot.files.models.reading import as_transform, empty_model, positions
from convrot.files.models.records import Records, Renamed, add_records
from convrot.motion import Motion
from convrot.mr.models.predicted import UNRELIABLE_B, as_b_values, holds_confidence
from convrot.mr.numerics.transform import MolecularTransform
from convrot.needs_gemmi import gemmi
from convrot.rotation_list import RotationList

ResidueKey = tuple[str, str, str]  # chain, number with insertion code, and name

_CHAIN_NAMES = [*string.ascii_uppercase, *string.ascii_lowercase, *string.digits]
_TRANSFORM_LOCK = Lock()


class SearchModel:
    """One rigid body. A file with several models is an ensemble: their mean scatters, and the first is shown.

    name        for messages
    ensemble    the name of the list's ensemble that it stands for, where the user gave one
    crystal     the cell and space group of its own file
    atoms       what is shown and written
    scatterers  what structure factors are calculated from
    centre      the mean of the atoms, (3,), in Å
    trace       its reliable Cα and P atoms, (n, 3), in Å
    source      the structure as it was given
    whole       the model that this one is a part of, or else itself
    """

    def __init__(self, name: str, structure: gemmi.Structure, ensemble: str | None = None) -> None:
        self.name, self.ensemble, self.whole = name, ensemble, self
        self.crystal = Crystal(real_cell(structure.cell), structure.spacegroup_hm.strip() or None)
        self.source, self.records = structure, Records(structure)
        members = [model.clone() for model in structure if model.count_atom_sites()]
        for member in members:
            _restore_occupancies(member, name)
        is_predicted = [_convert_confidence(member, name) for member in members]
        self._highest_reliable_b = UNRELIABLE_B if is_predicted[0] else np.inf
        self._set_members(members)
        if len(members) > 1:
            note(f"{name} holds {len(members)} models: their mean is used, and the first is shown and written")
            centres = [positions(member).mean(axis=0) for member in members]
            if np.linalg.norm(centres - self.centre, axis=1).max() > positions(self.atoms).std(axis=0).max():
                raise ConvrotError(f"the models in {name} do not lie on each other: superpose them, or give only one")

    def _set_members(self, members: list[gemmi.Model]) -> None:
        self._members = members
        self.atoms = self.scatterers = members[0]
        if len(members) > 1:
            self.scatterers = empty_model()
            for member in members:
                for chain in member:
                    self.scatterers.add_chain(chain)
            for each in self.scatterers.all():
                each.atom.occ /= len(members)
        self.centre: Array = positions(self.atoms).mean(axis=0)
        self.trace = np.array([atom.pos.tolist() for atom in _trace_atoms(self.atoms, self._highest_reliable_b)])
        self._transforms: dict[float, MolecularTransform] = {}

    def is_reliable(self, residue: gemmi.Residue) -> bool:
        """Whether the residue should have density: it is no water, and not what a prediction is unsure of."""
        if residue.is_water():
            return False
        return any(atom.b_iso < self._highest_reliable_b and atom.occ > 0 for atom in residue)

    def transform(self, d_min: float) -> MolecularTransform:
        """The model's Fourier transform out to `d_min` Å. It is calculated once, and shared between threads."""
        with _TRANSFORM_LOCK:
            if d_min not in self._transforms:
                self._transforms[d_min] = MolecularTransform(self.scatterers, d_min)
        return self._transforms[d_min]

    def part(self, name: str, atoms: gemmi.Model) -> SearchModel:
        """Some of this model's residues as a rigid body of their own. `atoms` holds them as `self.atoms` does."""
        members = [atoms]
        wanted = {(chain.name, str(residue.seqid)) for chain in atoms for residue in chain}
        for member in self._members[1:]:
            same_residues = member.clone()
            for chain in same_residues:
                for index in reversed(range(len(chain))):
                    if (chain.name, str(chain[index].seqid)) not in wanted:
                        del chain[index]
            if same_residues.count_atom_sites():
                members.append(same_residues)
        part = copy(self)
        part.name, part.residue_keys = name, _residue_keys(atoms)
        part._set_members(members)
        return part

    @cached_property
    def residue_keys(self) -> Counter[ResidueKey]:
        """How often each residue is there: once, unless the file repeats a number."""
        return _residue_keys(self.atoms)


class Copy(NamedTuple):
    """A search model, and the motion that puts it in the crystal."""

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
    """Return each residue's Cα or P atom, in its first conformation; or every atom, of a molecule that has none."""
    firsts = (next(filter(_is_trace, residue), None) for chain in model for residue in chain)
    trace = [atom for atom in firsts if atom is not None and atom.b_iso < b_below]
    return trace or [each.atom for each in model.all()]


def _restore_occupancies(model: gemmi.Model, name: str) -> None:
    """Set every occupancy to 1 if all are 0, since such a model would not scatter."""
    if not any(each.atom.occ > 0 for each in model.all()):
        note(f"every occupancy in {name} is 0; they are taken as 1")
        for each in model.all():
            each.atom.occ = 1


def _convert_confidence(model: gemmi.Model, name: str) -> bool:
    """Turn a predicted model's pLDDT into B values. Returns whether the model is a prediction."""
    atoms, trace = [each.atom for each in model.all()], _trace_atoms(model)
    b_values, trace_b = (np.array([atom.b_iso for atom in each]) for each in (atoms, trace))
    if not holds_confidence(b_values, np.array([atom.pos.tolist() for atom in trace]), trace_b):
        return False
    note(f"{name} looks like a predicted model, with pLDDT in its B column: that is converted to B values")
    for atom, b_value in zip(atoms, as_b_values(b_values).tolist()):
        atom.b_iso, atom.aniso = b_value, gemmi.SMat33f(0, 0, 0, 0, 0, 0)
    return True


def _key(chain: gemmi.Chain, residue: gemmi.Residue) -> ResidueKey:
    return chain.name, str(residue.seqid), residue.name


def _residue_keys(model: gemmi.Model) -> Counter[ResidueKey]:
    return Counter(_key(chain, residue) for chain in model for residue in chain)


def paired(rotations: RotationList, models: Sequence[SearchModel]) -> dict[str, SearchModel]:
    """The model of each ensemble, matched by name and else in order. A list that names no ensembles has one: ''."""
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
        for chain in _moved(model.scatterers, motion):
            together.add_chain(chain)
    return together


def chain_names(copies: Sequence[Copy], beside: Sequence[Copy] = ()) -> list[dict[str, str]]:
    """For each copy, the name that `assembled` gives to each of its chains. A chain keeps its own if that is free.

    `beside` is a fixed part, whose chains have taken their names first.
    """
    renamings: list[dict[str, str]] = [{} for _ in copies]
    used = {name for names in chain_names(beside) for name in names.values()} if beside else set()
    for rows in _grouped_by_whole(copies):
        present = {chain.name for row in rows for chain in copies[row].model.atoms}
        names = {}
        for old in dict.fromkeys(chain.name for chain in copies[rows[0]].model.whole.atoms if chain.name in present):
            names[old] = next(name for name in _names_for(old) if name not in used)
            used.add(names[old])
        for row in rows:
            renamings[row] = {chain.name: names[chain.name] for chain in copies[row].model.atoms}
    return renamings


def assembled(
    copies: Sequence[Copy], cell: Array | None = None, spacegroup: str | None = None, beside: Sequence[Copy] = ()
) -> gemmi.Structure:
    """The copies in one structure, each chain under a name of its own, with their sequences, links and cis peptides.

    The parts of one model are put together again, with their residues in the order of its file. The chains are named
    as they would be after the fixed part `beside`, which is left out.
    """
    model, renamings, renamed = empty_model(), chain_names(copies, beside), []
    for rows in _grouped_by_whole(copies):
        names = {old: new for row in rows for old, new in renamings[row].items()}
        for chain in _rejoined([copies[row] for row in rows]):
            chain.name = names[chain.name]
            for residue in chain:
                residue.subchain = ""  # those of two files would collide
                with suppress(AttributeError):  # gemmi 0.6.4 does not let this be set
                    residue.entity_id = ""
            model.add_chain(chain)
        renamed.append(Renamed(copies[rows[0]].model.records, names, is_rigid=len(rows) == 1))
    structure = gemmi.Structure()
    structure.name = "placed"
    structure.add_model(model)
    if cell is not None:
        structure.cell, structure.spacegroup_hm = gemmi.UnitCell(*cell), _pdb_name(spacegroup or "P 1")
    add_records(structure, renamed)
    return structure


def _moved(atoms: gemmi.Model, motion: Motion) -> gemmi.Model:
    moved = atoms.clone()
    moved.transform_pos_and_adp(as_transform(motion))
    return moved


def _names_for(own: str) -> Iterator[str]:
    """The names that a chain may take, the best first."""
    if own.strip():
        yield own.strip()
    yield from _CHAIN_NAMES
    yield from (f"A{number}" for number in count(len(_CHAIN_NAMES)))


def _grouped_by_whole(copies: Sequence[Copy]) -> list[list[int]]:
    """The rows of `copies` in groups that each make up one model, or as much of it as is there."""
    groups: list[tuple[SearchModel, list[int], Counter[ResidueKey]]] = []  # with the residues that it still lacks
    for row, (model, _) in enumerate(copies):
        for whole, rows, lacking in groups:
            if whole is model.whole and not model.residue_keys - lacking:
                rows.append(row)
                lacking.subtract(model.residue_keys)
                break
        else:
            groups.append((model.whole, [row], model.whole.residue_keys - model.residue_keys))
    return [rows for _, rows, _ in groups]


def _rejoined(parts: Sequence[Copy]) -> gemmi.Model:
    """The moved parts of one model, laid out as that model is."""
    moved = [_moved(model.atoms, motion) for model, motion in parts]
    if len(parts) == 1:
        return moved[0]
    residues: dict[ResidueKey, list[gemmi.Residue]] = {}
    for chain in (chain for atoms in moved for chain in atoms):
        for residue in chain:
            residues.setdefault(_key(chain, residue), []).append(residue)
    together = empty_model()
    for original in parts[0].model.whole.atoms:
        chain = gemmi.Chain(original.name)
        for residue in original:
            if same := residues.get(_key(original, residue)):
                chain.add_residue(same.pop(0))
        if len(chain):
            together.add_chain(chain)
    return together


def _pdb_name(spacegroup: str) -> str:
    """The space group as PDB files name it: H 3 for R 3:H."""
    name, _, setting = spacegroup.partition(":")
    return "H" + name[1:] if setting == "H" else name
