"""Builds the handbook's PDF. Its tables and figures come from the code, so they cannot disagree with it."""

import json
import re
from pathlib import Path

import numpy as np
import typst

import convrot
from convrot.conventions.euler import TRIPLES
from convrot.crystal.cell import FRAMES
from convrot.help import HANDBOOK
from convrot.help.explaining import program_rows
from convrot.help.formulas import formulas
from convrot.motion import Motion
from convrot.scene.figure import built_in_shape
from convrot.scene.rotation import pose_after, rotation_scene, steps_so_far
from convrot.scene.shapes import BLUE, GREY, Colour, Label, arrow, moved, segment
from convrot.scene.stage import Stage
from convrot.text.typed import parse_rotation

SOURCE = Path(__file__).resolve().parents[1] / "docs" / "handbook" / "handbook.typ"
INK, GHOST = Colour("ink", (0.2, 0.2, 0.24)), Colour("ghost", (0.85, 0.85, 0.87))
ORIGIN = np.zeros(3)


def projected(shapes, towards=(1, 0.45, 0.42)):
    """Flat shapes, the far ones first, as seen from `towards` with z up."""
    depth = np.array(towards) / np.linalg.norm(towards)
    right = np.cross((0, 0, 1), depth) / np.hypot(*depth[:2])
    view = np.array([right, -np.cross(depth, right), depth])
    flat = []
    for shape in shapes:
        points, colour = np.atleast_2d(shape[0]) @ view.T, [round(255 * part) for part in shape.colour.rgb]
        if isinstance(shape, Label):
            flat.append((np.inf, {"text": shape.text, "at": points[0, :2].tolist(), "colour": colour}))
            continue
        shaft = points[:-1] if shape.head else points
        drawn = {"line": shaft[:, :2].tolist(), "width": 2 * shape.radius, "colour": colour}
        if shape.head:
            neck, tip = points[-2:, :2]
            along = (tip - neck) / max(np.linalg.norm(tip - neck), 1e-9)
            across = np.array([-along[1], along[0]]) * shape.head
            drawn["head"] = [
                (neck + across).tolist(),
                (neck + along * 2.4 * shape.head).tolist(),
                (neck - across).tolist(),
            ]
        flat.append((-np.inf if shape.colour == GHOST else points[:, 2].mean(), drawn))
    return [drawn for _, drawn in sorted(flat, key=lambda each: each[0])]


def rotation_figure(name, values, progress=3, without=(), **view):
    rotation = parse_rotation(values, convrot.convention(name))
    scene = rotation_scene(rotation, ORIGIN, 1.0, progress)
    pose = Motion(pose_after(steps_so_far(rotation, progress)).object, ORIGIN)
    shapes = [shape for part, shapes in scene.parts.items() if part not in without for shape in shapes]
    figure = moved(built_in_shape(ORIGIN, 1.0, INK, 0.035), pose)
    return projected([*built_in_shape(ORIGIN, 1.0, GHOST, 0.035), *figure, *shapes], **view)


def cell_figure(code):
    edges = convrot.orthogonalization((0.95, 1.05, 0.9, 76, 104, 112), code).T
    shapes = Stage(ORIGIN, 1.0).triad(np.eye(3), ("x", "y", "z"), GREY, 1.55)
    for n, (edge, name) in enumerate(zip(edges, "abc")):
        others = np.delete(edges, n, axis=0)
        shapes += [segment(start, start + edge, GHOST, 0.008) for start in (*others, others.sum(axis=0))]
        shapes += [arrow(ORIGIN, edge, BLUE, 0.016), Label(0.8 * edge - 0.2 * others.sum(axis=0), name, BLUE)]
    return projected(shapes)


def as_math(text):
    text = re.sub(r"\br(\d\d)", r"r_(\1)", re.sub(r"\b([csκ])(\d)", r"\1_\2", text))
    return re.sub(r"\bR([xyz])", r"R_\1 ", text).replace("atan2", 'op("atan2")').replace("hypot", 'op("hypot")')


def euler_entry(axes):
    convention = convrot.convention(f"euler:{axes}:fixed")
    found = formulas(convention.form)
    matrix = "mat(" + "; ".join(", ".join(row) for row in found.matrix) + ")"
    return {
        "axes": axes,
        "product": as_math(convention.formula),
        "matrix": as_math(matrix),
        "back": list(map(as_math, found.back)),
    }


def contents():
    figures = {
        "object": rotation_figure("cosines", (1, 0, 0, 50), towards=(1, 0.8, 0.45)),
        "system": rotation_figure("polar:xy:system", (0, 0, 50), without=["steps"], towards=(1, 0.8, 0.45)),
        "whole": rotation_figure("cosines", convrot.convert((50, 35, 70), "ccp4", "cosines"), towards=(1, 0.12, 0.3)),
        "plus": rotation_figure("cosines", (0, 0, 1, 120)),
        "minus": rotation_figure("polar:zx:-", (0, 0, 120), without=["steps"]),
        "polar": rotation_figure("polar:zx", (45, 75, 110)),
        "cosines": rotation_figure("cosines", convrot.convert((45, 75, 110), "polar:zx", "cosines")),
        **{f"{frame}{n}": rotation_figure(f"euler:zyz:{frame}", (50, 35, 70), n, ["l"], towards=(1, 0.12, 0.3))
           for frame in ("fixed", "moving", "system") for n in (1, 2, 3)},
        **{f"cell{code}": cell_figure(code) for code in (1, 5)},
    }  # fmt: skip
    example = [[name, "  ".join(f"{value:.4g}" for value in convrot.convert((30, 40, 50), "ccp4", name))]
               for name in ("ccp4", "cns", "relion", "polar:zx", "cosines", "quaternion")]  # fmt: skip
    frames = [[str(code), x, f"{axis} along {along}"] for code, (x, axis, along) in FRAMES.items()]
    return {
        "figures": figures,
        "euler": list(map(euler_entry, TRIPLES)),
        "programs": program_rows(),
        "frames": frames,
        "example": example,
    }


def build():
    return typst.compile(
        str(SOURCE),
        root=str(SOURCE.parents[2]),
        sys_inputs={"contents": json.dumps(contents())},
        ignore_system_fonts=True,
    )


if __name__ == "__main__":
    HANDBOOK.write_bytes(build())
    print(f"wrote {HANDBOOK}")
