"""Models and maps in and out of Coot, which takes them as files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import coot
import numpy as np

from convrot.arrays import Array
from convrot.errors import ConvrotError
from convrot.files.maps import Map, read_map
from convrot.motion import Motion
from convrot.needs_gemmi import has_gemmi
from convrot_plugin.coot import listing
from convrot_plugin.coot.internals import undoing_in
from convrot_plugin.coot.selections import Site, Zone

_BACKUPS = "COOT_BACKUP_DIR"


def as_arguments(motion: Motion) -> list[float]:
    """Return R by row and then t, as the plain floats that Coot insists on."""
    return [*motion.rotation.ravel().tolist(), *motion.shift.tolist()]


@contextmanager
def _scratch(name: str, content: bytes = b"") -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content)
        yield path


def _file_name(name: str, ending: str) -> str:
    """Return a file name like the molecule's, since Coot's Display Manager keeps the name of the file."""
    return f"{re.sub('[^A-Za-z0-9_-]+', '_', name)[:80] or 'model'}.{ending}"


def _named(imol: int, name: str) -> int:
    """Name a molecule that was just loaded and return its number, or refuse if Coot could not load it."""
    if imol < 0:
        raise ConvrotError(f"Coot could not load {name}")
    coot.set_molecule_name(imol, name)
    return imol


def load_model(name: str, text: str) -> int:
    """Load PDB or mmCIF text as a new molecule, without moving the view, and return its number."""
    with _scratch(
        _file_name(name, "cif" if listing.is_mmcif(text) else "pdb"), listing.for_coot(text).encode()
    ) as path:
        return _named(coot.handle_read_draw_molecule_with_recentre(str(path), 0), name)


def load_map(name: str, ccp4: bytes, is_difference: int = 0) -> int:
    """Load a CCP4 map as a new molecule, and return its number."""
    with _scratch(_file_name(name, "ccp4"), ccp4) as path:
        return _named(coot.read_ccp4_map(str(path), is_difference), name)


def density(imol: int) -> Map:
    """Return the values of a loaded map, over its whole cell."""
    with _scratch("map.ccp4") as path:
        coot.export_map(imol, str(path))
        return read_map(path, f"map {imol}")


def first_model(imol: int) -> list[Site]:
    """Return the atoms of the molecule's first model."""
    models = coot.python_representation_kk(imol) if coot.is_valid_model_molecule(imol) else None
    return [
        Site(chain, number, insertion, residue, name.strip(), point, isinstance(b, list))
        for chain, residues in (models[0] if models else [])
        for number, insertion, residue, atoms in residues
        for (name, _), (_, b, *_), point in atoms
        if name.strip()  # TER has none
    ]


def sites(imol: int) -> list[Site]:
    """Return the atoms of every model. Coot's own listing has only those of the first."""
    is_ensemble = coot.is_valid_model_molecule(imol) and coot.n_models(imol) > 1
    return list(listing.sites_in(_text(imol))) if is_ensemble else first_model(imol)


def _text(imol: int) -> str:
    """Return the molecule as PDB text where that can hold it, and else as mmCIF."""
    if _fits_pdb(imol):
        return str(coot.molecule_to_pdb_string_py(imol))
    return _mmcif_of_copy(coot.copy_molecule(imol))


def _mmcif_of_copy(copy: int) -> str:
    """Return the molecule as mmCIF, and close it: any further file of it would hold its atoms twice."""
    with _scratch("model.cif") as path:
        coot.write_cif_file(copy, str(path))
        coot.close_molecule(copy)
        return path.read_text("utf-8", "replace")


def _fits_pdb(imol: int) -> bool:
    """Return whether the molecule's names, numbers and coordinates fit the columns of a PDB file."""
    found = first_model(imol)
    return (
        len(found) < 99_000
        and all(
            len(site.chain) < 2 and len(site.residue) < 4 and len(site.name) < 5 and -999 <= site.number <= 9999
            for site in found
        )
        and np.abs([site.point for site in found]).max(initial=0) < 999
    )


def can_rewrite(imol: int) -> bool:
    """Return whether the molecule's text can be edited. mmCIF can only where this Python has gemmi."""
    return has_gemmi() or _fits_pdb(imol)


def model_texts(zone: Zone, motions: list[Motion]) -> Iterator[str]:
    """Return the text of the zone alone, after each of the motions."""
    if not can_rewrite(zone.imol) and not any(site.has_anisou for site in sites(zone.imol)):
        return (_moved_by_coot(zone, motion) for motion in motions)
    text = _text(zone.imol)
    return (listing.moved(text, zone, motion, alone=True) for motion in motions)


def _moved_by_coot(zone: Zone, motion: Motion) -> str:
    """Return the moved zone as mmCIF, without the help of gemmi. Coot would not turn its ANISOU."""
    residues = dict.fromkeys(site[:3] for site in first_model(zone.imol) if zone.holds(site))
    copy = coot.new_molecule_by_residue_specs_py(zone.imol, [list(residue) for residue in residues])
    coot.transform_molecule_by(copy, *as_arguments(motion))
    return _mmcif_of_copy(copy)


def move_through_backup(zone: Zone, motion: Motion) -> bool:
    """Move the zone by way of Coot's Undo, and return whether that could be done. If not, nothing has moved.

    Undo reads a backup into the same molecule, with all its records. So it is given one whose atoms have been moved.
    """
    if hasattr(coot, "make_backup_checkpoint"):  # came with a history that only grows: Undo would read an older file
        return False
    if not can_rewrite(zone.imol):
        return False
    imol, folder = zone.imol, Path(mkdtemp(prefix="convrot-backup-"))  # it stays, for Coot's Redo
    with _ready_for_backups(imol), undoing_in(imol):
        coot.make_backup(imol)  # for the user's own Undo
        with _backups_in(str(folder)):
            coot.make_backup(imol)
            found = [*folder.glob("*.pdb"), *folder.glob("*.cif")]
            if not found:
                return False
            text = listing.moved(found[0].read_text("latin-1"), zone, motion, alone=False)
            content = listing.for_coot(text).encode("latin-1")
            found[0].write_bytes(content)
            coot.apply_undo()
        for path in folder.iterdir():  # Undo has saved the unmoved atoms as a step to redo
            path.write_bytes(content)
    coot.set_have_unsaved_changes(imol)  # or Coot would quit without asking
    return True


@contextmanager
def _backups_in(folder: str) -> Iterator[None]:
    """Have Coot write its backups to this folder, uncompressed, inside the block."""
    before, compresses = os.environ.get(_BACKUPS), coot.backup_compress_files_state()
    os.environ[_BACKUPS] = folder
    coot.set_backup_compress_files(0)
    try:
        yield
    finally:
        coot.set_backup_compress_files(compresses)
        del os.environ[_BACKUPS]
        os.environ.update({} if before is None else {_BACKUPS: before})


@contextmanager
def _ready_for_backups(imol: int) -> Iterator[None]:
    """Switch backups on, display the molecule as Undo demands, and give it the name that sets a backup's format."""
    name, backs_up, is_displayed = coot.molecule_name(imol), coot.backup_state(imol), coot.mol_is_displayed(imol)
    if not _fits_pdb(imol):
        coot.set_molecule_name(imol, f"molecule_{imol}.cif")
    coot.turn_on_backup(imol)
    coot.set_mol_displayed(imol, 1)
    try:
        yield
    finally:
        coot.set_molecule_name(imol, name)
        coot.set_mol_displayed(imol, is_displayed)
        if not backs_up:
            coot.turn_off_backup(imol)


def scale_matrix(imol: int) -> Array | None:
    """Return the molecule's SCALE matrix, (3, 3) in 1/Å. Coot keeps a file's own frame, but tells only the cell."""
    rows = re.findall(r"^SCALE[123] {4}(.{10})(.{10})(.{10})", coot.molecule_to_pdb_string_py(imol), re.M)
    return np.array(rows, float) if len(rows) == 3 else None
