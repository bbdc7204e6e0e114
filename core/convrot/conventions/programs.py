"""The programs: one row each, with the evidence for its convention. No row is added without evidence."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple


class Evidence(Enum):
    """How a program's convention is known."""

    OUTPUT = "checked against numbers that the program printed"
    SOURCE = "read in the program's source code"
    DOCS = "read in the program's documentation"
    SECOND_HAND = "taken from other programs that read its files"

    def __str__(self) -> str:
        return self.name.lower().replace("_", "-")


class Program(NamedTuple):
    """A program, and the convention in which it writes rotations."""

    name: str
    title: str
    equals: str  # the name of the convention that it uses
    angles: str  # the program's own names for them, with spaces between
    evidence: Evidence
    positive: bool = False  # its outer Euler angles run from 0 to 360
    variant: str = ""  # a key of names.VARIANTS, where it writes `equals` in a way of its own
    remark: str = ""  # shown by `explain`
    caveat: str = ""  # said whenever its rotation is applied to a model
    trusted_shift: bool = True  # whether its shifts place the user's own model file
    is_cryo_em: bool = False  # its angles are those of particles

    @property
    def definition(self) -> str:
        """The convention that the program's one equals, in words."""
        return ", ".join(filter(None, (self.equals, self.variant)))


_CRYO_EM = "R turns the reference to lie as it does in the particle, seen along z; flips and handedness are outside it."
_TRANSPOSED = f"{_CRYO_EM} The matrix that the program itself prints is the transpose."
_LATTICE = "In a real lattice of particles, Rᵀ lays each one's neighbours in its xy plane, and R does not."
_MOLREP = "the centre that MOLREP's translations refer to is unverified: rely on the rotation only"
_AMORE = (
    "AMoRe's angles turn its own centred, inertia-aligned copy of the model, not the file that you gave it: "
    "apply them to that copy"
)

# fmt: off
PROGRAMS = (
    Program("ccp4", "CCP4 Euler angles", "euler:zyz:moving", "α β γ", Evidence.OUTPUT),
    Program("ccp4-polar", "CCP4 polar angles", "polar:zx", "ω φ κ", Evidence.OUTPUT),
    Program("coot", "Coot", "euler:zyz:moving", "α β γ", Evidence.OUTPUT),
    Program("phaser", "Phaser", "euler:zyz:moving", "α β γ", Evidence.OUTPUT, positive=True,
            remark="A placement is x' = R x + B·FRAC, about the origin of the input file, with orthogonalization "
                   "code 1. This reproduces Phaser's coordinates."),
    Program("molrep", "MOLREP Euler angles", "euler:zyz:moving", "α β γ", Evidence.OUTPUT,
            caveat=_MOLREP, trusted_shift=False),
    Program("molrep-polar", "MOLREP polar angles", "polar:zx", "θ φ χ", Evidence.OUTPUT,
            caveat=_MOLREP, trusted_shift=False),
    Program("amore", "AMoRe", "euler:zyz:moving", "α β γ", Evidence.DOCS, caveat=_AMORE),
    Program("pdbcur", "CCP4 pdbcur", "euler:zyz:system", "α β γ", Evidence.OUTPUT, remark="The inverse of ccp4."),
    Program("cns", "CNS Euler angles", "euler:zxz:system", "θ1 θ2 θ3", Evidence.SOURCE, positive=True),
    Program("xplor", "X-PLOR", "euler:zxz:system", "θ1 θ2 θ3", Evidence.SOURCE, positive=True),
    Program("cns-polar", "CNS spherical angles", "polar:yx:-", "ψ φ κ", Evidence.SOURCE),
    Program("lattman", "Lattman angles, as in CNS", "euler:zxz:system", "θ1 θ2 θ3", Evidence.SOURCE, positive=True,
            variant="sum and difference"),
    Program("cctbx-xyz", "cctbx xyz angles", "euler:xyz:moving", "a b c", Evidence.OUTPUT),
    Program("cctbx-zyz", "cctbx zyz angles", "euler:zyz:moving", "a b c", Evidence.OUTPUT),
    Program("phenix-xyz", "phenix.pdbtools xyz", "euler:zyx:fixed", "phi psi the", Evidence.OUTPUT),
    Program("phenix-zyz", "phenix.pdbtools zyz", "euler:zyz:fixed", "phi psi the", Evidence.OUTPUT),
    Program("o-matrix", "O and the Uppsala programs", "matrix", "", Evidence.DOCS, variant="column by column"),
    Program("relion", "RELION", "euler:zyz:system", "rot tilt psi", Evidence.OUTPUT, is_cryo_em=True,
            remark=f"{_CRYO_EM} {_LATTICE} Projecting with R matches RELION's images at 0.999, the transpose at 0.35."),
    Program("warp", "Warp and M", "euler:zyz:system", "rot tilt psi", Evidence.OUTPUT, is_cryo_em=True,
            remark=f"{_CRYO_EM} {_LATTICE}"),
    Program("xmipp", "Xmipp", "euler:zyz:system", "rot tilt psi", Evidence.SOURCE, is_cryo_em=True, remark=_CRYO_EM,
            caveat="Xmipp's own output confirms rot and tilt; the sense of its psi is unverified"),
    Program("spider", "SPIDER", "euler:zyz:system", "phi theta psi", Evidence.SOURCE, is_cryo_em=True, remark=_CRYO_EM),
    Program("frealign", "Frealign", "euler:zyz:moving:---", "psi theta phi", Evidence.SOURCE, is_cryo_em=True,
            remark=_CRYO_EM),
    Program("cistem", "cisTEM", "euler:zyz:moving:---", "psi theta phi", Evidence.SOURCE, is_cryo_em=True,
            remark=_TRANSPOSED),
    Program("eman2", "EMAN2 xform.projection", "euler:zxz:system", "az alt phi", Evidence.SOURCE, is_cryo_em=True,
            remark=_CRYO_EM),
    Program("dynamo", "Dynamo", "euler:zxz:moving:---", "tdrot tilt narot", Evidence.OUTPUT, is_cryo_em=True,
            remark=f"{_TRANSPOSED} {_LATTICE}"),
    Program("cryosparc", "cryoSPARC pose", "rotvec", "", Evidence.SECOND_HAND, is_cryo_em=True,
            variant="inverse, in radians",
            remark=f"{_CRYO_EM} pyem and cryoDRGN agree, and only so are real poses' in-plane angles uniform."),
)
# fmt: on
