"""The user's maps in PyMOL."""

from __future__ import annotations

import sys
from typing import Any

from pymol import exporting


def exported_map(cmd: Any, name: str) -> bytes:
    """PyMOL writes a space group's number only for the spellings in its own table, so that is put in here."""
    from convrot.needs_gemmi import gemmi

    data = bytearray(exporting.get_ccp4str(name, 1, format="map", _self=cmd))
    symmetry = cmd.get_symmetry(name)
    if (
        symmetry
        and symmetry[6].strip()
        and (group := gemmi.find_spacegroup_by_name(symmetry[6], symmetry[3], symmetry[5]))
    ):
        data[88:92] = group.ccp4.to_bytes(4, sys.byteorder)
    return bytes(data)
