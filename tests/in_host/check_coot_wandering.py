import numpy as np
from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule

from support.data import pdb_anisou
from support.made_models import made_model, written
from support.wandering import PICK, Model, Wandering, wander, with_a_model

RUNS = "coot"


def test_no_mix_of_commands_misplaces_an_atom_in_coot(host, tmp_path):
    coot = host.coot

    class InCoot(Wandering):
        api, session = host.api, host.session

        @initialize(models=st.integers(1, 2), anisou=st.booleans())
        def start(self, models, anisou):
            host.reset()
            made = made_model(models=models, anisou=anisou)
            name, atoms = host.load(written(made, tmp_path / "made.pdb")), list(made[0].all())
            self.numbers = np.array([each.residue.seqid.num for each in atoms])
            points, in_b = (
                host.stored(name).reshape(models, -1, 3),
                np.array([each.chain.name == "B" for each in atoms]),
            )
            self.models.append(Model(name, points, in_b, np.ones(len(in_b), bool)))
            self.anisou = anisou and np.trace(pdb_anisou(host.saved(name))[0])

        def read(self, model):
            if self.anisou:
                assert abs(np.trace(pdb_anisou(host.saved(model.name))[0]) - self.anisou) < 2e-3
            return host.stored(model.name).reshape(len(model.points), -1, 3)

        def selection(self, model, only_b):
            return model.name + "/B" * only_b

        def copy_of(self, model):
            coot.set_mol_displayed(copy := coot.copy_molecule(int(model.name)), 1)
            return str(copy)

        def delete(self, model):
            host.delete(model.name)

        def check_tidy(self):
            assert host.inventory() == sorted(int(model.name) for model in self.models)
            assert all(coot.mol_is_displayed(imol) for imol in host.inventory())

        @with_a_model
        @rule(n=PICK, name=st.sampled_from(["placed", "m 1.pdb"]))
        def rename(self, n, name):
            coot.set_molecule_name(int(self.pick(n).name), name)

        @with_a_model
        @rule(n=PICK)
        def translate(self, n):
            coot.translate_molecule_by(int(self.pick(n).name), 1, 0, 0)
            self.pick(n).points[..., 0] += 1

        @with_a_model
        @rule(n=PICK, number=st.sampled_from([1, 2, 4]))
        def delete_a_residue(self, n, number):
            model = self.pick(n)
            if len(model.points) == 1:
                coot.delete_residue(int(model.name), "B", number, "")
                model.is_there &= ~(model.in_b & (self.numbers == number))

    wander(InCoot, walks=6, steps=15)
