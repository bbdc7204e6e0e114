"""Remakes screenshots/ from the real hosts, under Xvfb. The pictures of MR need ../shared/data."""

import shutil
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from demo import VALUES, load_protein, make_room_for_dialog

from convrot.conventions import names
from convrot.text.typed import parse_rotation
from convrot_plugin.actions.arguments import InViewer
from convrot_plugin.actions.previews import aim_at_demo
from support import hosts
from support.data import PROJECT
from support.hands import opened
from support.live import this_host
from support.oracle import ccp4

RUNS = (
    (hosts.with_pymol, "pymol", "screenshots:figures", hosts.SCREEN),
    (hosts.with_pymol, "pymol", "screenshots:animation", hosts.SCREEN),
    (hosts.with_pymol, "pymol", "screenshots:misreading", hosts.SCREEN),
    (hosts.with_pymol, "pymol", "screenshots:dialog_in_pymol", hosts.SCREEN),
    (hosts.with_coot, "coot", "screenshots:dialog_in_coot", hosts.SCREEN),
    (hosts.with_pymol, "pymol", "screenshots_domains:in_pymol", hosts.SCREEN),
    (hosts.with_coot, "coot", "screenshots_domains:in_coot", hosts.SCREEN),
    (hosts.with_pymol, "pymol", "screenshots_mr:in_pymol", "1400x1100"),
    (hosts.with_coot, "coot", "screenshots_mr:in_coot", "1400x1100"),
)


def photograph(host, name, box=None):
    host.spin(3)
    crop = ["-crop", "{2}x{3}+{0}+{1}".format(*box), "+repage"] if box else []
    subprocess.run(["import", "-window", "root", *crop, name], check=True)
    return name


def joined(name, panels, across, gap=0):
    subprocess.run(["montage", *panels, "-tile", f"{across}x", "-geometry", f"+{gap}+{gap}", name], check=True)
    for panel in panels:
        Path(panel).unlink()


def figures():
    host = this_host()
    cmd, viewer = host.cmd, host.session.viewer
    load_protein(cmd)

    def render(path, background, size=(760, 720)):
        cmd.bg_color(background)
        cmd.png(path, *size, ray=1)
        return path

    for name, values, convention in (("euler_steps", VALUES, "ccp4"), ("polar_angles", "50 70 110", "polar:zx")):
        aim_at_demo(viewer, [parse_rotation(values, names.convention(convention))], InViewer(viewer, "1hpv"), (1, 1))
        if name == "polar_angles":  # or else the arc of κ is seen from its edge
            viewer.turn_view(ccp4(17, 62, 90).T)
        cmd.convrot_show(values, convention, "1hpv")
        joined(f"{name}.png", [render("a.png", "white"), render("b.png", "black")], 2)

    cmd.convrot_demo(VALUES, "ccp4", "1hpv", compare="euler:xyz:fixed")
    host.wait_for(lambda: host.toolkit.form.state.demo.progress == 3)
    viewer.look_at(viewer.view_centre(), 0.6 * viewer.view_radius())
    cmd.turn("y", -14)
    for progress in (2, 3):  # so that the labels are spread for this zoom
        host.toolkit.form.pages["Learn"].progress.edit(progress)
    for side in (1, 2):
        cmd.set("label_size", 13, f"convrot.preview{side}.labels")
    render("comparison.png", "white", (1520, 780))


def animation():
    """Write the Demo as an animated GIF, from the frames that PyMOL's own mpng writes."""
    host = this_host()
    cmd, frames = host.cmd, Path("frames")
    load_protein(cmd)
    cmd.bg_color("white")
    cmd.viewport(440, 420)
    host.spin(1)
    cmd.convrot_demo(VALUES, "ccp4", "1hpv", frames=46)
    cmd.mstop()
    cmd.set("label_size", 14, "convrot.movie.labels")
    cmd.set("ray_trace_frames", 1)
    frames.mkdir()
    cmd.mpng(str(frames / "demo"), modal=0, width=440, height=420)
    first, *middle, last = sorted(frames.iterdir())
    timed = ["-delay", "80", first, "-delay", "11", *middle, "-delay", "200", last]  # in hundredths of a second
    smaller = ["-alpha", "off", "+dither", "-remap", "palette.gif", "-layers", "Optimize"]
    subprocess.run(["convert", first, last, "-append", "+dither", "-colors", "96", "palette.gif"], check=True)
    subprocess.run(["convert", *timed, *smaller, "-loop", "0", "demo.gif"], check=True)
    Path("palette.gif").unlink()


def misreading():
    host = this_host()
    cmd = host.cmd
    load_protein(cmd)
    cmd.bg_color("white")
    cmd.viewport(900, 520)
    host.spin(1)
    host.session.room_in_view = lambda: (900 / 520, 1)
    cmd.convrot_demo(VALUES, "ccp4", "1hpv", misread="cns", frames=2)
    cmd.mstop()
    cmd.frame(2)
    cmd.set("label_size", 13, "convrot.movie.labels")
    cmd.png("misread.png", 1350, 780, ray=1)
    subprocess.run(["mogrify", "-trim", "-bordercolor", "white", "-border", "20", "+repage", "misread.png"], check=True)


def end_of_demo(host, name):
    hands = opened(host)
    host.spin(1)
    hands.page("Learn").progress.edit(3)
    photograph(host, name)
    return hands


def dialog_in_pymol():
    from demo_mr import write_case

    host = this_host()
    load_protein(host.cmd)
    make_room_for_dialog()
    hands, panels = end_of_demo(host, "pymol_dialog.png"), []

    def add_panel(title):
        hands.page(title)
        panels.append(photograph(host, f"{list(hands.form.pages).index(title)}.png", hands._box(hands.toolkit.window)))

    search, solutions, data = write_case(".")
    for title in ("Learn", "Convert", "Crystal"):
        add_panel(title)
    page = hands.page("Lists")
    page.file.edit(str(solutions))
    page.input.convention.edit("ccp4")
    add_panel("Lists")
    page = hands.page("Measure")
    page.question.edit(page.question.options[1])
    page.find.edit()
    add_panel("Measure")
    page = hands.page("Check MR")
    for field, text in ((page.solutions, solutions), (page.input.convention, "ccp4"), (page.data, data)):
        field.edit(str(text))
    page.models[0].edit(host.load(search))
    page.check.edit()
    host.wait_for(lambda: host.session.review and not host.session.review.is_scoring)
    add_panel("Check MR")
    joined("pages.png", sorted(panels), 3, gap=6)


def dialog_in_coot():
    host = this_host()
    whole = host.load(host.protein)
    host.coot.set_molecule_name(host.coot.new_molecule_by_atom_selection(int(whole), "//A"), "chain_A")
    host.delete(whole)
    end_of_demo(host, "coot_dialog.png")


def main():
    """With arguments, only the runs whose names hold one of them."""
    for place, host, function, screen in RUNS:
        if any(word in function for word in sys.argv[1:] or [""]):
            with place() as machine:
                status, log = hosts.call_inside(machine, host, function, screen=screen)
                if status:
                    sys.exit(log[-3000:])
                for picture in [*machine.home.glob("*.png"), *machine.home.glob("*.gif")]:
                    if picture.suffix == ".png":
                        subprocess.run(["mogrify", "-strip", "-depth", "8", picture], check=True)
                    print("wrote", shutil.copy(picture, PROJECT / "screenshots"))


if __name__ == "__main__":
    main()
