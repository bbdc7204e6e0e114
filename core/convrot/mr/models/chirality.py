"""Whether a protein model is a mirror image. Amplitudes cannot tell, since they are the same for both hands."""

from __future__ import annotations

from itertools import islice

from convrot.needs_gemmi import gemmi

_SAMPLE, _FEWEST = 100, 5  # residues
_MIRRORED_SHARE = 0.9


def is_mirror_image(model: gemmi.Model) -> bool:
    """Whether the residues that are named as L-amino acids have the shape of D-amino acids."""
    is_l_form = []
    for residue in islice((residue for chain in model for residue in chain), _SAMPLE):
        atoms = [residue.find_atom(name, "*") for name in ("CA", "N", "C", "CB")]
        known = gemmi.find_tabulated_residue(residue.name)
        if all(atoms) and known is not None and known.is_standard():
            n, c, beta = (atom.pos - atoms[0].pos for atom in atoms[1:])
            is_l_form.append(n.dot(c.cross(beta)) > 0)  # the chiral volume at Cα, +2.5 Å³ in an L-amino acid
    return len(is_l_form) >= _FEWEST and is_l_form.count(False) > _MIRRORED_SHARE * len(is_l_form)
