"""A right, a misplaced and a wrong solution of Phaser's tutorial case, from amplitudes alone, inside each host."""

import subprocess
from pathlib import Path

import numpy as np

from support.beta_blip import BETA, BETA_FRAC, BLIP, BLIP_FRAC, B
from support.data import pdb_coordinates, shared
from support.live import this_host
from support.oracle import ccp4

WIDTH, HEIGHT = 720, 600  # of a panel


def write_solutions():
    """Phaser's; the same with the wrong screw axis; and each model turned by the transpose, on the same spot."""
    right, transposed, centres = "", "", []
    line = "SOLU 6DIM ENSE {} EULER {} {} {} FRAC {:.3f} {:.3f} {:.3f}\n"
    for name, angles, frac in (("beta", BETA, BETA_FRAC), ("blip", BLIP, BLIP_FRAC)):
        centre = pdb_coordinates(shared(f"beta_blip/{name}.pdb").read_text()).mean(axis=0)
        centres.append(ccp4(*angles) @ centre + B @ frac)
        right += line.format(name, *angles, *frac)
        same_spot = np.linalg.solve(B, centres[-1] - ccp4(*angles).T @ centre)
        transposed += line.format(name, *(-angle for angle in angles[::-1]), *same_spot)
    solutions = (("P 32 2 1", right), ("P 31 2 1", right), ("P 32 2 1", transposed))
    Path("three.sol").write_text("".join(f"SOLU SET\nSOLU SPAC {group}\n{copies}" for group, copies in solutions))
    return centres


def joined(name, panels):
    subprocess.run(
        ["convert", *panels, "-bordercolor", "gray60", "-border", "1", "+append", "+repage", name], check=True
    )
    for panel in panels:
        panel.unlink()


def each_panel(host, host_name):
    """Shows each solution whole, and then a right and a wrong one close up. Yields a file name for each."""
    beta, blip = write_solutions()
    right = (beta - blip) / np.linalg.norm(beta - blip)
    up = np.cross(right, (0.8, 0.1, 0.6))
    up /= np.linalg.norm(up)
    models = [host.load(shared(f"beta_blip/{name}.pdb")) for name in ("beta", "blip")]
    host.session.viewer.turn_view(np.array([right, up, np.cross(right, up)]))
    host.api.convrot_mr("three.sol", models, data=str(shared("beta_blip/beta_blip_P3221.mtz")), wait=1)
    panels = [Path(f"panel{number}.png") for number in (1, 2, 3)]
    for number, panel in enumerate(panels, 1):
        host.api.convrot_solution(number)
        host.api.convrot_solution(go="whole", mesh=hasattr(host, "cmd"))  # Coot's ball of density would hide half
        yield str(panel)
    joined(f"mr_{host_name}.png", panels)
    for number, panel in zip((1, 3), panels):
        host.api.convrot_solution(number, mesh=1, level=1.3, go="helix")
        yield str(panel)
    joined(f"mr_close_{host_name}.png", panels[:2])


def in_pymol():
    host = this_host()
    cmd = host.cmd
    for setting, value in {"ray_shadows": 0, "opaque_background": 1, "ambient": 0.3, "antialias": 2}.items():
        cmd.set(setting, value)
    cmd.bg_color("white")
    cmd.viewport(WIDTH, HEIGHT)
    host.spin(1)
    for panel in each_panel(host, "pymol"):
        host.spin(1)  # a label gets its background when it is first painted
        cmd.png(panel, WIDTH, HEIGHT, ray=1)


def in_coot():
    from convrot_plugin.coot.solutions import graphics_overlay

    host, view = this_host(), graphics_overlay()
    window = view.get_root()
    size = (WIDTH + window.get_width() - view.get_width(), HEIGHT + window.get_height() - view.get_height())
    search = ["xdotool", "search", "--onlyvisible", "--name", "^Coot"]
    (identity,) = subprocess.run(search, capture_output=True, text=True, check=True).stdout.split()
    subprocess.run(["xdotool", "windowmove", identity, "0", "0", "windowsize", identity, *map(str, size)], check=True)
    host.spin(1)
    for panel in each_panel(host, "coot"):
        host.spin(6)  # until Coot's own mark of a new centre has faded
        bounds = view.compute_bounds(window)[1]
        crop = f"{view.get_width()}x{view.get_height()}+{bounds.get_x():.0f}+{bounds.get_y():.0f}"
        subprocess.run(["import", "-window", identity, "-crop", crop, "+repage", panel], check=True)
