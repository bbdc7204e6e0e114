"""The whole form: the pages above, the current motion at the bottom, and the one owner of what the viewer shows."""

from __future__ import annotations

from convrot_plugin.form.controls import Column, Tabs
from convrot_plugin.form.display import Display
from convrot_plugin.form.fields import CHECK_MR, CONVERT, CRYSTAL, LEARN, LISTS, MEASURE
from convrot_plugin.form.pages.check_mr import CheckMrPage
from convrot_plugin.form.pages.convert import ConvertPage
from convrot_plugin.form.pages.crystal import CrystalPage
from convrot_plugin.form.pages.footer import Footer
from convrot_plugin.form.pages.learn import LearnPage
from convrot_plugin.form.pages.lists import ListsPage
from convrot_plugin.form.pages.measure import MeasurePage
from convrot_plugin.form.pages.part import Part
from convrot_plugin.form.state import State

_PAGES = {
    CONVERT: ConvertPage,
    LEARN: LearnPage,
    CRYSTAL: CrystalPage,
    LISTS: ListsPage,
    CHECK_MR: CheckMrPage,
    MEASURE: MeasurePage,
}
_LISTEN, _LOOK_AROUND = 0.1, 0.7  # seconds


class Form(Part):
    """The contents of one window, for as long as that is open. Only the page on show is kept up to date."""

    def __init__(self, state: State, display: Display) -> None:
        super().__init__(state)
        self.display, self._is_open = display, True
        self.pages = {title: page(state) for title, page in _PAGES.items()}
        self.footer = Footer(state)
        self.tabs = self.field(
            state, "page", Tabs({title: page.layout for title, page in self.pages.items()}), state.set_page
        )
        self.layout = Column(self.tabs, self.footer.layout)
        state.watchers = [display.follow, self.follow, self.footer.follow]
        state.notice_commands()
        state.look_around()
        state.look_again()
        state.refresh()
        state.viewer.repeat(_LISTEN, self.listen)
        state.viewer.repeat(_LOOK_AROUND, self.look_around)

    def show(self) -> None:
        self.pages[self.state.page].follow()

    def listen(self) -> bool:
        """Follow what convrot's own commands have done. Returns whether the window is still open."""
        if self._is_open and any([self.state.notice_commands(), self.display.has_news()]):
            self.state.look_around()
            self.state.refresh()
        return self._is_open

    def look_around(self) -> bool:
        """Follow what the host's commands have done, which takes longer to find out."""
        if self._is_open and any([self.state.look_around(), self.display.look_around()]):
            self.state.refresh()
        return self.listen()

    def close(self) -> None:
        self._is_open, self.state.watchers = False, []
        self.display.close()
