"""Search models: which one each ensemble stands for, and copies of them put in place."""

from __future__ import annotations

import string
from collections.abc import Sequence
from typing import Any

import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError, note
from convrot.files.models.reading import as_transform, empty_model, positions, read_model
from convrot.files.source import is_file, path_of
from convrot.motion import Motion
from convrot.mr.packing import trace
from convrot.needs_gemmi import gemmi
from convrot.rotation_list import RotationList

_CHAIN_NAMES = [*string.ascii_uppercase, *string.ascii_lowercase, *string.digits]


class SearchModel:
    def __init__(self, name: str, structure: gemmi.Structure, ensemble: str | None = None) -> None:
        self.name, self.ensemble = name, ensemble  # `ensemble` is set where the user named one
        if len(structure) > 1:
            note(f"{name} holds {len(structure)} models; the first is used")
        self.atoms = structure[0].clone()
        if not any(each.atom.occ > 0 for each in self.atoms.all()):
            note(f"every occupancy in {name} is 0; they are taken as 1")
            for each in self.atoms.all():
                each.atom.occ = 1
        self.centre: Array = positions(self.atoms).mean(axis=0)
        self.trace = trace(self.atoms)

    @classmethod
    def from_file(cls, path: str, ensemble: str | None = None) -> SearchModel:
        return cls(path_of(path).name.split(".")[0], read_model(path).structure, ensemble)

    def turned(self, rotation: Array) -> gemmi.Model:
        """About 0 0 0, ready for a translation search."""
        return assembled([(self, Motion(rotation, np.zeros(3)))])[0]


def split_ensemble(word: str) -> tuple[str | None, str]:
    """'NAME=model' or 'model'. A file's own name may hold an equals sign."""
    ensemble, _, model = word.partition("=")
    return (ensemble, model) if model and not is_file(word) else (None, word)


def paired(rotations: RotationList, models: Sequence[SearchModel]) -> dict[str, SearchModel]:
    """Each ensemble's model: by name, and the rest in order. A list without ensembles has the one ensemble ''."""
    if not rotations.ensembles:
        if len(models) != 1:
            raise ConvrotError(
                f"this {rotations.kind} names no ensembles, so it takes one search model, not {len(models)}"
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


def _pdb_name(spacegroup: str) -> str:
    """PDB files write H 3 for R 3:H."""
    name, _, setting = spacegroup.partition(":")
    return "H" + name[1:] if setting == "H" else name


def assembled(
    copies: Sequence[tuple[SearchModel, Motion]], cell: Any = None, spacegroup: str | None = None
) -> gemmi.Structure:
    """The copies in one structure, each chain under a name of its own."""
    model = empty_model()
    used: set[str] = set()
    for search_model, motion in copies:
        copy = search_model.atoms.clone()
        copy.transform_pos_and_adp(as_transform(motion))
        names: dict[str, str] = {}
        for chain in copy:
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
