"""What one model format holds and the other has no room for. It is given a place, refused, or named in a note."""

from __future__ import annotations

import re
from collections.abc import Iterator

from convrot.arrays import shortened
from convrot.errors import ConvrotError, note
from convrot.files.models import mmcif
from convrot.files.models.pdb import too_wide
from convrot.needs_gemmi import gemmi

_NOT_IN_MMCIF = re.compile(r"^(SIGATM|SIGUIJ|CONECT|SITE|TVECT|HETNAM|JRNL)\b", re.M)
_IN_PDB = ("_atom_site.", "_atom_site_anisotrop.", "_struct_ncs_oper.", "_pdbx_struct_oper_list.", "_pdbx_refine_tls.")
_TLS_IN_PDB = "ORIGIN FOR THE GROUP"


def check_fits_pdb(structure: gemmi.Structure, name: str) -> None:
    """Refuse a structure with a name or a number that is too wide for a PDB file.

    gemmi would cut it off, or write what only some programs read, such as two letters for a chain.
    """
    for what in _what_is_too_wide(structure):
        raise too_wide(name, what)


def _what_is_too_wide(structure: gemmi.Structure) -> Iterator[str]:
    """Yield, in words, each name or number of the structure that a PDB file has no room for."""

    def long(kind: str, text: str, room: int) -> list[str]:
        return [f"the {kind} name '{shortened(text)}'"] if len(text) > room or not text.isascii() else []

    for chain in (chain for model in structure for chain in model):
        yield from long("chain", chain.name, 1)
        for residue in chain:
            yield from long("residue", residue.name, 3) + long("segment", residue.segment, 4)
            if not -999 <= (residue.seqid.num or 0) <= 9999:
                yield f"the residue number {residue.seqid.num}"
            for atom in residue:
                yield from long("atom", atom.name, 4)
                yield from (f"{value:.3f}" for value in atom.pos.tolist() if not -999.9995 < value < 9999.9995)
                for kind, value in (("B", atom.b_iso), ("occupancy", atom.occ)):
                    if not -99.995 < value < 999.995:
                        yield f"{kind} {value:g}"
                if atom.aniso.nonzero():
                    yield from (
                        f"U {value:g}" for value in atom.aniso.elements_pdb() if not -99.9999 < value < 999.9999
                    )


def check_chains_differ(block: gemmi.cif.Block, name: str) -> None:
    """Refuse chains that only label_asym_id tells apart, because a PDB file has only the author's names."""
    tags = ("label_asym_id", "auth_asym_id", "auth_seq_id", "pdbx_PDB_ins_code", "label_comp_id", "pdbx_PDB_model_num")
    columns = [block.find_values(f"_atom_site.{tag}") for tag in tags]
    labels: dict[tuple[str, ...], str] = {}
    for label, *residue in dict.fromkeys(zip(*filter(len, columns))) if all(map(len, columns[:3])) else ():
        if (other := labels.setdefault(tuple(residue), label)) != label:
            raise ConvrotError(
                f"{name}: chains {shortened(other)} and {shortened(label)} differ only in label_asym_id, "
                "and would merge in a PDB file: write mmCIF, with a name in .cif"
            )


def keep_segments(structure: gemmi.Structure, name: str) -> None:
    """Prepare a structure with segments for mmCIF, which has none.

    Segments become label_asym_id, which PyMOL reads as segi. They also name the chains that have no name.
    """
    for model in structure:
        residues = [(chain.name, residue) for chain in model for residue in chain]
        if all(residue.segment in ("", chain) for chain, residue in residues):
            continue
        segments: dict[tuple[str, str], str] = {}
        clashing = {
            chain
            for chain, residue in residues
            if segments.setdefault((chain, str(residue.seqid)), residue.segment) != residue.segment
        }
        if clashing - {""}:
            raise ConvrotError(
                f"{name}: only their segments tell the residues of chain {max(clashing)} apart, and mmCIF has none: "
                "write PDB, or give each segment a chain of its own"
            )
        for chain, residue in residues:
            residue.subchain = residue.segment or chain or "."
        also = " and name the chains" if clashing else ""
        note(f"{name}: mmCIF has no segments, so their names are in label_asym_id{also}")
        if clashing:
            _name_chains_by_segment(model, name)


def _name_chains_by_segment(model: gemmi.Model, name: str) -> None:
    """Split the chains that have no name into one chain for each segment, named after it."""
    chains: list[gemmi.Chain] = []
    taken = {chain.name for chain in model} - {""}
    for chain in model:
        for residue in chain:
            if not chain.name and residue.segment in taken:
                raise ConvrotError(f"{name}: segment {residue.segment} would merge with that chain in mmCIF: write PDB")
            if not chains or chains[-1].name != (chain.name or residue.segment):
                chains.append(gemmi.Chain(chain.name or residue.segment))
            chains[-1].add_residue(residue)
    del model[:]
    for chain in chains:
        model.add_chain(chain)


def lost_in_mmcif(pdb_text: str, mmcif_text: str) -> list[str]:
    """Return the names of the PDB file's records that the mmCIF file made from it lacks."""
    records = list(dict.fromkeys(_NOT_IN_MMCIF.findall(pdb_text)))
    has_lost_tls = _TLS_IN_PDB in pdb_text and "_refine_tls.origin" not in mmcif_text
    return ["the TLS groups", *records] if has_lost_tls else records


def lost_in_pdb(document: gemmi.cif.Document, pdb_text: str) -> list[str]:
    """Return the names of the items that depend on the model's position, and that the PDB file lacks."""
    tags = [tag.lower() for block in document for tag in mmcif.frame_items(block)]
    products = (each for block in document for each in block.find_values("_pdbx_struct_assembly_gen.oper_expression"))
    is_lost = {
        "the TLS groups": "_pdbx_refine_tls.t[1][1]" in tags and _TLS_IN_PDB not in pdb_text,
        "the anisotropic displacements": any("aniso" in tag for tag in tags) and "\nANISOU" not in pdb_text,
        "the uncertainties of the atoms": any(tag.endswith("_esd") for tag in tags),
        "the products of assembly operators": any(")(" in expression for expression in products),
    }
    others = dict.fromkeys(tag.split(".")[0] for tag in tags if not tag.startswith(_IN_PDB))
    return [*(name for name, lost in is_lost.items() if lost), *others]
