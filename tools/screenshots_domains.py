"""The picture of adenylate kinase's domains, in both hosts. It needs ../shared/data."""

from screenshots import photograph

from support.data import shared
from support.hands import opened
from support.live import this_host


def find_domains():
    host = this_host()
    for name in ("4ake", "1ake"):
        host.load(shared(f"conformations/{name}.pdb"))
    hands = opened(host)
    page = hands.page("Measure")
    for control, name in ((page.mobile, "4ake"), (page.onto, "1ake")):
        hands.choose(control, next(each for each in control.options if name in each))
    hands.press(page.find_domains)
    host.wait_for(lambda: page.rows.rows)
    return host


def in_pymol():
    from demo import make_room_for_dialog

    make_room_for_dialog()
    host = find_domains()
    host.cmd.bg_color("white")
    photograph(host, "domains_pymol.png")


def in_coot():
    photograph(find_domains(), "domains_coot.png")
