"""A selection in Coot is text: 0, 0/A, 0/A/10-20, 0/A/25/CA, or several parts as in 0/A/1-29,A/60-121.

A name may follow the molecule's number, or stand for it.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import coot

from convrot.arrays import shortened
from convrot.errors import ConvrotError

_SELECTION = re.compile(
    r"([0-9]{1,6})(?::[^/]*)?(?:/([^/]*))?(?:/(-?[0-9]{1,7})(?:\s*[- :]\s*(-?[0-9]{1,7}))?(?:/([^/]+))?)?"
)


class Site(NamedTuple):
    """One atom as Coot lists it. `point` is its x, y and z in Å."""

    chain: str
    number: int
    insertion: str
    residue: str
    name: str
    point: list[float]
    has_anisou: bool


class Zone(NamedTuple):
    """A part of one molecule. A field that is None selects everything."""

    imol: int
    chain: str | None = None
    span: tuple[int, int] | None = None
    atom: str | None = None
    more: tuple[Zone, ...] = ()  # further parts of the same molecule

    def holds(self, site: Site) -> bool:
        in_span = self.span is None or self.span[0] <= site.number <= self.span[1]
        is_own = in_span and self.chain in (None, site.chain.strip()) and self.atom in (None, site.name)
        return is_own or any(zone.holds(site) for zone in self.more)


def numbers_of(is_valid: Callable[[int], int]) -> list[int]:
    """Return the numbers of the molecules that pass one of Coot's tests, such as `is_valid_map_molecule`."""
    return [imol for imol in range(coot.graphics_n_molecules()) if is_valid(imol)]


def number_in(text: str) -> int:
    """Return the molecule number that the text begins with or names, or -1 if there is none."""
    found = _parts(text.partition(",")[0] if "/" in text else text)
    return int(found[1]) if found else -1


def zone_of(selection: str) -> Zone:
    """Return the part of a model that the text selects, or refuse it."""
    text, *others = map(str.strip, selection.split(","))
    zones = [_one_zone(text)]
    for other in others:
        is_span = re.fullmatch(r"-?[0-9]+-[0-9]+", other)  # in the chain before it
        chain = "*" if zones[-1].chain is None else zones[-1].chain
        zones.append(_one_zone(f"{zones[0].imol}/{chain}/{other}" if is_span else f"{zones[0].imol}/{other}"))
    return zones[0]._replace(more=tuple(zones[1:]))


def _one_zone(selection: str) -> Zone:
    found = _parts(selection)
    if not found:
        raise ConvrotError(f"'{shortened(selection)}' is no molecule: give its number, as in 0, 0/A or 0/A/10-20")
    imol, chain, first, last, atom = found.groups()
    if not coot.is_valid_model_molecule(int(imol)):
        raise ConvrotError(
            f"molecule {imol} is a map, not a model"
            if coot.is_valid_map_molecule(int(imol))
            else f"there is no molecule {imol}"
        )
    ends = first and (int(first), int(last or first))
    span = (min(ends), max(ends)) if ends else None
    return Zone(int(imol), None if chain in (None, "*") else chain.strip(), span, atom and atom.strip().upper())


def _parts(selection: str) -> re.Match[str] | None:
    """Match the selection's text. A name that just one model has is first replaced by that model's number."""
    if found := _SELECTION.fullmatch(selection.strip()):
        return found
    name, slash, rest = selection.strip().partition("/")
    numbers = [imol for imol in numbers_of(coot.is_valid_model_molecule) if name and title_of(imol) == name]
    return _SELECTION.fullmatch(f"{numbers[0]}{slash}{rest}") if len(numbers) == 1 else None


def title_of(imol: int) -> str:
    """Return the molecule's name without its folder, its ending and any odd characters."""
    return re.sub(r"[^\w.+-]+", "_", coot.molecule_name_stub_py(imol, 0)).strip("_").split(".")[0][:40]


def named(imol: int) -> str:
    """Return the molecule as the dialog lists it, as in 0:lysozyme."""
    return f"{imol}:{title_of(imol)}"
