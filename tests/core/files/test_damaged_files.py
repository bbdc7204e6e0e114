"""Valid files, cut, shuffled or saved again in another way: the outcome is the right values, or one refusal."""

import gzip
import io
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convrot
from convrot.errors import collected_notes
from support.data import DATA, shared
from support.models import atoms_in, mmcif, pdb_atom
from support.oracle import built, ccp4
from support.printed import PRINTED, random_motion

SEEDS = st.integers(0, 2**32).map(random.Random)
few = settings(max_examples=settings.default.max_examples // 5)


def saved_again(text, rng):
    encoding = rng.choice(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252" if text.isascii() else "utf-8"]
    )
    data = text.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(encoding)
    return gzip.compress(data, 1) if rng.random() < 0.3 else data


def cut(data, rng):
    """Often near the end, where little is missing to give it away."""
    return data[: rng.randrange(len(data)) if rng.random() < 0.5 else -rng.randint(1, min(60, len(data)))]


def lines_shuffled(text, rng):
    lines = text.splitlines(keepends=True)
    for _ in range(rng.choice([1, 1, 2, 20])):
        lines.insert(rng.randrange(len(lines)), lines.pop(rng.randrange(len(lines))))
    return "".join(lines).encode()


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    """What `action` makes of a file with these bytes, or None for a refusal."""
    path = tmp_path_factory.mktemp("damaged") / "file"

    def run(data, action):
        path.write_bytes(data)
        try:
            with collected_notes() as notes:
                found = action(path)
        except convrot.ConvrotError as refusal:
            assert "\n" not in str(refusal) and str(refusal).startswith("file"), refusal
            return None
        # A table of one row has too little to prove a cut by, and people type such files.
        return None if any("may be cut off" in each for each in notes) and len(found) == 1 else found

    return run


def motions(path, convention=None):
    """Rows of R and then t, which is NaN where there is none."""
    found = convrot.read_rotations(path, convention)
    shifts = np.full((len(found), 3), np.nan) if found.shifts is None else found.shifts
    return np.column_stack([found.matrices.reshape(-1, 9), shifts])


def all_among(found, expected):
    return np.isclose(found[:, None], expected, atol=2e-5, equal_nan=True).all(axis=2).any(axis=1).all()


def matrix_rows(angles, shift):
    return np.column_stack([ccp4(*angles), shift]).tolist()


def table(gap, decimal=".", label="p{}"):
    def row(n, a, t):
        return gap.join([label.format(n), *(f"{value:.2f}".replace(".", decimal) for value in (*t, *a[::-1]))]) + "\n"

    return gap.join(["label", "shift_x", "shift_y", "shift_z", "γ", "β", "α"]) + "\n", row, ccp4, True, "ccp4"


def relion(*angles):
    return built("euler:zyz:system", angles)


def numbers(values, spec="9.3f"):
    return "".join(format(value, spec) for value in values)


def operator(name):
    return lambda n, a, t: "".join(
        f"{name}{i}{n:4}{numbers(row[:3], '10.6f')}{row[3]:15.5f}\n" for i, row in enumerate(matrix_rows(a, t), 1)
    )


# What comes first; the lines of rotation n with angles a and shift t; its R; whether t is read; the convention to name.
LAYOUTS = {
    "bare numbers": ("", lambda n, a, t: numbers(a) + "\n", ccp4, False, "ccp4"),
    "aligned table": table("  "),
    "csv": table(",", label='"#{}, top"'),
    "csv with decimal commas": table(";", ","),
    "twelve numbers": ("", lambda n, a, t: numbers(np.ravel(matrix_rows(a, t)), "12.6f") + "\n", ccp4, True, "matrix"),
    "phaser sol": (
        "# a search\n",
        lambda n, a, t: f"SOLU SET LLG={n}\nSOLU 6DIM ENSE m EULER {numbers(a)} FRAC {numbers(t)} BFAC 0.00\n",
        ccp4, True, None,
    ),
    "phaser rlist": ("SOLU SET\n", lambda n, a, t: f"SOLU TRIAL ENSEMBLE m EULER {numbers(a)}\n", ccp4, False, None),
    "cns": (
        "! index, theta1, theta2, theta3, RF-function\n",
        lambda n, a, t: f"{n:6} {numbers(a)}    0.0712\n",
        lambda *a: built("euler:zxz:system", a), False, None,
    ),
    "relion": (
        "data_particles\n\nloop_\n_rlnImageName #1\n_rlnAnglePsi #2\n_rlnAngleRot #3\n_rlnAngleTilt #4\n",
        lambda n, a, t: f"{n}@a.mrcs {numbers((a[2], a[0], a[1]), '12.6f')}\n",
        relion, False, None,
    ),
    "frealign": (
        "C           PSI   THETA     PHI       SHX       SHY     MAG  FILM\n",
        lambda n, a, t: f"{n:7}{numbers(a[::-1], '8.2f')}      0.00      0.00   10000     1  15686.0  17521.4   87.63\n",
        relion, False, None,
    ),
    "mtrix": ("HEADER    MADE\n", operator("MTRIX"), ccp4, True, None),
}  # fmt: skip


def made(layout, rng):
    head, row, rotation, has_shift, convention = LAYOUTS[layout]
    angles = [[rng.randint(-17900, 17900) / 100, rng.randint(100, 17900) / 100, rng.randint(-17900, 17900) / 100] for _ in range(rng.randint(3, 6))]  # fmt: skip
    shifts = [[rng.randint(-9900, 9900) / 100 for _ in "xyz"] for _ in angles]
    rows = [row(n, a, t) for n, (a, t) in enumerate(zip(angles, shifts), 1)]
    expected = np.array([[*rotation(*a).ravel(), *(t if has_shift else [np.nan] * 3)] for a, t in zip(angles, shifts)])
    return head, rows, expected, lambda path: motions(path, convention)


@pytest.mark.parametrize("layout", LAYOUTS)
@few
@given(rng=SEEDS)
def test_a_list_in_any_order_and_encoding_gives_its_values(outcome, layout, rng):
    head, rows, expected, read = made(layout, rng)
    order = rng.sample(range(len(rows)), len(rows))
    found = outcome(saved_again(head + "".join(rows[n] for n in order), rng), read)
    np.testing.assert_allclose(found, expected[order], atol=2e-5)


@pytest.mark.parametrize("layout", LAYOUTS)
@few
@given(rng=SEEDS)
def test_a_cut_list_gives_its_first_rows_or_a_refusal(outcome, layout, rng):
    head, rows, expected, read = made(layout, rng)
    found = outcome(cut(saved_again(head + "".join(rows), rng), rng), read)
    if found is not None:
        np.testing.assert_allclose(found, expected[: len(found)], atol=2e-5)


@pytest.mark.parametrize("layout", LAYOUTS)
@few
@given(rng=SEEDS)
def test_a_list_with_lines_out_of_place_gives_all_its_rows_or_a_refusal(outcome, layout, rng):
    head, rows, expected, read = made(layout, rng)
    fixed = head if "loop_" in head else ""  # tags in another order make another valid file
    found = outcome(fixed.encode() + lines_shuffled(head.removeprefix(fixed) + "".join(rows), rng), read)
    assert found is None or (all_among(found, expected) and len(found) == len(expected))


# Their last number has no fixed length, so nothing shows a cut in it.
UNCHECKED_END = ("matrixget", "positions", "view_matrix", "coot_polar", "coot_euler")
# Their rows have no names, and in cyclic order are another valid rotation.
UNNAMED_ROWS = (
    "chimera_rows",
    "coot_lsq",
    "coot_rows",
    "chimera_fit",
    "matrixget",
    "ncs_spec",
    "o",
    "gesamt",
    "coot_polar",
    "coot_euler",
)


@pytest.mark.parametrize("layout", PRINTED)
@settings(max_examples=settings.default.max_examples // 15)
@given(rng=SEEDS)
def test_a_printed_motion_gives_itself_or_a_refusal(outcome, layout, rng):
    rotation, shift = random_motion(rng.randrange(10**6))
    text, expected = PRINTED[layout][0](rotation, shift), np.array([[*rotation.ravel(), *shift]])
    np.testing.assert_allclose(outcome(saved_again(text, rng), motions), expected, atol=0.02)
    damaged = [cut(text.encode(), rng)] * (layout not in UNCHECKED_END)
    damaged += [lines_shuffled(text + "\n", rng)] if layout not in UNNAMED_ROWS and text.endswith("\n") else []
    for found in (outcome(data, motions) for data in damaged):
        assert found is None or np.allclose(found, expected, atol=0.02)


@pytest.mark.parametrize("folder", ["amore", "cryoem", "molrep", "phaser", "superposition"])
@settings(max_examples=settings.default.max_examples // 50)
@given(rng=SEEDS)
def test_a_real_file_saved_again_gives_the_same_and_a_cut_one_nothing_new(outcome, folder, rng):
    paths = [path for path in sorted(shared(folder).rglob("*")) if path.is_file() and b"\0" not in path.read_bytes()]
    wholes = {path: whole for path in paths if (whole := outcome(path.read_bytes(), motions)) is not None}
    assert wholes
    for path, whole in wholes.items():
        text, name = path.read_text("utf-8", "replace"), str(path.relative_to(DATA))
        np.testing.assert_array_equal(outcome(saved_again(text, rng), motions), whole, name)
        found = outcome(cut(text.encode(), rng), motions)
        # A log that is cut may end with the list of an earlier stage.
        assert found is None or path.suffix in (".log", ".doc") or all_among(found, whole), name


@few
@given(rng=SEEDS)
def test_a_cut_or_garbled_workbook_gives_its_values_or_a_refusal(outcome, rng):
    book, stream = pytest.importorskip("openpyxl", reason="needs the `xlsx` extra").Workbook(), io.BytesIO()
    book.active.append([30, 40, 50])
    book.save(stream)
    data = bytearray(stream.getvalue())
    data[rng.randrange(4, len(data))] ^= 1 << rng.randrange(8)
    found = outcome(cut(data, rng) if rng.random() < 0.3 else data, lambda path: motions(path, "ccp4"))
    assert found is None or np.allclose(found[:, :9], ccp4(30, 40, 50).ravel())


def made_model(kind, rng):
    """Its text, and its atoms after a quarter turn about z."""
    atoms = [(chain, n, name, rng.randint(-99999, 99999) / 1000) for chain in "AB" for n in (1, 2) for name in "NC"]
    if kind == "pdb":
        text = "HEADER    MADE\n" + "".join(pdb_atom(name, "ALA", chain, n, x) for chain, n, name, x in atoms) + "END\n"
    else:
        tags = ("auth_asym_id", "label_asym_id", "auth_seq_id", "label_seq_id", "label_atom_id", "Cartn_x")
        text = mmcif(*(dict(zip(tags, (chain, chain, n, n, name, x))) for chain, n, name, x in atoms))
    return text, [(chain, "ALA", n, name, [-2, x, 3]) for chain, n, name, x in atoms]


def turned_into(ending):
    def run(path):
        output = path.with_name(f"out.{ending}")
        convrot.apply(path, (90, 0, 0), "ccp4", output)
        if ending == "pdb":  # gemmi would stop at an END that is out of place
            output.write_text(output.read_text().replace("END\n", "") + "\n")
        return [(*atom[:4], np.round(atom[4], 3).tolist()) for atom in atoms_in(output)]

    return run


@pytest.mark.parametrize("ending", ["pdb", "cif"])
@pytest.mark.parametrize("kind", ["pdb", "cif"])
@few
@given(rng=SEEDS)
def test_a_model_gives_its_own_atoms_or_a_refusal(outcome, kind, ending, rng):
    text, expected = made_model(kind, rng)
    assert outcome(saved_again(text, rng), turned_into(ending)) == expected
    found = outcome(cut(saved_again(text, rng), rng), turned_into(ending))
    assert found is None or found == expected[: len(found)]
    # In mmCIF the order of the tags gives the columns their meaning: another order is another valid file.
    head, last_tag, rest = text.rpartition("_num\n")
    found = outcome((head + last_tag).encode() + lines_shuffled(rest, rng), turned_into(ending))
    assert found is None or sorted(found) == sorted(expected)


@pytest.mark.parametrize("end", ["-117.3", "-117.", "-11"])
def test_a_list_that_is_cut_inside_its_first_row_is_not_read_in_silence(outcome, end):
    assert outcome(f"  -66.200  163.980 {end}".encode(), lambda path: motions(path, "ccp4")) is None
