"""Long work that leaves the viewer alive: a thread computes, and the host's event loop takes the results."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from threading import Event, Thread
from typing import TypeVar

from convrot.errors import ConvrotError, collected_notes, note, system_refusals
from convrot_plugin.actions.session import Session

WORK = "work"  # the activity
_POLL = 0.05  # seconds
Item = TypeVar("Item")


def work_through(
    session: Session,
    items: Iterator[Item],
    take: Callable[[Item], None],
    finish: Callable[[bool], None],
    wait: bool = False,
) -> None:
    """`take` each item, then `finish`, told whether all came. `items` must not touch the host.

    With `wait`, or where there is no event loop, it is all done before this returns.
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
        if stopped.is_set():
            return False
        running = worker.is_alive()
        with session.command(by_user=False):
            while arrived and not stopped.is_set():
                take(arrived.popleft())
            if not running:
                for message in notes:
                    note(message)
                session.say(f"Error: {refusal}" for refusal in refusals)
                session.end(WORK)
        return running

    def stop() -> None:
        stopped.set()
        finish(complete.is_set() and not arrived)

    session.end(WORK)
    worker = Thread(target=compute, daemon=True)
    if not wait and session.viewer.repeat(_POLL, tick):
        session.begin(WORK, stop)
        worker.start()
    else:
        for item in items:
            take(item)
        finish(True)


def stop(session: Session) -> bool:
    """Stop the scoring or searching that is under way. What is done stays. Returns whether any was."""
    return session.end(WORK)
