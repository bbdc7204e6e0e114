"""A solution in Coot: its own molecule and maps, on the same few molecule numbers, and a GTK label over the view."""

from __future__ import annotations

import atexit
import shutil
from collections.abc import Callable, Mapping, Sequence
from html import escape
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import TYPE_CHECKING

import coot

from convrot.arrays import Array
from convrot.errors import ConvrotError, collected_notes
from convrot.files.models.writing import structure_text
from convrot.motion import Motion
from convrot.scene.placements import MODEL_COLOURS, POSITIVE_MESH, Caption
from convrot.scene.shapes import Colour
from convrot_plugin.coot import files, hiding, listing
from convrot_plugin.coot.colours import ColourTable
from convrot_plugin.coot.drawing import ZOOM_PER_ANGSTROM, Canvas
from convrot_plugin.coot.live_maps import GivenMap, LiveMap, contour_of, load_given_map, set_contour
from convrot_plugin.coot.selections import Zone, number_in, numbers_of
from convrot_plugin.coot.slab import Slab
from convrot_plugin.host_types import Widget
from convrot_plugin.solution_display import AXIS, SOLUTION, Contour, Layer, ShownMap

if TYPE_CHECKING:
    from convrot.mr.nudging import ResidueId
    from convrot.needs_gemmi import gemmi

_OVERLAY = "main_window_graphics_overlay"
_ATOM_RADIUS = 0.25  # with user-defined colours, Coot would draw fat spheres
_STICKS, _TRACE = 5, 9  # bond thickness
_BEYOND_MAP = 1.4  # times Coot's map radius, from which a view shows the map as a ball
_YELLOW = 10.0  # degrees on Coot's colour wheel, for carbon atoms that stand out from a blue map
_BACKDROPS = b"""
label { padding: 4px 8px; border-radius: 4px; }
label.dark { background: rgba(0, 0, 0, 0.88); }
label.light { background: rgba(255, 255, 255, 0.88); }
"""
_ONE_ATOM = "ATOM      1  CA  GLY A   1       0.000   0.000   0.000  1.00 20.00           C\nEND\n"


class Solutions:
    def __init__(self, canvas: Canvas, slab: Slab) -> None:
        self._canvas, self._slab = canvas, slab
        self._models: dict[str, int] = {}  # by picture
        self._maps: dict[Layer, LiveMap | GivenMap] = {}
        self._as_sticks: dict[int, bool] = {}
        self._last_seen = ""  # the solution, as Coot writes it
        self._is_edited = False
        self._colours = ColourTable(MODEL_COLOURS)
        self._hidden_maps: set[int] = set()
        self._kept_maps: set[int] = set()  # those that were kept last
        self._users_choices: tuple[int, int] | None = None  # the refinement map, and that of the wheel
        self._label: Widget = None
        self._caption: Caption | None = None

    def own_numbers(self) -> set[int]:
        """Return the numbers of the molecules and maps that belong to the picture."""
        return {*self._models.values(), *(each.imol for each in self._maps.values() if each.is_ours)}

    def _model(self, picture: str) -> int | None:
        imol = self._models.get(picture)
        return imol if imol is not None and coot.is_valid_model_molecule(imol) else None

    # The molecules

    def draw_model(self, picture: str, structure: gemmi.Structure) -> None:
        text, imol = _text_for_coot(structure), self._model(picture)
        if imol is None:
            # Opening a whole model would bring up Coot's question about atom names.
            cell = "".join(line for line in text.splitlines(keepends=True) if line.startswith("CRYST1"))
            imol = self._models[picture] = files.load_model(f"convrot.{picture}.model", cell + _ONE_ATOM)
            coot.set_atom_radius_scale_factor(imol, _ATOM_RADIUS)
            self._canvas.on_erase(picture, lambda: self._close_model(picture))
            hiding.before_saving_state(self._leave)
        with TemporaryDirectory() as folder:
            path = Path(folder, "solution.cif" if listing.is_mmcif(text) else "solution.pdb")
            path.write_text(text, "utf-8")
            coot.clear_and_update_model_molecule_from_file(imol, str(path))
        if picture == SOLUTION:
            self._last_seen, self._is_edited = coot.molecule_to_pdb_string_py(imol), False

    def _close_model(self, picture: str) -> None:
        if (imol := self._model(picture)) is not None:
            coot.close_molecule(imol)
        self._models.pop(picture, None)
        if picture == SOLUTION:
            self._remove_label()

    def _leave(self) -> None:
        """Coot would ask to save the picture's molecules, and name their passing files in its state."""
        if not self._is_edited:
            for picture in list(self._models):
                self._canvas.erase(picture)
            self.put_back()
            self.put_slab_back()

    def colour_model(self, picture: str, colours: Mapping[ResidueId, Colour], as_sticks: bool) -> None:
        if (imol := self._model(picture)) is None:
            return
        selections = []
        for (chain, colour), run in groupby(colours, lambda residue: (residue.chain, colours[residue])):
            numbers = [f"{each.number}.{each.insertion}".rstrip(".") for each in run]
            selections.append((f"//{chain}/{numbers[0]}-{numbers[-1]}", self._colours.number_of(colour)))
        coot.set_user_defined_atom_colour_by_selection_py(imol, selections)
        if self._as_sticks.get(imol) != as_sticks:
            self._as_sticks[imol] = as_sticks
            coot.set_bond_thickness(imol, _STICKS if as_sticks else _TRACE)
        if as_sticks:
            coot.graphics_to_user_defined_atom_colours_all_atoms_representation(imol)
        else:
            coot.graphics_to_user_defined_atom_colours_representation(imol)

    def has_model(self) -> bool:
        return self._model(SOLUTION) is not None

    def edited_model(self) -> str | None:
        if (imol := self._model(SOLUTION)) is None or (now := coot.molecule_to_pdb_string_py(imol)) == self._last_seen:
            return None
        self._last_seen, self._is_edited = now, True
        return next(files.model_texts(Zone(imol), [Motion.identity()]))

    # The maps

    def draw_map(self, layer: Layer, shown: ShownMap | None, contour: Contour) -> None:
        old = self._maps.get(layer)
        if old and not (shown and coot.is_valid_map_molecule(old.imol) and old.replace(shown)):
            self._maps.pop(layer).close()
        if shown is None:
            return
        if layer not in self._maps:
            self._users_choices = self._users_choices or (coot.imol_refinement_map(), coot.scroll_wheel_map())
            new = LiveMap(shown, layer == "difference") if shown.coefficients else GivenMap(shown)
            self._maps[layer] = new
            if not new.is_ours and coot.map_is_displayed(new.imol):
                contour = contour._replace(level=contour_of(new.imol).level)  # as the user had set it
            self._hide_other_maps()
            self._choose_for_tools()
        self.set_contour(layer, contour)

    def _hide_other_maps(self) -> None:
        on_show = {each.imol for each in self._maps.values()}
        for imol in numbers_of(coot.is_valid_map_molecule):
            if imol not in on_show and coot.map_is_displayed(imol):
                coot.set_map_displayed(imol, 0)
                self._hidden_maps.add(imol)

    def _choose_for_tools(self) -> None:
        """Let Coot's own tools fit to the solution's map, and the wheel contour it."""
        if "density" in self._maps:
            coot.set_imol_refinement_map(self._maps["density"].imol)
            coot.set_scroll_wheel_map(self._maps["density"].imol)

    def contour(self, layer: Layer) -> Contour | None:
        own = self._maps.get(layer)
        return contour_of(own.imol) if own and coot.is_valid_map_molecule(own.imol) else None

    def set_contour(self, layer: Layer, contour: Contour) -> None:
        if self.contour(layer) is None:
            return
        set_contour(self._maps[layer].imol, contour)
        on_show = [each.imol for each in self._maps.values() if coot.map_is_displayed(each.imol)]
        if on_show and coot.scroll_wheel_map() not in on_show:
            coot.set_scroll_wheel_map(on_show[0])

    def show_negative(self, on: bool) -> None:
        """An ordinary map has no negative contour, so the difference map becomes one for the while."""
        contour = self.contour("difference")
        if contour and bool(coot.map_is_difference_map(imol := self._maps["difference"].imol)) != on:
            coot.set_map_is_difference_map(imol, int(on))
            coot.set_contour_level_in_sigma(imol, contour.level)  # which contours it anew

    # The view

    def follow_view(self) -> None:
        """Coot moves the contours with the view by itself."""
        for each in self._maps.values():
            each.settle()
        if self._caption:
            self.write(self._caption)

    def write(self, caption: Caption) -> None:
        from gi.repository import Gtk

        is_new, self._caption = caption != self._caption, caption
        if self._label is None:
            overlay = graphics_overlay() if is_new else None
            if overlay is None:
                if is_new:
                    coot.add_status_bar_text(caption.headline)
                return
            self._label = Gtk.Label(use_markup=True, wrap=True, xalign=0, can_target=False, max_width_chars=72)
            self._label.set_properties(halign=Gtk.Align.START, valign=Gtk.Align.START, margin_start=6, margin_top=6)
            backdrop = Gtk.CssProvider()
            backdrop.load_from_data(_BACKDROPS)
            self._label.get_style_context().add_provider(backdrop, Gtk.STYLE_PROVIDER_PRIORITY_APPLICATION)
            overlay.add_overlay(self._label)
        shows_map = any(each and each.is_shown for each in map(self.contour, self._maps))
        if shows_map and coot.zoom_factor() / ZOOM_PER_ANGSTROM > _BEYOND_MAP * coot.get_map_radius():
            caption = caption._replace(
                details=[*caption.details, "Coot draws a map only around the centre of the view."]
            )
        markup = _markup(caption)
        if markup != self._label.get_label():
            self._label.set_label(markup)
            self._label.set_css_classes(["dark" if coot.background_is_black_p() else "light"])

    def _remove_label(self) -> None:
        if self._label is not None:
            self._label.get_parent().remove_overlay(self._label)
        self._label = self._caption = None

    def centre_on(self, point: Array, radius: float | None = None) -> None:
        glides = coot.get_smooth_scroll()
        coot.set_smooth_scroll_flag(0)  # or the centre would still be on its way when it is next asked for
        coot.set_rotation_centre(*point.tolist())
        coot.set_smooth_scroll_flag(glides)
        if radius is not None:
            coot.set_zoom(ZOOM_PER_ANGSTROM * radius)

    def set_slab(self, depth: float, unless_changed: bool = False) -> None:
        if self._slab.is_own or not unless_changed:
            self._slab.set_depth(0.8 * depth, 1.6 * depth)  # the back fades into the fog

    def switch_axis(self, on: bool) -> None:
        for number in self._axis_objects():
            coot.set_display_generic_object(number, int(on))

    def shows_axis(self) -> bool | None:
        numbers = self._axis_objects()
        return bool(coot.generic_object_is_displayed_p(numbers[0])) if numbers else None

    def _axis_objects(self) -> list[int]:
        if AXIS not in self._canvas.pictures():
            return []
        numbers = (coot.generic_object_index(f"convrot {AXIS}{part}") for part in ("", " labels"))
        return [number for number in numbers if number >= 0]

    def put_slab_back(self) -> None:
        self._slab.put_back()

    def put_back(self) -> None:
        self._colours.put_back()
        ours = self.own_numbers() | {each.imol for each in self._maps.values()}
        settings: list[tuple[int, Callable[[int], object]]] = []
        if self._users_choices:
            settings = [
                (coot.imol_refinement_map(), coot.set_imol_refinement_map),
                (coot.scroll_wheel_map(), coot.set_scroll_wheel_map),
            ]
        while self._maps:
            self._maps.popitem()[1].close()
        for imol in filter(coot.is_valid_map_molecule, self._hidden_maps):
            coot.set_map_displayed(imol, 1)
        for (now, choose), before in zip(settings, self._users_choices or ()):
            if now in ours and before >= 0 and coot.is_valid_map_molecule(before):
                choose(before)
        self.forget()

    def forget(self) -> None:
        self._hidden_maps, self._users_choices = set(), None

    # What the user keeps

    def keep(self, model: str, maps: Sequence[tuple[ShownMap, Contour]]) -> None:
        """The model has Coot's own bonds and colours, which no candidate has."""
        coot.set_molecule_bonds_colour_map_rotation(number_in(model), _YELLOW)
        if not maps:
            return
        title, kept = coot.molecule_name(number_in(model)), []
        path = Path(mkdtemp(prefix="convrot-"), f"solution_{number_in(model)}.mtz")
        atexit.register(shutil.rmtree, path.parent, ignore_errors=True)  # Coot reads a map's file again to sharpen it
        for shown, contour in maps:
            if shown.loaded_as and coot.is_valid_map_molecule(number_in(shown.loaded_as)):
                kept.append(number_in(shown.loaded_as))
                continue
            kept.append(_kept_map(f"{title} {shown.kind}", shown, path))
            set_contour(kept[-1], contour)
        coot.set_imol_refinement_map(kept[0])
        coot.set_scroll_wheel_map(kept[0])
        earlier, self._kept_maps = self._kept_maps, set(kept)
        if self._maps:
            self._hidden_maps -= earlier  # those of an earlier solution would lie on top of the new ones
            self._hide_other_maps()
            self._users_choices = kept[0], kept[0]
            coot.set_scroll_wheel_map(next(iter(self._maps.values())).imol)


def _kept_map(name: str, shown: ShownMap, path: Path) -> int:
    from convrot.mr.maps.coefficients import LABELS

    if shown.coefficients is None:
        return load_given_map(name, shown)
    if not path.exists():
        path.write_bytes(shown.coefficients.viewer_mtz_bytes())
    is_difference = shown.colour == POSITIVE_MESH
    imol = int(coot.make_and_draw_map(str(path), *LABELS[shown.kind], "", 0, int(is_difference)))
    if imol < 0:
        raise ConvrotError(f"Coot could not make the map {name}")
    coot.set_molecule_name(imol, name)
    if not is_difference:
        coot.set_map_colour(imol, *shown.colour.rgb)
    return imol


def _text_for_coot(structure: gemmi.Structure) -> str:
    with collected_notes():
        try:
            return structure_text(structure, "the solution", as_mmcif=False)
        except ConvrotError:  # too large for the PDB format
            return listing.for_coot(structure_text(structure, "the solution", as_mmcif=True))


def _markup(caption: Caption) -> str:
    """The legend stands with the rest, since on a small screen the foot of Coot's window is out of sight."""
    ink = "white" if coot.background_is_black_p() else "black"
    legend = (
        f'<span allow_breaks="false"><span color="{colour.hex}">{sign}</span> {escape(meaning)}</span>'
        for colour, sign, meaning in caption.legend
    )
    lines = [
        f'<span color="{caption.colour.hex}" size="x-large" weight="bold">{escape(caption.headline)}</span>',
        *map(escape, caption.details),
        "    ".join(legend),
    ]
    return f'<span color="{ink}">' + "\n".join(lines) + "</span>"


def graphics_overlay() -> Widget:
    """Find the widget that holds Coot's view; None if a later Coot has named it otherwise."""
    from gi.repository import Gtk

    widgets = list(Gtk.Window.list_toplevels())
    for widget in widgets:  # which grows by each one's children
        if widget.get_buildable_id() == _OVERLAY:
            return widget
        widgets += list(widget)
    return None
