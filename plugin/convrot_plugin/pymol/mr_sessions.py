"""The MR solutions in a saved PyMOL session, so that the work goes on when it is opened again."""

from __future__ import annotations

from convrot.errors import ConvrotError
from convrot.scene.placements import Caption
from convrot.scene.shapes import GREY
from convrot_plugin.actions.session import Session
from convrot_plugin.pymol.sessions import SessionData

KEY = "convrot_mr"  # in PyMOL's session; it holds text in the format of actions/saved_review.py


def store_review(session: Session, saved: SessionData) -> None:
    """Add the review to a session that PyMOL is saving."""
    if session.review is not None and "partial" not in saved:
        from convrot_plugin.actions.saved_review import review_text

        try:
            with session.command(by_user=False):
                saved[KEY] = review_text(session.review)
        except ConvrotError as refusal:
            session.say([f"Note: the MR solutions are saved only as a picture: {refusal}"])


def restore_review(session: Session, loaded: SessionData) -> None:
    """Go on with the review of a session that PyMOL has just loaded, in place of any that was there."""
    if "partial" in loaded:
        return
    if session.review is not None:
        session.review.abandon()
    if KEY not in loaded:
        return
    text = loaded[KEY]
    try:
        with session.command():
            from convrot_plugin.actions.saved_review import reopen_review

            reopen_review(session, text.decode() if isinstance(text, bytes) else text)
    except ConvrotError as refusal:
        session.say([f"Error: {refusal}"])
        if session.viewer.solutions.has_model():
            session.viewer.solutions.write(Caption(GREY, "Only a picture", [f"Error: {refusal}."], []))
