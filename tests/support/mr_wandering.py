"""A user who steps through MR solutions and moves them in every way, and a record of where each should then lie."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from scipy.spatial.transform import Rotation

from support.data import pdb_coordinates
from support.small_crystal import FIRST, PLACES
from support.solutions import ASTRAY, as_a_set, on_show
from support.wandering import wander

STEP = st.tuples(st.integers(1, 3), st.integers(-3, 3), st.integers(-3, 3))
while_on_show = precondition(lambda self: self.is_on_show)


def wander_among_solutions(host, crystal, walks, steps):
    api, seen = host.api, on_show(host)
    solutions = str(crystal.solutions([(FIRST, PLACES[FIRST])], ASTRAY))

    class AmongSolutions(RuleBasedStateMachine):
        @initialize()
        def start(self):
            host.reset()
            api.convrot_mr(solutions, str(crystal.search), data=str(crystal.data), wait=1, quiet=1)
            self.places, self.number, self.is_on_show = {1: seen.atoms()}, 1, True
            self.first_places, self.density = dict(self.places), {}

        def moved(self, points):
            self.places[self.number] = points

        @rule()
        def step(self):
            self.number, self.is_on_show = api.convrot_next(quiet=1)["solution"], True
            self.first_places.setdefault(self.number, self.places.setdefault(self.number, seen.atoms()))

        @rule(turn=STEP, shift=STEP)
        def nudge(self, turn, shift):
            host.session.review.nudge(Rotation.from_rotvec(turn, degrees=True).as_matrix(), np.array(shift, float))
            centre, self.is_on_show = self.places[self.number].mean(axis=0), True
            self.moved(
                Rotation.from_rotvec(turn, degrees=True).apply(self.places[self.number] - centre) + centre + shift
            )
            assert not host.session.review.record()["verdict"]

        @while_on_show
        @rule(shift=STEP)
        def shift_with_the_hosts_tool(self, shift):
            seen.shift_with_own_tool(shift)
            self.moved(self.places[self.number] + shift)

        @while_on_show
        @rule(shift=STEP)
        def shift_some_residues_with_the_hosts_tool(self, shift):
            before, chain = seen.atoms(), host.session.review.checked.copies[0].model.atoms[0].name
            seen.shift_residues(chain, 20, 30, shift)
            assert 0 < np.count_nonzero(np.abs(seen.atoms() - before).max(axis=1) > 0.5) < len(before)
            self.moved(seen.atoms())

        @precondition(lambda self: self.places[self.number] is not self.first_places[self.number])
        @rule()
        def put_back(self):
            api.convrot_nudge(back=1, quiet=1)
            self.places[self.number], self.is_on_show = self.first_places[self.number], True

        @rule()
        def hide(self):
            host.session.review.hide()
            self.is_on_show = False

        @rule()
        def save(self):
            model, _ = api.convrot_save(str(crystal.folder / "saved.pdb"), quiet=1)
            with open(model) as stream:
                self.check_is_there(pdb_coordinates(stream.read()))

        @rule()
        def keep(self):
            self.check_is_there(host.stored(api.convrot_keep(quiet=1)))

        def check_is_there(self, points):
            np.testing.assert_allclose(as_a_set(points), as_a_set(self.places[self.number]), atol=0.02)

        @invariant()
        def the_solution_lies_where_it_was_left_and_its_density_stays(self):
            if self.is_on_show:
                self.check_is_there(seen.atoms())
                values = seen.values("density", self.first_places[1][::20])
                np.testing.assert_allclose(values, self.density.setdefault(self.number, values), atol=0.02)

    wander(AmongSolutions, walks, steps)
