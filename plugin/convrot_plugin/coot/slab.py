"""Coot's clipping planes, which convrot widens or narrows for its pictures, and puts back."""

from __future__ import annotations

import coot

_FRONT_PER_ZOOM, _BACK_PER_ZOOM = 0.1, 0.3  # Å from the centre, for each unit of clipping and of zoom


class Slab:
    """In perspective, Coot's numbers are distances from the eye, and are left alone."""

    def __init__(self) -> None:
        self._users: tuple[float, float] | None = None
        self._own: tuple[float, float] | None = None

    @staticmethod
    def _now() -> tuple[float, float]:
        return coot.get_clipping_plane_front(), coot.get_clipping_plane_back()

    @property
    def is_own(self) -> bool:
        """Whether it is still as convrot set it."""
        return self._own == self._now()

    def set(self, front: float, back: float) -> None:
        if not coot.use_perspective_projection_state():
            self._users = self._users or self._now()
            coot.set_clipping_front(front)
            coot.set_clipping_back(back)
            self._own = self._now()

    def widen(self, front: float, back: float) -> None:
        self.set(*map(max, self._now(), (front, back)))

    def set_depth(self, front: float, back: float) -> None:
        """Show so many Å before and behind the centre, at the present zoom."""
        self.set(front / (_FRONT_PER_ZOOM * coot.zoom_factor()), back / (_BACK_PER_ZOOM * coot.zoom_factor()))

    def put_back(self) -> None:
        if self._users:
            in_perspective = coot.use_perspective_projection_state()
            coot.set_use_perspective_projection(0)
            self.set(*self._users)
            coot.set_use_perspective_projection(in_perspective)
        self._users = self._own = None
