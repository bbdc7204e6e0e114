"""Long work that leaves the viewer alive: a thread computes, and the host's event loop takes the results."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from threading import Event, Thread
from typing import TypeVar

from convrot.errors import ConvrotError, collected_notes, note, system_refusals
from convrot_plugin.actions.session import Session
from convrot_plugin.viewer import WORKER_THREAD

WORK = "work"  # the activity of a long check or search
SIDE_WORK = "side work"  # that of a short job beside it, such as making one solution's maps
_POLL = 0.05  # seconds
Item = TypeVar("Item")


def work_through(
    session: Session,
    items: Iterator[Item],
    take: Callable[[Item], None],
    finish: Callable[[bool], None],
    wait: bool = False,
    activity: str = WORK,
) -> None:
    """Call `take` with each item, and then `finish`, which is told whether all came. `items` must not touch the host.

    With `wait`, or where there is no event loop, it is all done before this returns. Otherwise its notes and its
    refusal are printed, and passed to the dialog.
    """
    arrived: deque[Item] = deque()
    stopped, complete = Event(), Event()
    refusals: list[ConvrotError] = []
    notes: list[str] = []

    def compute() -> None:
        try:
            with collected_notes() as made, system_refusals():
                for item in items:
                    if stopped.is_set():
                        return
                    arrived.append(item)
            complete.set()
        except ConvrotError as refusal:
            refusals.append(refusal)
        finally:
            notes.extend(made)
            getattr(items, "close", list)()  # a generator then ends the work that it had started ahead

    def tick() -> bool:
        if stopped.is_set() or session.is_in_command:
            return not stopped.is_set()
        running, all_notes = worker.is_alive(), []
        try:
            with session.command(by_user=False) as all_notes:
                while arrived and not stopped.is_set():
                    take(arrived.popleft())
                if not running and not stopped.is_set():
                    for message in notes:
                        note(message)
                    session.end(activity)
        except ConvrotError as refusal:
            refusals.append(refusal)
            if not stopped.is_set():
                session.end(activity)
        session.say(f"Error: {refusal}" for refusal in refusals if stopped.is_set())
        if session.on_late_message and (all_notes or (refusals and stopped.is_set())):
            session.on_late_message(all_notes, str(refusals[0]) if refusals else "")
        return not stopped.is_set()

    def stop() -> None:
        stopped.set()
        finish(complete.is_set() and not arrived)

    session.end(activity)
    worker = Thread(target=compute, name=WORKER_THREAD, daemon=True)
    if not wait and session.viewer.repeat(_POLL, tick):
        session.begin(activity, stop)
        worker.start()
    else:
        for item in items:
            take(item)
        finish(True)


def stop(session: Session) -> bool:
    """Stop the scoring or searching that is under way. What is done stays. Returns whether any was."""
    return any([session.end(WORK), session.end(SIDE_WORK)])
