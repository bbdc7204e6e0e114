"""One motion as each program would print it, written from the programs' own formats."""

import numpy as np
from scipy.spatial.transform import Rotation


def random_motion(seed):
    rng = np.random.default_rng(seed)
    return Rotation.from_quat(rng.normal(size=4)).as_matrix(), rng.uniform(-150, 150, 3)


def row(numbers, spec="12.6f", joint=" "):
    return joint.join(format(number, spec) for number in np.ravel(numbers))


def wide(r, t):
    return np.column_stack([r, t])


def tm_rows(r, t, first=1):
    return "".join(f" {n + first} {t[n]:18.10f} {row(r[n], '14.10f')}\n" for n in range(3))


def tm_align(r, t):
    return (
        " -------- Rotation matrix to rotate Chain_1 to Chain_2 ------\n"
        f" m          t(m)         u(m,1)         u(m,2)         u(m,3)\n{tm_rows(r, t)}"
        " Code for rotating Chain_1 from (x,y,z) to (X,Y,Z):\n      X(i)=t(1)+u(1,1)*x(i)+u(1,2)*y(i)+u(1,3)*z(i)\n"
    )


def tm_score(r, t):
    return (
        "Structure1: a.pdb  Length=  149\nStructure2: b.pdb   Length=  140\n\n"
        f" i          t(i)         u(i,1)         u(i,2)         u(i,3)\n{tm_rows(r, t)}"
    )


def us_align(r, t):
    return (
        "Name of Structure_1: in/a.pdb:A (to be superimposed onto Structure_2)\nName of Structure_2: b.pdb:A\n"
        "------ The rotation matrix to rotate Structure_1 to Structure_2 ------\n"
        f"m               t[m]        u[m][0]        u[m][1]        u[m][2]\n{tm_rows(r, t, 0)}"
    )


def coot_rows(r, t):
    return "".join(f"|{row(each, '10.4g', ',')}|\n" for each in r) + f"({row(t, '10.6g', ',')})\n"


def coot_lsq(r, t):
    edges = np.diag([40.0, 50.0, 90.0])
    return (
        f"INFO:: coordinates transformed by orthogonal matrix: \n{coot_rows(r, t)}"
        f"INFO:: fractional coordinates matrix:\n{coot_rows(np.linalg.inv(edges) @ r @ edges, t / np.diag(edges))}"
    )


def coot_polar(r, t):
    x, y, z = vector = Rotation.from_matrix(r).as_rotvec()
    angles = np.degrees([np.arctan2(np.hypot(x, y), z), np.arctan2(y, x), np.linalg.norm(vector)])
    return f"  Rotation - polar (omega,phi,kappa)  {row(angles, '.4f')}\n  Translation - Angstroms  {row(t, '.4f')} \n"


def coot_euler(r, t):
    angles = Rotation.from_matrix(r).as_euler("ZYZ", degrees=True)
    return f"  Rotation - euler (alpha,beta,gamma) {row(angles, '.4f')}\n  Translation - Angstroms  {row(t, '.4f')} \n"


def chimera_fit(r, t):
    return (
        "Position of a.pdb #2 relative to emd.map #1 coordinates:\n  Matrix rotation and translation\n"
        + "".join(f"   {row(each, '12.8f')}\n" for each in wide(r, t))
        + "  Axis  -0.69596127   0.02289558   0.71771422\n  Rotation angle (degrees) 137.65984172\n"
    )


def records(name, r, t, serial=1, start="REMARK 350   "):
    return "".join(f"{start}{name}{n + 1} {serial:3d}{row(r[n], '10.6f', '')}{t[n]:15.5f}\n" for n in range(3))


def oper_list(*motions, names="123456789"):
    tags = [tag for n in "123" for tag in (*(f"matrix[{n}][{m}]" for m in "123"), f"vector[{n}]")]
    heading = "".join(f"_pdbx_struct_oper_list.{tag} \n" for tag in ("id", "type", "name", "symmetry_operation", *tags))
    return f"loop_\n{heading}" + "".join(oper_row(*motion, name) for name, motion in zip(names, motions)) + "# \n"


def oper_row(r, t, name="2"):
    return f"{name} 'point symmetry operation' ? ? {row(wide(r, t), '.10f')}\n"


def theseus(r, t):
    return f"# Translation vectors\nMODEL    1 t: {row(r.T @ t, '9.4f')}\n\nMODEL    1 R: {row(r.T, '10.7f')}    \n"


def ttt(r, t, before=(3.0, -20.0, 7.5)):
    return [*wide(r, t - r @ before).ravel().round(6).tolist(), *before, 1.0]


def view(r):
    return [*r.T.ravel().round(9).tolist(), 0.0, 0.0, -271.4, 0.6, 4.2, 14.6, 214.0, 328.9, -20.0]


def set_view(r):
    lines = ",\\\n".join(row(each, "14.9f", ",") for each in np.reshape(view(r), (6, 3)))
    return f"### cut below here and paste into script ###\nset_view (\\\n{lines} )\n### cut above here ###\n"


# name: the text of (R, t), and how its meaning starts
PRINTED = {
    "tm_align": (tm_align, "TM-align: moves structure 1 onto structure 2"),
    "tm_rows": (tm_rows, "TM-align"),
    "tm_rows_from_0": (lambda r, t: tm_rows(r, t, 0), "TM-align"),
    "tm_score": (tm_score, "TM-score: moves structure 1 (a.pdb) onto structure 2 (b.pdb)"),
    "us_align": (us_align, "US-align: moves structure 1 (a.pdb:A) onto structure 2 (b.pdb:A)"),
    "coot_lsq": (coot_lsq, "Coot: moves the moving molecule onto the reference"),
    "coot_rows": (coot_rows, "Coot"),
    "coot_polar": (coot_polar, "Coot"),
    "coot_euler": (coot_euler, "Coot"),
    "chimera_fit": (chimera_fit, "Chimera: moves the first model (a.pdb #2)"),
    "chimera_rows": (lambda r, t: chimera_fit(r, t).split("translation\n")[1], "Chimera"),
    "coot_call": (lambda r, t: f"transform_molecule_by(0, {row([*r.ravel(), *t], 'f', ', ')})", "Coot"),
    "foldseek_csv": (
        lambda r, t: f'q,t,"{row(r, ".3f", ",")}","{row(t, ".3f", ",")}"\n',
        "Foldseek: moves the target (t)",
    ),
    "matrixget": (lambda r, t: "Model 0.0\n" + "".join(f"\t{row(each, 'g')}\n" for each in wide(r, t)), "Chimera"),
    "positions": (lambda r, t: f"2gbp map 6,{row(wide(r, t), '.12g', ',')}", "ChimeraX: moves the model (2gbp map 6)"),
    "view_matrix": (
        lambda r, t: (
            f"view matrix camera 1,0,0,5,0,1,0,6,0,0,1,99\nview matrix models #1,{row(wide(r, t), '.6g', ',')}"
        ),
        "ChimeraX: moves the model (#1)",
    ),
    "ncs_spec": (
        lambda r, t: (
            "new_operator\n\n"
            + "".join(f"rota_matrix {row(each, '9.4f')}\n" for each in r)
            + f"tran_orth  {row(t, '9.4f')}\n\ncenter_orth   20.1185   13.1330    9.9846\n"
        ),
        "phenix: moves each copy onto the first",
    ),
    "rota": (
        lambda r, t: "".join(f"ROTA {n + 1}: {row(r[n], '9.4f')}\n" for n in range(3)) + f"TRANS: {row(t, '9.4f')}\n",
        "phenix: moves each copy onto the first",
    ),
    "biomt": (lambda r, t: records("BIOMT", r, t), "assembly 1"),
    "mtrix": (lambda r, t: records("MTRIX", r, t, start="").replace("\n", "    1\n"), "MTRIX"),
    "smtry": (lambda r, t: records("SMTRY", r, t, start="REMARK 290   "), "SMTRY"),
    "oper_list": (lambda r, t: oper_list((r, t)), "assembly 1"),
    "oper_row": (oper_row, "mmCIF"),
    "o": (lambda r, t: ".LSQ_RT_A R 12 (3F15.7)\n" + "".join(f"{row(each, '15.7f', '')}\n" for each in (*r.T, t)), "O"),
    "theseus": (theseus, "Theseus"),
    "dali": (
        lambda r, t: (
            "# Translation-rotation matrices\n"
            + "".join(f'-matrix  "1ppt-A 1bba-A  U({n + 1},.) {row(r[n], "9.6f")} {t[n]:19.6f}"\n' for n in range(3))
        ),
        "Dali: moves the second structure (1bba-A) onto the first, the query (1ppt-A)",
    ),
    "foldseek": (
        lambda r, t: f"q.pdb\tt.pdb\t0.953\t{row(r, '.3f', ',')}\t{row(t, '.3f', ',')}\t0\n",
        "Foldseek: moves the target (t.pdb) onto the query (q.pdb)",
    ),
    "foldseek_t_u": (lambda r, t: f"q\tt\t{row(t, '.3f', ',')}\t{row(r, '.3f', ',')}\n", "Foldseek"),
    "aln2tmscore": (lambda r, t: f"q t 4.711E-01 {row(t, '.3f')} {row(r, '.3f')}\n", "Foldseek: moves the target (t)"),
    "ttt": (lambda r, t: f'cmd.set_object_ttt("m1", {ttt(r, t)})\n', "PyMOL's TTT"),
    "gesamt": (
        lambda r, t: "   Rx    Ry    Rz     T\n" + "".join(f"{row(each, '12.5f')}\n" for each in wide(r, t)),
        "gesamt",
    ),
}
