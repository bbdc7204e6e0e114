"""The directions of PyMOL's own matrices, proven on PyMOL."""

import numpy as np
import pytest

from convrot.files.readers import rotations_given
from support.printed import random_motion, ttt

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")


def test_a_ttt_moves_atoms_as_pymol_moves_them(cmd, protein):
    numbers = ttt(*random_motion(0))
    cmd.transform_selection("prot", numbers, homogenous=0)
    np.testing.assert_allclose(rotations_given(numbers).motion(0).apply(protein), cmd.get_coords("prot"), atol=0.002)


def test_an_objects_own_ttt_is_where_pymol_shows_it(cmd, protein):
    cmd.rotate([1, 2, 3], 40, object="prot", camera=0, origin=[5, 6, 7])
    cmd.translate([1, -2, 3], object="prot", camera=0)
    shown = np.reshape(cmd.get_object_matrix("prot", incl_ttt=1), (4, 4))
    np.testing.assert_allclose(rotations_given(str(cmd.get_object_ttt("prot"))).motion(0).homogeneous, shown, atol=1e-4)


def test_the_printed_view_is_the_turn_that_the_camera_shows(cmd, protein, console):
    cmd.reset()
    cmd.turn("x", 20)
    cmd.turn("y", 30)
    found = rotations_given(console("get_view"))
    cmd.reset()
    cmd.rotate("x", 20, "prot", origin=[0, 0, 0])
    cmd.rotate("y", 30, "prot", origin=[0, 0, 0])
    np.testing.assert_allclose(found.motion(0).apply(protein), cmd.get_coords("prot"), atol=0.002)
