"""A user who mixes convrot's commands with the host's own, and a record of where every atom should then be."""

import os
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from convrot import ConvrotError
from convrot.motion import Motion, Request
from convrot_plugin.actions.arguments import InViewer
from convrot_plugin.actions.previews import Showing
from support.oracle import ccp4

PICK = st.integers(0, 11)
ANGLES = st.tuples(st.integers(10, 170), st.integers(10, 170), st.integers(10, 170))
with_a_model = precondition(lambda self: self.models)


@dataclass(eq=False)
class Model:
    name: str
    points: np.ndarray  # (states, atoms, 3)
    in_b: np.ndarray  # which atoms are of chain B
    is_there: np.ndarray  # which have not been deleted
    is_protected: bool = False


@dataclass(eq=False)
class Turn:
    command: int
    model: Model
    where: tuple  # states and atoms
    before: np.ndarray
    after: np.ndarray


class Wandering(RuleBasedStateMachine):
    """A host adds `api`, `session`, `read`, `selection`, `copy_of`, `delete` and `check_tidy`, and rules of its own."""

    def __init__(self):
        super().__init__()
        self.models, self.turns, self.commands, self.is_showing = [], [], 0, False

    def pick(self, n):
        return self.models[n % len(self.models)]

    def expect_turn(self, models, states, only_b, angles, shift):
        self.commands, self.is_showing = self.commands + 1, False
        for model in models:
            where = np.ix_(states or range(len(model.points)), np.flatnonzero(model.in_b | (not only_b)))
            before = model.points[where]
            model.points[where] = before @ ccp4(*angles).T + (shift, 0, 0)
            self.turns.append(Turn(self.commands, model, where, before, model.points[where]))

    @with_a_model
    @rule(n=PICK, only_b=st.booleans(), angles=ANGLES, shift=st.integers(-9, 9))
    def turn(self, n, only_b, angles, shift):
        model = self.pick(n)
        if model.is_protected:
            with pytest.raises(ConvrotError, match="protected"):
                self.api.convrot_rotate(self.selection(model, only_b), angles, "ccp4")
        else:
            self.api.convrot_rotate(self.selection(model, only_b), angles, "ccp4", shift=[shift, 0, 0], quiet=1)
            self.expect_turn([model], None, only_b, angles, shift)
        self.is_showing = False

    def rehearse(self, turns):
        """Where the atoms would end, and the turns whose atoms have been moved or deleted by other means."""
        ends, spoilt = {model: model.points.copy() for model in self.models}, []
        for turn in reversed(turns):
            there = turn.model.is_there[turn.where[1][0]]
            if turn.model in ends and np.abs(ends[turn.model][turn.where] - turn.after)[:, there].max() < 0.01:
                ends[turn.model][turn.where] = turn.before
            else:
                spoilt.append(turn)
        return ends, spoilt

    @rule(n=st.none() | PICK, everything=st.booleans())
    def undo_or_reset(self, n, everything):
        model = self.pick(n) if self.models and n is not None else None
        command, self.is_showing = self.api.convrot_reset if everything else self.api.convrot_undo, False
        known = [turn for turn in self.turns if model in (None, turn.model)]
        wanted = [turn for turn in known if everything or turn.command == known[-1].command]
        ends, spoilt = self.rehearse(wanted)
        present = [turn for turn in wanted if turn.model in self.models]
        blocked = [turn for turn in present if turn in spoilt] if present else wanted
        if wanted and not blocked:
            command(model and model.name, quiet=1)
            for each, points in ends.items():
                each.points = points
        else:
            with pytest.raises(ConvrotError, match="nothing has moved" if wanted else "nothing to undo"):
                command(model and model.name)
            theirs = [turn for turn in self.turns if turn.model in [each.model for each in blocked]]
            wanted = blocked + self.rehearse(theirs)[1]
        self.turns = [turn for turn in self.turns if turn not in wanted]

    @with_a_model
    @rule(n=PICK, only_b=st.booleans(), angles=ANGLES)
    def preview(self, n, only_b, angles):
        selection, self.is_showing = self.selection(self.pick(n), only_b), True
        showing = Showing(self.session, selection, InViewer(self.session.viewer, selection))
        showing.preview(Request(Motion(ccp4(*angles), np.ones(3))))

    @with_a_model
    @rule(n=PICK, only_b=st.booleans(), angles=ANGLES, count=st.integers(1, 2))
    def demo(self, n, only_b, angles, count):
        selection, self.is_showing = self.selection(self.pick(n), only_b), True
        showing = Showing(self.session, selection, InViewer(self.session.viewer, selection), count)
        showing.demonstrate([Motion(ccp4(*angles), np.zeros(3))] * count, 2.5)

    @rule()
    def clear(self):
        self.api.convrot_clear()
        self.is_showing = False
        self.check_tidy()

    @precondition(lambda self: 0 < len(self.models) < 4)
    @rule(n=PICK)
    def copy(self, n):
        model = self.pick(n)
        copy = Model(self.copy_of(model), model.points.copy(), model.in_b, model.is_there.copy(), model.is_protected)
        self.models.append(copy)

    @precondition(lambda self: len(self.models) > 1)
    @rule(n=PICK)
    def delete_one(self, n):
        self.delete(self.pick(n))
        self.models.remove(self.pick(n))

    @invariant()
    def every_atom_is_where_it_should_be(self):
        for model in self.models:
            np.testing.assert_allclose(self.read(model), model.points[:, model.is_there], atol=5e-3)


def wander(machine, walks, steps):
    """CONVROT_WALKS=500 makes it a long run."""
    options = {"derandomize": True, "deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
    walks = int(os.environ.get("CONVROT_WALKS", walks))
    run_state_machine_as_test(machine, settings=settings(max_examples=walks, stateful_step_count=steps, **options))
