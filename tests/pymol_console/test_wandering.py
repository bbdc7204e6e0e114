import os

import numpy as np
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, precondition, rule

from support.data import pdb_coordinates
from support.wandering import ANGLES, PICK, Model, Wandering, wander, with_a_model

NAMES = ("m1", "m1_placed", "m", "m12", "other")  # PyMOL takes the start of a name for the name


def test_no_mix_of_commands_misplaces_an_atom(cmd, tmp_path):
    from convrot_plugin.pymol import console

    class InPymol(Wandering):
        api, session = cmd, property(lambda _: console.session_of())

        @initialize(matrix_mode=st.sampled_from([0, 0, 1]))
        def start(self, matrix_mode):
            self.session.end()
            cmd.reinitialize()
            console._sessions.clear()
            cmd.set("matrix_mode", matrix_mode)
            cmd.load(os.path.expandvars("$PYMOL_DATA/demo/pept.pdb"), "m1")
            cmd.alter("m1", "chain = 'AB'[resv > 6]")
            cmd.sort()
            self.text, self.frame = cmd.get_pdbstr("m1"), 1
            in_b = np.array([atom.chain == "B" for atom in cmd.get_model("m1").atom])
            self.models.append(Model("m1", cmd.get_coords("m1")[None].astype(float), in_b, np.ones(len(in_b), bool)))

        def read(self, model):
            assert cmd.count_states(f"%{model.name}") == len(model.points)
            return np.array([cmd.get_coords(f"%{model.name}", n + 1) for n in range(len(model.points))], float)

        def selection(self, model, only_b):
            return model.name + " and chain B" * only_b

        def free_name(self, n=0):
            free = [name for name in NAMES if name not in cmd.get_names()]
            return free[n % len(free)]

        def copy_of(self, model):
            cmd.copy(name := self.free_name(), model.name)
            return name

        def delete(self, model):
            cmd.delete(model.name)

        def check_tidy(self):
            assert sorted(cmd.get_names()) == sorted(model.name for model in self.models)

        @with_a_model
        @rule(n=PICK, name=PICK)
        def rename(self, n, name):
            model, name = self.pick(n), self.free_name(name)
            cmd.set_name(model.name, name)
            model.name = name

        @precondition(lambda self: self.models and not any(model.is_protected for model in self.models))
        @rule(angles=ANGLES, only_b=st.booleans())
        def turn_all(self, angles, only_b):
            cmd.convrot_rotate("chain B" if only_b else "all", angles, "ccp4", shift="1 0 0", quiet=1)
            self.expect_turn(self.models, None, only_b, angles, 1)

        @with_a_model
        @rule(n=PICK, angles=ANGLES, only_b=st.booleans())
        def turn_the_state_on_show(self, n, angles, only_b):
            model = self.pick(n)
            if not model.is_protected:
                cmd.convrot_rotate(self.selection(model, only_b), angles, "ccp4", shift="1 0 0", state=-1, quiet=1)
                self.expect_turn([model], [(self.frame - 1) % len(model.points)], only_b, angles, 1)

        @with_a_model
        @rule(n=PICK)
        def load_a_state(self, n):
            """Up to two, so that every model has a state on show."""
            model = self.pick(n)
            if len(model.points) == 1:
                cmd.read_pdbstr(self.text, model.name, state=2, zoom=0)
                model.points = np.vstack([model.points, cmd.get_coords(model.name, 2)[None]])
                self.frame = cmd.get_state()

        @rule(frame=st.integers(1, 2))
        def change_frame(self, frame):
            cmd.frame(frame)
            self.frame = cmd.get_state()

        @with_a_model
        @rule(n=PICK, onto=PICK)
        def align(self, n, onto):
            mobile, target = self.pick(n), self.pick(onto)
            if mobile is not target and not mobile.is_protected:
                cmd.align(mobile.name, target.name, cycles=0, mobile_state=1, target_state=1)
                mobile.points = self.read(mobile)

        @with_a_model
        @rule(n=PICK, protected=st.booleans())
        def protect(self, n, protected):
            model = self.pick(n)
            (cmd.protect if protected else cmd.deprotect)(f"{model.name} and resi 8")
            model.is_protected = protected

        @with_a_model
        @rule()
        def save_the_atoms(self):
            cmd.save(str(tmp_path / "all.pdb"), state=1)
            wanted = np.vstack([model.points[0] for model in self.models])
            saved = pdb_coordinates((tmp_path / "all.pdb").read_text())
            np.testing.assert_allclose(np.sort(saved, axis=0), np.sort(wanted, axis=0), atol=6e-3)

        @with_a_model
        @rule(anew=st.booleans())
        def save_and_reload(self, anew):
            cmd.save(str(tmp_path / "all.pse"))
            cmd.reinitialize()
            if anew:
                console._sessions.clear()
                self.turns = []
            cmd.load(str(tmp_path / "all.pse"))
            self.is_showing = False

        @invariant()
        def only_a_preview_hides_a_model_and_none_changes_the_frame(self):
            if self.models and not self.is_showing:
                assert {model.name for model in self.models} <= set(cmd.get_names(enabled_only=1))
                assert cmd.get("orthoscopic") == "off"
            if any(len(model.points) > 1 for model in self.models):
                assert cmd.get_state() == self.frame

    wander(InPymol, walks=25, steps=30)
