"""convrot in Coot. `__init_plugin__()` puts the functions in Coot's Python console, and adds the menu."""

from __future__ import annotations

import sys

from convrot_plugin.actions import background, converting, explaining, measuring, mr, questions, rotating
from convrot_plugin.coot import dialog as _dialog
from convrot_plugin.coot.console import command as _command
from convrot_plugin.coot.drawing import has_window as _has_window

convrot_dialog = _command(_dialog.dialog)
convrot_convert = _command(converting.convert)
convrot_sym = _command(converting.sym, active_by_default=True)
convrot_rotate = _command(rotating.rotate, active_by_default=True)
convrot_show = _command(rotating.show)
convrot_undo = _command(rotating.undo)
convrot_reset = _command(rotating.reset)
convrot_clear = _command(rotating.clear)
convrot_demo = _command(explaining.demo)
convrot_explain = _command(explaining.explain)
convrot_mr = _command(mr.mr)
convrot_next = _command(mr.next)
convrot_previous = _command(mr.previous)
convrot_solution = _command(mr.solution)
convrot_keep = _command(mr.keep)
convrot_nudge = _command(mr.nudge)
convrot_refine = _command(mr.refine)
convrot_save = _command(mr.save)
convrot_stop = _command(background.stop)
convrot_measure = _command(measuring.measure)
convrot_axis = _command(measuring.axis, active_by_default=True)
convrot_identify = _command(questions.identify)
convrot_compare = _command(questions.compare)

_functions = {name: function for name, function in globals().items() if name.startswith("convrot_")}
__all__ = ["__init_plugin__"]
__all__ += list(_functions)


def __init_plugin__() -> None:
    vars(sys.modules["__main__"]).update(_functions)
    if _has_window():
        _dialog.add_menu(
            {"Rotations...": convrot_dialog, "Undo the last turn": convrot_undo, "Clear drawings": convrot_clear}
        )
