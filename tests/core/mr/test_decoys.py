"""The benchmark's decoys are other structures than the truth, and what is equivalent to the truth is not taken for one."""

import gemmi
import numpy as np
import pytest

from support.decoys import KINDS, decoys, distance_from_truth, frame_of, move, truth


def amplitudes(structure, cell, hkl):
    cell = gemmi.UnitCell(*cell.parameters)
    in_cell = structure.clone()
    in_cell.cell = cell
    in_cell.setup_cell_images()
    calculator = gemmi.StructureFactorCalculatorX(in_cell.cell)
    return np.abs([calculator.calculate_sf_from_model(in_cell[0], index) for index in hkl.tolist()])


@pytest.mark.parametrize(
    ("crystal", "origin"), [("1g1j", (0.5, 0, 0.5)), ("gere", (0, 0.37, 0.5)), ("1byz", (0.2, 0.3, 0.4))]
)
def test_another_origin_and_a_symmetry_mate_are_the_truth(crystal, origin):
    true = truth(crystal)
    same, frame, operator = true.clone(), frame_of(true.cell), list(true.find_spacegroup().operations())[-1]
    move(
        same[0][0],
        frame @ operator.rot @ np.linalg.inv(frame) / 24,
        frame @ (np.array(operator.tran) / 24 + (1, -2, 0)),
    )
    for chain in same[0]:
        move(chain, shift=frame @ origin)
    assert distance_from_truth(same, true) < 0.05
    move(same[0][1], shift=(3, 0, 0))
    assert distance_from_truth(same, true) == pytest.approx(3, abs=0.05)


def test_every_kind_of_decoy_gives_other_amplitudes_than_the_truth():
    true, made = truth("1g1j"), decoys("1g1j", len(KINDS))
    hkl = gemmi.make_miller_array(true.cell, true.find_spacegroup(), 4.5, 6)
    assert [decoy.kind for decoy in made] == list(KINDS) and decoys("1g1j", 3)[2].how == made[2].how
    right = amplitudes(true, true.cell, hkl)
    assert all(np.corrcoef(right, amplitudes(decoy.structure, true.cell, hkl))[0, 1] < 0.9 for decoy in made)
