"""convrot in PyMOL. `__init_plugin__()` registers the commands; each is also a function that returns its result."""

from __future__ import annotations

from typing import Any

from pymol import cmd as _cmd

from convrot_plugin.actions import background, converting, explaining, measuring, mr, questions, rotating
from convrot_plugin.pymol import dialog as _dialog
from convrot_plugin.pymol.console import Commands
from convrot_plugin.pymol.sessions import watch_sessions as _watch_sessions

_commands = Commands()
convrot = _commands.add(_dialog.dialog, name="convrot")
convrot_convert = _commands.add(converting.convert, "30 40 50, ccp4, polar:zx")
convrot_sym = _commands.add(converting.sym, "30 40 50, ccp4, 1hpv, to=polar:zx")
convrot_rotate = _commands.add(rotating.rotate, "1hpv, 30 40 50, phaser, frac=0.1 0.2 0.3")
convrot_show = _commands.add(rotating.show, "30 40 50, ccp4, 1hpv")
convrot_undo = _commands.add(rotating.undo, "1hpv")
convrot_reset = _commands.add(rotating.reset, "1hpv")
convrot_clear = _commands.add(rotating.clear)
convrot_demo = _commands.add(explaining.demo, "30 40 50, ccp4, 1hpv, compare=cns")
convrot_explain = _commands.add(explaining.explain, "euler:zxz:system")
convrot_mr = _commands.add(mr.mr, "phaser.sol, beta blip, data=data.mtz")
convrot_next = _commands.add(mr.next)
convrot_previous = _commands.add(mr.previous)
convrot_solution = _commands.add(mr.solution, "2, mates=1")
convrot_keep = _commands.add(mr.keep, "placed")
convrot_nudge = _commands.add(mr.nudge, "turn=0 0 5, shift=1 0 0")
convrot_refine = _commands.add(mr.refine)
convrot_save = _commands.add(mr.save, "placed.pdb")
convrot_stop = _commands.add(background.stop)
convrot_measure = _commands.add(measuring.measure, "search, placed and chain B, to=phaser")
convrot_axis = _commands.add(measuring.axis, "1tii, onto=z")
convrot_identify = _commands.add(questions.identify, "220 40 60, same_as=30 40 50, convention=ccp4")
convrot_compare = _commands.add(questions.compare, "molrep.doc, mode=self")

__all__ = ["__init_plugin__"]
__all__ += _commands.names()


def __init_plugin__(app: Any = None) -> None:
    """Register the commands and, where there is a window, the entry in the Plugin menu."""
    _watch_sessions(_cmd)
    if _commands.register(_cmd):
        _dialog.add_menu_entry(convrot)
