"""Names, units, factors and signs beside the numbers are used or refused, by whichever way the text comes in."""

import io
import json
import random
import re
import sys

import numpy as np
import pytest

import convrot
from convrot.errors import collected_notes
from convrot.files.readers import rotations_given
from convrot.text.typed import parse_rotation
from support import printed
from support.data import shared
from support.oracle import ccp4
from support.printed import PRINTED, random_motion

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")

ONE, TWO = [[30, 40, 50]], [[30, 40, 50], [1, 2, 3]]
BETA = [[200.9, 41.3, 183.9]]
RADIANS = np.degrees([[0.5, 0.6, 0.7]])
QUARTER_TURN, NO_TURN = [0, -1, 0, 1, 0, 0, 0, 0, 1], [1, 0, 0, 0, 1, 0, 0, 0, 1]


def answer(given, convention=None, **options):
    """The values and shifts that are read, or None for a refusal, which must be one line."""
    try:
        found = rotations_given(given, convention, **options)
    except convrot.ConvrotError as refusal:
        assert "\n" not in str(refusal)
        return None
    return found.values.tolist(), None if found.shifts is None else found.shifts.tolist()


@pytest.fixture
def by_every_way(tmp_path, monkeypatch):
    """Reads a text as an argument, as a file and from standard input, and returns the answer that they all give."""

    def read(text, convention=None):
        (tmp_path / "input").write_text(text + "\n", encoding="utf-8")
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(f"{text}\n".encode()))))
        first, *others = (answer(given, convention) for given in (text, text.strip(), tmp_path / "input", "-"))
        assert others == [first] * 3, text
        return first

    return read


@pytest.mark.parametrize(
    ("name", "convention", "values", "last_shift"),
    [
        ("named_greek.txt", "ccp4", ONE, None),
        ("named_order.txt", "relion", [[30, 40, 50], [31, 41, 51]], None),
        ("matlab_scale.txt", "ccp4", BETA, None),
        ("rad_suffix.txt", "ccp4", RADIANS, None),
        ("spaced_minus.txt", "ccp4", [[-30.5, 40.5, 50.5]], None),
        ("pandas.txt", "ccp4", [[30, -40, 50.5], [-110.5, 20, -30]], None),
        ("numpy_repr.txt", "matrix", [ccp4(30, 40, 50).ravel()], None),
        ("r_matrix.txt", "matrix", [ccp4(30, 40, 50).ravel()], None),
        ("phaser_quoted.txt", None, [*BETA, [43.9, 80.9, 117.3]], [-0.12, 0.29, -0.09]),
        ("chimerax.positions", None, [QUARTER_TURN, NO_TURN], [1e-5, 0, 0]),
    ],
)
def test_the_reported_pastes_give_their_values(by_every_way, name, convention, values, last_shift):
    text = shared(f"../faults/pastes/{name}").read_text(encoding="utf-8")
    for found, shifts in (by_every_way(text, convention), answer(" ".join(text.split()), convention)):
        np.testing.assert_allclose(found, values, atol=1e-6)
        assert (shifts and shifts[-1]) == last_shift


@pytest.mark.parametrize(
    ("name", "shifts"),
    [
        ("biomt_times10.txt", [[0, 0, 0], [59.5212, 80.3282, 0.023868]]),
        ("foldseek_padded.tsv", [[42.318, -23.511, -26.576], [59.289, 21.504, 63.313], [1.5, 2.5, -3.5]]),
        ("foldseek_minus_row1.tsv", [[42.318, -23.511, -26.576], [59.289, 21.504, 63.313], [1.5, 2.5, -3.5]]),
        ("fs_report3.tsv", [[10.5, 20.5, 30.5]]),
    ],
)
def test_the_reported_matrices_keep_every_row_and_shift(by_every_way, name, shifts):
    assert by_every_way(shared(f"../faults/pastes/{name}").read_text(encoding="utf-8"))[1] == shifts


# fmt: off
READ = [
    ("ccp4", ONE, [
        "30\n40\n50", "peak1 30 40 50", "gamma beta alpha\n50 40 30", "# gamma beta alpha\n50 40 30",
        "(γ, β, α) = (50, 40, 30)", "gamma: 50\nbeta: 40\nalpha: 30", "{'gamma': 50, 'beta': 40, 'alpha': 30}",
        "euler_gamma,euler_beta,euler_alpha\n50,40,30", "gamma =\n\n  50\n\nbeta =\n\n  40\n\nalpha =\n\n  30\n",
        "gamma    50.0\nbeta     40.0\nalpha    30.0\nName: 0, dtype: float64", "array([30., 40., 50.])",
        "[np.float64(30.0), np.float64(40.0), np.float64(50.0)]", "In [3]: a\nOut[3]: array([30., 40., 50.])",
        ">>> turn(r, [1, 2, 3], degrees=True)\narray([30., 40., 50.])", "[1] 30 40 50", "c(30, 40, 50)", ">30 40 50",
        "   gamma  beta  alpha\n7   50.0  40.0   30.0", "      0     1     2\n0  30.0  40.0  50.0", "```\n30 40 50\n```",
        "0    30.0\n1    40.0\n2    50.0\ndtype: float64", "$gamma\n[1] 50\n\n$beta\n[1] 40\n\n$alpha\n[1] 30\n",
        "𝛾=50 𝛽=40 𝛼=30", "# anticlockwise, zyz, as in Phaser\n30 40 50", "# counter-clockwise\n30 40 50",
        "# converted from relion\n30 40 50", "# scale 1\n30 40 50", "alpha=30 beta=40 gamma=50 # inverse=False",
        "> 30 40 50\n\nThanks!", "Hi Bob,\nthe angles are\n30 40 50\nCheers,\nAl", "> 30 40 50\n-- \nJane",
        ">>> r.as_euler('ZYZ', degrees=True)\narray([30., 40., 50.])",
        "３０ ４０ ５０", "30 deg 40 degrees 50 °", "eul = [30 40 50];", "alpha=30 beta=40 gamma=50 x=1 y=2 z=3",
    ]),
    ("ccp4", TWO, [
        "[[30,40,50],[1,2,3]]", "[30 40 50; 1 2 3]", "array([[30., 40., 50.],\n       [ 1.,  2.,  3.]], dtype=float32)",
        "> m\n     [,1] [,2] [,3]\n[1,]   30   40   50\n[2,]    1    2    3\n> ",
        "     alpha beta gamma\n[1,]   30   40   50\n[2,]    1    2    3",
        "  alpha beta gamma\n1    30   40    50\n2     1    2     3",
        "# A tibble: 2 × 3\n  alpha  beta gamma\n  <dbl> <dbl> <dbl>\n1    30    40    50\n2     1     2     3",
        "      0     1     2\n0  30.0  40.0  50.0\n1   1.0   2.0   3.0", ",0,1,2\n0,30,40,50\n1,1,2,3",
        "      alpha  beta  gamma\npeak\n3      30.0  40.0   50.0\n9       1.0   2.0    3.0",
        "On Mon, 3 May 2024 at 10:30, A wrote:\n> > 30 40 50\n> > 1 2 3\n>",
        "p1 gamma=50 beta=40 alpha=30 LLG=12\np2 alpha=1 beta=2 gamma=3 LLG=4",
        "beta 30 40 50\nblip 1 2 3", "Cell a=50 b=60 c=70 alpha=90 beta=90 gamma=120\n30 40 50\n1 2 3",
        "a =\n\n  1.0e+02 *\n\n  0.3  0.4  0.5\n\nb =\n\n  1  2  3", "1abc onto 2xyz\n30 40 50\n1 2 3",
        "# box 100 x 100 x 100, B factor 100, 3x3 grid\n30 40 50\n1 2 3",
    ]),
    ("ccp4", BETA, [
        "2.009×10² 4.13×10¹ 1.839×10²", "2.009 × 10^2  4.13 × 10^1  1.839 × 10^2", "2.009D+02 4.13D+01 1.839D+02",
        "1e2 * [2.009 0.413 1.839]", ">> eul\n\neul =\n\n   1.0e+02 *\n\n    2.0090\n    0.4130\n    1.8390\n\n>> ",
        "eul = 1×3\n10² ×\n  2.009  0.413  1.839",
    ]),
    ("ccp4", RADIANS, [
        "0.5 0.6 0.7 rad", "0.5 0.6 0.7 (radians)", "0.5 0.6 0.7  # radians", "0.5,0.6,0.7,rad", "radians: 0.5 0.6 0.7",
        "Angles (rad): 0.5 0.6 0.7", "angles_rad = [0.5, 0.6, 0.7]", "0.5\trad\t0.6\trad\t0.7\trad",
        "alpha,beta,gamma,unit\n0.5,0.6,0.7,rad", "gamma=0.7 rad, beta=0.6 rad, alpha=0.5 rad",
        "alpha_rad=.5 beta_rad=.6 gamma_rad=.7", "0.5 0.6 0.7\n# all in radians", "0.5rad 34.3774677° 0.7rad",
        "0.5 0.6 0.7 in radians", "rad_alpha rad_beta rad_gamma\n.5 .6 .7", "# degrees=False\n.5 .6 .7",
        ">>> r.as_euler('ZYZ')\narray([0.5, 0.6, 0.7])", ">> rotm2eul(R, 'ZYZ')\n\nans =\n\n 0.5 0.6 0.7",
        "# en radianes\n.5 .6 .7", "# im Bogenmaß\n.5 .6 .7",
        "alpha rad,beta rad,gamma rad\n.5,.6,.7", "alpha.rad beta.rad gamma.rad\n.5 .6 .7",
    ]),
    ("quaternion", [[0.8, 0, 0, 0.6]], ["x=0 y=0 z=0.6 w=0.8", "x y z w 0 0 .6 .8", "i,j,k,w\n0,0,.6,.8"]),
    ("cosines", [[0, 0, 1, 28.6478898]], ["0 0 1 0.5 rad", "angle=0.5rad x=0 y=0 z=1"]),
    ("cryosparc", [[0.5, 0.6, 0.7]], ["0.5 0.6 0.7 rad", "28.6478898° 34.3774677° 40.1070457°"]),
    ("cns", ONE, ["θ₃=50 θ₂=40 θ₁=30", "# CNS angles, clockwise\n30 40 50"]),
    (None, [QUARTER_TURN], ["array([[0, -1, 0],\n [1, 0, 0],\n [0, 0, 1]])", "[1,] 0 -1 0\n[2,] 1 0 0\n[3,] 0 0 1"]),
    ("euler:xyz:fixed", ONE, ["rz ry rx\n50 40 30", "yaw,pitch,roll\n50,40,30", "x y z\n30 40 50"]),
    ("ccp4-polar", ONE, ["# Coot polar angles\n30 40 50"]),
    ("matrix", [QUARTER_TURN], ["# RELION\n0 -1 0\n1 0 0\n0 0 1"]),
    ("lattman", [[1, 2, 3]], ["θ- = 3, θ2=2, θ+ = 1"]),
    ("matrix", [QUARTER_TURN, NO_TURN], [
        " Columns 1 through 5\n\n 0 -1 0 1 0\n 1 0 0 0 1\n\n Columns 6 through 9\n\n 0 0 0 1\n 0 0 0 1",
        "[[0. -1. 0. 1. 0.\n  0. 0. 0. 1.]\n [1. 0. 0. 0. 1.\n  0. 0. 0. 1.]]",
    ]),
    ("matrix", [QUARTER_TURN], [
        "  x  y z\nx 0 -1 0\ny 1  0 0\nz 0  0 1", "     0    1    2\n0  0.0 -1.0  0.0\n1  1.0  0.0  0.0\n2  0.0  0.0  1.0",
        "3×3 Matrix{Float64}:\n 0.0 -1.0 0.0\n 1.0 0.0 0.0\n 0.0 0.0 1.0",
        "Rotation.from_matrix(array([[ 0., -1.,  0.],\n  [ 1.,  0.,  0.],\n  [ 0.,  0.,  1.]]))",
    ]),
]
REFUSED = [
    ("ccp4", "sign directly", ["- 30.5 40 50", "30 - 40 50", "– 30 40 50\n– 1 2 3"]),
    ("ccp4", "would change", ["30 40 50 inverse", "minus 30 40 50", "2 4 1 × 10^2", "2 4 1 x100", "30 gon 40 gon 50 gon",
                              "sign,alpha,beta,gamma\n-1,30,40,50"]),
    ("ccp4", "states a factor", ["2.5 *\n2 4 1", "x100\n2 4 1", "# scale 100\n2 4 1\n1 2 3", "# in units of pi\n.5 .2 0",
                                 "alpha (x100),beta (x100),gamma (x100)\n3,4,5", "2 4 1\n1 2 3\n# all multiplied by 7"]),
    ("ccp4", "states a unit", ["alpha [mrad],beta [mrad],gamma [mrad]\n3,7,5", "# in turns\n.1 .2 .3"]),
    ("ccp4", "as it is", ["alpha/10,beta/10,gamma/10\n3,4,5", "-alpha,-beta,-gamma\n3,4,5"]),
    ("ccp4", "give each", ["0.5 rad 30 40", "30 40 0.7 rad", "0.5 0.6 0.7 rad\n0.1 0.2 0.3"]),
    ("ccp4", "both radians and degrees", ["alpha (deg),beta (rad),gamma (deg)\n30,0.7,50"]),
    ("ccp4", "not clear which", ["alpha,beta (rad),gamma\n3,0.7,5", "1 2 3\n# radians\n0.1 0.2 0.3"]),
    ("ccp4", "decimal degrees", ["30° 15' 20\"", "30°15' 40°30' 50°0'"]),
    ("ccp4", "names|named|header has", ["50 40 30 # gamma beta alpha", "gamma 50 30 40", "rot 30 tilt 40 psi 50",
                                        "psi tilt rot\n50 40 30", "angle3,angle2,angle1\n50,40,30", "relion 30 40 50",
                                        "e3 50 e2 40 e1 30\ne3 50 e2 40 e1 30"]),
    ("ccp4", "takes 3 values", ["alpha=30 beta=40 gamma=50\n1 2 3", "alpha=30 beta=40\nalpha=1 beta=2 gamma=3",
                                "alpha = - 30 beta=4 gamma=5", "30 (40) 50", "30 40 50 foo", "pi/2 0 0"]),
    ("ccp4", "is a shift", ["Euler 30 40 50\nTranslation 1 2 3", "eul =\n 30 40 50\nt =\n 1 2 3"]),
    ("ccp4", "leaves numbers out", ["array([[1., 2., 3.],\n ...,\n [4., 5., 6.]])",
                                    "    a    b    c\n0  1.0  2.0  3.0\n..  ...  ...  ...\n99  1.0  2.0  3.0"]),
    ("ccp4", "looks like a row", ["3O 4O 5O\n1 2 3\n4 5 6", "30.1.2 40 5x\n1 2 3\n4 5 6"]),
    ("ccp4", "lines had been joined", ["30 40 50 # best 1 2 3"]),
    ("ccp4", "shift_y is", ["alpha,beta,gamma,shift_x,shift_y,shift_z\n1,2,3,4,(5.5),6\n1,2,3,4,5,6"]),
    (None, "lacks its heading", [(PRINTED["gesamt"][0](*random_motion(0)) * 2).replace("Rx", "", 1)]),
    ("ccp4", "factor", ["in 1/100 degree\n3000 4000 5000", "alpha100,beta100,gamma100\n3000,4000,5000"]),
    ("ccp4", "the header has", ["gam bet alp\n50 40 30", "g b a\n50 40 30"]),
    ("matrix", "the header has", ["xx yx zx xy yy zy xz yz zz\n0 1 0 -1 0 0 0 0 1"]),
    ("ccp4", "opposite turn", ["clockwise\n30 40 50", "inverse: 30 40 50", "30 40 50 # inverse", "# passive\n30 40 50",
                               "inv_alpha inv_beta inv_gamma\n30 40 50", "eul_inv = [30 40 50]"]),
    ("matrix", "opposite turn", [f"{title}\n0 -1 0\n1 0 0\n0 0 1" for title in ("transposed", "R.T =", "R_inv =")]),
    ("matrix", "transposing", ["[0 -1 0; 1 0 0; 0 0 1]'", "R' =\n0 -1 0\n1 0 0\n0 0 1"]),
    ("matrix", "no shift in Å", [f"0 -1 0\n1 0 0\n0 0 1\n# {words}\n11 12 13" for words in ("centre", "fractional shift")]),
    ("ccp4", "minutes", ["30' 40' 50'"]),
    ("ccp4", "euler:zyz:fixed", [">>> r.as_euler('zyz', degrees=True)\narray([50., 40., 30.])"]),
    ("ccp4", "states a|as it is", ["Unit: 0.1°\n300 400 500", "alpha (cdeg),beta (cdeg),gamma (cdeg)\n1,2,3",
                                   "alpha_turns,beta_turns,gamma_turns\n.1,.2,.3", "alpha (r),beta (r),gamma (r)\n1,2,3"]),
    ("quaternion", "xyzw|header has", ["q_xyzw = [0 0 .6 .8]", ">>> r.as_quat()\narray([0., 0., .6, .8])",
                                       "i j k real\n0 0 .6 .8"]),
    ("cosines", "another order", ["# angle, axis\n0.5 0 0.6 0.8"]),
    (None, "would change", ["# angles in radians\nSOLU TRIAL ENSE a EULER 0.5 0.6 0.7",
                            "translation in nm\n" + printed.tm_align(*random_motion(0))]),
    ("ccp4", "names relion|names cns|names the axes", ["# relion\n30 40 50", "CNS angles\n30 40 50\n1 2 3",
                                                       "ZXZ 30 40 50", "R.from_euler('zxz',[30,40,50],degrees=True)"]),
    ("ccp4", "another order", ["# reverse order\n50 40 30", "alpha beta gamma\n1 2 3\n# gamma beta alpha\n6 5 4"]),
    ("ccp4", "factor|sign", ["# scale 0.5\n30 40 50", "e+02\n.3 .4 .5", "half angles: 30 40 50", "sign: -\n30 40 50",
                             "alpha=30 beta=40 gamma=50 sign=-1", "alpha beta 180-gamma\n30 40 50"]),
    ("ccp4", "would change", ["2x 30 40 50", "alpha,beta,gamma,inverse\n30,40,50,yes\n1,2,3,no"]),
    ("quaternion", "found 3", ["  V1 V2 V3\n1 30 40 50\n2  1  2  3"]),
    ("quaternion", "order of quaternion:xyzw", ["# xyzw\n0 0 .6 .8"]),
    ("cosines", "not an angle", ["30° 0 0 1"]),
    ("matrix", "nm", ["0 -1 0 1.5 nm\n1 0 0 2 nm\n0 0 1 3 nm", "# t in nm\n0 -1 0 1.5\n1 0 0 2\n0 0 1 3"]),
    ("matrix", "order of o-matrix", ["# column-major\n0 -1 0 1 0 0 0 0 1"]),
    (None, "factor or unit", ["SOLU TRIAL ENSE a EULER 0.5 0.6 0.7 pi",
                              "SOLU 6DIM ENSE a EULER 30 40 50 FRAC 1.5 2.5 3.5 x 10^-1"]),
]
# fmt: on


@pytest.mark.parametrize(("convention", "values", "texts"), READ)
def test_what_stands_beside_the_numbers_is_used(by_every_way, convention, values, texts):
    for text in texts:
        rotations_given(text, convention)  # shows the refusal, if there is one
        np.testing.assert_allclose(by_every_way(text, convention)[0], values, atol=1e-6, err_msg=text)


@pytest.mark.parametrize(("convention", "cause", "texts"), REFUSED)
def test_what_cannot_be_used_is_refused_with_its_cause(by_every_way, convention, cause, texts):
    for text in texts:
        assert by_every_way(text, convention) is None, text
        with pytest.raises(convrot.ConvrotError, match=cause):
            rotations_given(text, convention)


def test_matlabs_factor_holds_for_one_variable():
    text = "R =\n\n  0 -1 0\n  1 0 0\n  0 0 1\n\nt =\n\n  1.0e+02 *\n\n  1.5\n  2\n  3\n"
    assert answer(text) == ([QUARTER_TURN], [[150, 200, 300]])


def test_three_rows_that_make_a_matrix_get_a_note():
    with pytest.warns(convrot.ConvrotWarning, match="if it is one matrix"):
        assert len(rotations_given("0 -1 0\n1 0 0\n0 0 1", "ccp4")) == 3


def test_a_matrix_that_follows_a_programs_output_gets_a_note():
    text = printed.tm_align(*random_motion(0)) + "".join(f"other {printed.row(row)}\n" for row in random_motion(1)[0])
    with pytest.warns(convrot.ConvrotWarning, match="line 8: this matrix is not laid out as TM-align's"):
        assert len(rotations_given(text)) == 1


NAMES = {
    "ccp4": [["alpha", "beta", "gamma"], ["α", "β", "γ"], ["Alpha", "Beta", "Gamma"]],
    "relion": [["rot", "tilt", "psi"], ["ROT", "TILT", "PSI"]],
    "cns": [["theta1", "theta2", "theta3"], ["θ1", "θ2", "θ3"]],
    "molrep-polar": [["theta", "phi", "chi"]],
}


def quoted(rng, text):
    mark = rng.choice(["> ", ">", "> > ", ">> "])
    return "\n".join(mark + line for line in text.split("\n"))


def padded(rng, text):
    text = re.sub(r"\t", lambda _: rng.choice(["\t", " \t", "\t ", "  \t  "]), text)
    return "\n".join(" " * rng.randrange(3) + line + " " * rng.randrange(3) for line in text.split("\n"))


def with_typographic_minus(rng, text):
    return re.sub(r"(?<![\w-])-(?=[0-9])", rng.choice(["−", "–", "− "]), text)


def with_other_spaces(rng, text):
    return text.replace(" ", rng.choice(["\xa0", "\u2009"]))


def dressed_up(rng, text):
    for change in (with_typographic_minus, padded, quoted, with_other_spaces):
        text = change(rng, text) if rng.random() < 0.35 else text
    return text


def written_with_extras(rng, convention, angles):
    """The rows of angles as someone might write them: with names in any order, a unit or a common factor."""
    order = rng.sample(range(3), 3)
    names = [rng.choice(NAMES[convention])[n] for n in order]
    place_of_names = rng.choice(["nowhere", "header", "comment", "pairs", "lines", "before", "after", "title"])
    rows = angles if place_of_names == "nowhere" else angles[:, order]
    above, below, suffix, ending = [], [], "", ""
    extra = rng.choice(["none", "none", "degrees", "radians", "radians", "factor", "exponents"])
    if extra in ("degrees", "radians"):
        rows = np.radians(rows) if extra == "radians" else rows
        word = rng.choice([extra, extra[:3]])
        place = rng.choice(["each", "each", "row", "above", "below", "names"])
        suffix, ending = (rng.choice([" ", ""]) + word, "") if place == "each" else ("", "")
        ending = rng.choice([f" {word}", f" ({word})", f"  # in {word}"]) if place == "row" else ""
        if place == "names" and place_of_names in ("header", "pairs", "lines"):
            names = [rng.choice([f"{name} ({word})", f"{name}_{word[:3]}"]) for name in names]
        elif place in ("above", "below", "names"):
            remark = rng.choice([f"# angles in {word}", f"Units: {word}", f"({word})"])
            (below if place == "below" else above).append(remark)
    elif extra == "factor":
        rows = rows / 100
        form = rng.choice(["1.0e+02 *", "1e2 *", "100 *", "× 100", "x 10^2", "# values ×10²", "scale = 100"])
        if rng.random() < 0.3 and not form.endswith("*"):
            ending = f" {form}"
        else:
            above.append(form)

    def number(value):
        if extra == "exponents":
            return f"{value / 100:.12f}" + rng.choice(["×10²", "×10^2", "e2", "E+02", "D+02", "*10^2"])
        return f"{value:.12f}".rstrip("0") + "0" + suffix

    gap, equals = rng.choice([" ", "  ", ", ", ",", "\t", ";"]), rng.choice([" ", "=", " = ", ": "])
    if place_of_names in ("header", "comment", "title"):
        above.append({"header": "", "comment": "# ", "title": "The order is "}[place_of_names] + gap.join(names))
    lines = []
    for row in rows:
        words = list(map(number, row))
        pairs = [f"{name}{equals}{word}" for name, word in zip(names, words)]
        forms = {
            "pairs": gap.join(pairs),
            "lines": "\n".join(pair + ending for pair in pairs).removesuffix(ending),
            "before": f"({', '.join(names)}) = {gap.join(words)}",
            "after": f"{gap.join(words)} ({' '.join(names)})",
        }
        lines.append(forms.get(place_of_names, gap.join(words)) + ending)
    return "\n".join([*above, *lines, *below])


def check_angles_with_extras(by_every_way, seeds):
    read = 0
    for seed in seeds:
        rng = random.Random(seed)
        convention, reach = rng.choice(list(NAMES)), rng.choice([179, 179, 5])
        angles = np.array([[round(rng.uniform(-reach, reach), 2) for _ in range(3)] for _ in range(rng.randint(1, 4))])
        text = dressed_up(rng, written_with_extras(rng, convention, angles))
        found = by_every_way(text, convention)
        in_dialog = answer(text, default_convention=convention)
        assert in_dialog == found, text
        for each in filter(None, [found, answer(" ".join(text.split()), convention)]):
            np.testing.assert_allclose(each[0], angles, atol=1e-6, err_msg=text)
        try:
            typed = parse_rotation(text, convrot.convention(convention))
        except convrot.ConvrotError:
            pass
        else:
            np.testing.assert_allclose([typed.values], angles, atol=1e-6, err_msg=text)
        read += found is not None
    assert read > len(seeds) / 2  # refusing everything would be no merit


def test_names_units_factors_quoting_and_padding_give_the_right_angles_or_a_refusal(by_every_way):
    check_angles_with_extras(by_every_way, range(60))


@pytest.mark.slow
def test_they_do_so_for_many_more_texts(by_every_way):
    check_angles_with_extras(by_every_way, range(60, 1000))


def edited(rng, text):
    """The text with one of its numbers written in another way that has the same value."""
    number = rng.choice(list(re.finditer(r"(?<![\w.])-?[0-9]+\.[0-9]{3,}(?![\w.])", text)))
    value = float(number[0])
    forms = [f"{value * 100:.8f}×10−2", f"{value * 100:.8f} x 10^-2", f"{value * 100:.8f}/100", f"{value / 2:.8f} * 2"]
    forms += [number[0].replace("-", "- "), number[0].replace(".", ",")]
    return text[: number.start()] + rng.choice(forms) + text[number.end() :]


def check_programs_output(by_every_way, name, seeds):
    several = name not in ("theseus", "oper_list", "view_matrix")
    for seed in seeds:
        rng = random.Random(f"{name} {seed}")
        motions = [random_motion(3 * seed + n) for n in range(rng.randint(1, 3) if several else 1)]
        text = "\n".join(PRINTED[name][0](*motion).rstrip("\n") for motion in motions)
        expected = answer(text)
        assert len(expected[0]) == len(motions)
        dressed = dressed_up(rng, text)
        assert by_every_way(dressed) == expected, dressed
        if found := answer(changed := dressed_up(rng, edited(rng, text))):
            for part, right in zip(found, expected):
                np.testing.assert_allclose(part, right, atol=1e-6, err_msg=changed)


@pytest.mark.parametrize("name", PRINTED)
def test_a_programs_output_that_is_quoted_padded_or_edited_keeps_every_motion(by_every_way, name):
    check_programs_output(by_every_way, name, range(1))


@pytest.mark.slow
@pytest.mark.parametrize("name", PRINTED)
def test_it_does_so_for_many_more_texts(by_every_way, name):
    check_programs_output(by_every_way, name, range(1, 20))


ROWS_OF = {
    **{
        name: [write(*random_motion(seed)).rstrip("\n") + "\n" for seed in range(3)]
        for name, (write, _) in PRINTED.items()
        if name not in ("theseus", "oper_list")
    },
    "phaser": ["SOLU TRIAL ENSEMBLE beta EULER 120.5 33.0 288.8 RF 41.2 RFZ 4.4\n"] * 3,
    "amore": [" SOLUTIONF     1   30.00   40.00   50.00  0.1250  0.2500  0.3750 41.2 48.9\n"] * 3,
    "molrep": [
        " Nmon RF  TF   theta    phi     chi     tx     ty     tz   TF/sg wRfac Score\n"
        "   1   1   1   29.52   80.00   87.92  0.125  0.250  0.375  5.2  0.55  0.41\n",
        *["   2   1   1   29.52   80.00   87.92  0.125  0.250  0.375  5.2  0.55  0.41\n"] * 2,
    ],
}
LINE_CHANGES = [
    lambda line: f"\t{line} \t",
    lambda line: "\t".join(line.split()),
    lambda line: line.replace(" ", "  ").replace(",", " , "),
    lambda line: f"\n{line}",
    lambda line: f"| {line}",
    lambda line: f'"{line}"',
    lambda line: re.sub(r"(?<=\s)(?=[0-9]+\.[0-9])", "+", line),
]


@pytest.mark.parametrize("name", ROWS_OF)
def test_a_motion_that_is_spaced_otherwise_than_its_neighbours_never_vanishes(name):
    first, second, third = ROWS_OF[name]
    expected = answer(first + second + third)
    assert len(expected[0]) == 3
    for change in LINE_CHANGES:
        text = first + "".join(f"{change(line)}\n" for line in second.splitlines()) + third
        assert answer(text) in (expected, None), text


@pytest.mark.parametrize("name", ROWS_OF)
def test_a_motion_in_another_letter_case_never_vanishes_in_silence(name):
    first, second, third = ROWS_OF[name]
    expected = answer(first + second + third)
    for change in (str.upper, str.lower, str.title):
        for text in (change(first) + second + third, first + change(second) + third, first + second + change(third)):
            with collected_notes() as notes:
                found = answer(text)
            assert found in (expected, None) or any("not read" in each for each in notes), text


@pytest.mark.parametrize(
    ("text", "is_read"),
    [
        ("SOLU 6DIM ENSE a EULER 30 40 50 FRAC 0.25 0.25 0.5", True),
        ("SOLU 6DIM ENSE a EULER 30.00 40.00 50.00 FRAC 0.404 0.048 -0.0", False),
        (printed.tm_score(*random_motion(0)).rstrip()[:-6], False),
    ],
)
def test_a_line_that_may_be_cut_off_gives_one_answer_as_a_file_and_as_a_paste(tmp_path, text, is_read):
    (tmp_path / "cut").write_text(text)
    with collected_notes() as notes:
        assert answer(text) == answer(tmp_path / "cut")
    assert (answer(text) is not None) == any("may be cut off" in each for each in notes) == is_read


def test_a_pasted_table_that_may_be_cut_off_gets_a_note():
    with pytest.warns(convrot.ConvrotWarning, match="may be cut off"):
        rotations_given("1.25 2.25 3.25\n4.25 5.25 6.25\n7.25 8.25 9.2", "ccp4")


@pytest.mark.parametrize(
    "name",
    [
        "beta_blip/phaser_summary.log",
        "superposition/tmalign_matrix.txt",
        "../faults/biomt.txt",
        "../faults/phenix_ncs.txt",
        "../faults/o_rt.txt",
        "cryoem/lattice_m.star",
    ],
)
def test_real_output_is_read_when_quoted_and_with_true_minus_signs(tmp_path, name):
    text = shared(name).read_text(encoding="utf-8")
    changed = "".join(f"> {line}" for line in re.sub(r"(?<![\w-])-(?=[0-9])", "−", text).splitlines(keepends=True))
    (tmp_path / "mail").write_text(changed, encoding="utf-8")
    with collected_notes():
        np.testing.assert_equal(answer(tmp_path / "mail"), answer(shared(name)))
        assert answer(shared(name)) is not None


@pytest.mark.parametrize("text", ["γ = 50, β = 40, α = 30", "1.0e+02 * 0.3 0.4 0.5", "[1] 30 40 50", "> 30 40 50"])
def test_the_shell_gives_the_same_for_an_argument_and_a_file(shell, tmp_path, text):
    (tmp_path / "input").write_text(text, encoding="utf-8")
    for given in ([text], text.split(), [tmp_path / "input"]):
        (row,) = json.loads(shell("convert --from ccp4 --to cns --format json", *given)[1])
        assert (row["theta1"], row["theta2"], row["theta3"]) == (220, 40, 60)


class Frame:
    """What convrot sees of a pandas data frame."""

    def __init__(self, columns, rows):
        self.columns, self._rows = columns, rows

    def __array__(self, *args, **kwargs):
        return np.array(self._rows, float)


@pytest.mark.parametrize(
    ("convention", "columns"),
    [
        ("relion", ["rlnAnglePsi", "rlnAngleTilt", "rlnAngleRot"]),
        ("ccp4", ["Gamma", "beta", "α"]),
        ("cns", ["theta3", "theta_2", "theta1"]),
    ],
)
def test_a_data_frame_is_taken_by_the_names_of_its_columns(convention, columns):
    frame = Frame(columns, [[50, 40, 30], [3, 2, 1]])
    np.testing.assert_allclose(convrot.convert(frame, convention, convention), TWO)
    np.testing.assert_allclose(rotations_given(frame, convention).values, TWO)
