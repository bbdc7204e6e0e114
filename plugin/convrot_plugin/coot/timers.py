"""Timers in Coot's event loop, and time for convrot's threads to run.

Coot keeps Python's interpreter lock while it waits for the user. A thread would then run only during the moments in
which Coot calls Python, and a search of seconds would take minutes. So while such a thread lives, Coot does its waiting
in a Python function that sleeps, which lets go of the lock.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

from convrot_plugin.viewer import WORKER_THREAD

_NAP = 0.01  # seconds: the longest that an event waits for it


def repeat(seconds: float, tick: Callable[[], bool]) -> None:
    """Call `tick` every so many seconds, after any redrawing, until it returns False."""
    from gi.repository import GLib

    GLib.timeout_add(round(1000 * seconds), tick, priority=GLib.PRIORITY_DEFAULT_IDLE)
    GLib.idle_add(_let_workers_run, priority=GLib.PRIORITY_LOW)


def _let_workers_run() -> bool:
    """Sleep for a moment if a worker is computing. Returns whether to be called again."""
    is_working = any(thread.name == WORKER_THREAD for thread in threading.enumerate())
    if is_working:
        time.sleep(_NAP)
    return is_working
