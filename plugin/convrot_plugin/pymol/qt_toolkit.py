"""The same form on pymol.Qt, for where Tk cannot run. It only lays out and binds."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any

from pymol.Qt import QtCore, QtGui, QtWidgets

from convrot_plugin.form import controls as c
from convrot_plugin.form.form import Form
from convrot_plugin.form.toolkit import HEIGHT, LEAST_HEIGHT, LEAST_WIDTH, TITLE, WIDTH, Built, Toolkit
from convrot_plugin.host_types import Event, Widget
from convrot_plugin.pymol import desktop

_TICKS = 36000  # a Qt slider counts in whole numbers
_Qt = QtCore.Qt
_SHEET = """
* { font-size: 12px } QPushButton { padding: 3px 8px }
QPushButton[kind="main"] { font-weight: bold; padding: 3px 12px }
QPushButton[kind="flat"] { border: none; padding: 2px 0 } QPushButton[kind="flat"]:focus { text-decoration: underline }
QLabel[kind="strong"] { font-weight: bold }
QLabel[kind="pad"] { border: 2px solid #909090; border-radius: 4px } QLabel[kind="pad"]:focus { border-color: #3584e4 }
"""


class _Menu(QtWidgets.QComboBox):
    def wheelEvent(self, event: Event) -> None:
        event.ignore()  # scrolling a page must not change a choice in passing


class _Slider(QtWidgets.QSlider):
    wheelEvent = _Menu.wheelEvent


class _Pad(QtWidgets.QLabel):
    def __init__(self, node: c.Pad, parent: Widget) -> None:
        super().__init__(parent)
        self._node = node
        self.setProperty("kind", "pad")
        self.setAlignment(_Qt.AlignmentFlag.AlignCenter)
        self.setFocusPolicy(_Qt.FocusPolicy.StrongFocus)
        self.setCursor(_Qt.CursorShape.SizeAllCursor)
        self.setMinimumSize(1, node.HEIGHT)

    def mousePressEvent(self, event: Event) -> None:
        self._node.press(event.pos().x(), event.pos().y())

    def mouseMoveEvent(self, event: Event) -> None:
        self._node.drag_to(event.pos().x(), event.pos().y())

    def keyPressEvent(self, event: Event) -> None:
        name = next((name for name, _ in self._node.KEYS if event.key() == getattr(_Qt.Key, f"Key_{name}")), "")
        if not self._node.take_key(name):
            super().keyPressEvent(event)


class QtToolkit(Toolkit):
    def __init__(self, form: Form) -> None:
        super().__init__(form)
        self.is_dark = desktop.is_dark()
        self.window = window = QtWidgets.QDialog(desktop.main_window())  # a child stays above its parent
        window.setWindowTitle(TITLE)
        window.setStyleSheet(_SHEET)
        window.setAttribute(_Qt.WidgetAttribute.WA_DeleteOnClose)
        window.finished.connect(lambda _: self.closed())
        self._fixed = QtGui.QFontDatabase.systemFont(QtGui.QFontDatabase.SystemFont.FixedFont)
        self._fixed.setStyleHint(QtGui.QFont.StyleHint.Monospace)
        self._holder(QtWidgets.QVBoxLayout, window, 6).addWidget(self.build(form.layout, window))
        self.follow_all()
        window.setMinimumSize(LEAST_WIDTH, LEAST_HEIGHT)
        window.resize(WIDTH, HEIGHT)
        scale = window.devicePixelRatioF()
        window.move(*(round(at / scale) for at in desktop.make_room(round(WIDTH * scale), round(HEIGHT * scale))))

    def show_state(self, widget: Widget, control: c.Control) -> None:
        widget.setEnabled(control.enabled)
        if not control.visible or widget.property("hidden_by_form"):
            widget.setProperty("hidden_by_form", not control.visible)
            widget.setVisible(control.visible)

    def set_tip(self, widget: Widget, tip: str) -> None:
        widget.setToolTip(f"<p>{html.escape(tip)}</p>")  # only rich text wraps

    def room(self) -> tuple[float, float]:
        return desktop.room_beside(desktop.edges(self.window.frameGeometry()))

    def present(self) -> None:
        self.window.show()
        self.window.raise_()
        self.window.activateWindow()

    def close(self) -> None:
        self.window.close()

    def copy(self, text: str) -> None:
        desktop.clipboard().setText(text)

    def choose_file(self, title: str, chosen: Callable[[str], None], save_as: str | None) -> None:
        desktop.choose_file(title, chosen, save_as, self.window)

    def _holder(self, kind: Any, widget: Widget, margin: int = 0) -> Any:
        layout = kind(widget)
        layout.setContentsMargins(margin, margin, margin, margin)
        layout.setSpacing(4)
        return layout

    def _sized(self, widget: Widget, node: c.Control, extra: int) -> Widget:
        (widget.setMinimumWidth if node.grows else widget.setFixedWidth)(7 * node.width + extra)
        return widget

    def row(self, node: c.Row, parent: Widget) -> Built:
        widget = QtWidgets.QWidget(parent)
        layout = self._holder(QtWidgets.QHBoxLayout, widget)
        for child in node.children:
            layout.addWidget(self.build(child, widget), int(child.grows))
        layout.addStretch(0)  # it takes the spare room only while no child that grows is on show
        return widget, lambda: None

    def column(self, node: c.Column, parent: Widget) -> Built:
        widget = QtWidgets.QWidget(parent)
        layout = self._holder(QtWidgets.QVBoxLayout, widget)
        for child in node.children:
            layout.addWidget(self.build(child, widget), 1000 if child.fills_height else 0)
        return widget, lambda: None

    def tabs(self, node: c.Tabs, parent: Widget) -> Built:
        book, titles = QtWidgets.QTabWidget(parent), list(node.pages)
        for title, page in node.pages.items():
            sheet, inside = QtWidgets.QScrollArea(book), self.build(page, book)
            inside.layout().setContentsMargins(6, 6, 6, 6)
            inside.layout().addStretch(1)
            sheet.setWidget(inside)
            sheet.setWidgetResizable(True)
            sheet.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
            book.addTab(sheet, title)
        book.currentChanged.connect(lambda index: self.edited(node, titles[index]))
        return book, lambda: book.setCurrentIndex(titles.index(node.value))

    def text(self, node: c.Text, parent: Widget) -> Built:
        label = QtWidgets.QLabel(parent)
        label.setTextFormat(_Qt.TextFormat.PlainText)
        label.setProperty("kind", node.style)
        if node.style == "fixed":
            label.setFont(self._fixed)
        if node.lines:
            label.setWordWrap(node.style != "fixed")
            label.setMinimumSize(1, 15 * node.lines if node.lines > 1 else 0)
            if node.lines > 1:
                label.setAlignment(_Qt.AlignmentFlag.AlignTop)
        elif node.width:
            self._sized(label, node, 10)

        def follow() -> None:
            label.setText(node.value)
            sheet = f"QLabel {{ color: {ink} }}" if (ink := self.ink_of(node)) else ""
            if label.styleSheet() != sheet:
                label.setStyleSheet(sheet)

        return label, follow

    def entry(self, node: c.Entry, parent: Widget) -> Built:
        line = self._sized(QtWidgets.QLineEdit(parent), node, 12)
        line.setReadOnly(node.on_edit is None)
        line.textChanged.connect(lambda text: self.edited(node, text))
        return line, lambda: line.setText(node.value) if line.text() != node.value else None

    def choice(self, node: c.Choice, parent: Widget) -> Built:
        box = self._sized(_Menu(parent), node, 32)
        box.setEditable(node.typed)
        box.setMaxVisibleItems(20)
        if node.typed:
            box.setInsertPolicy(QtWidgets.QComboBox.InsertPolicy.NoInsert)
            box.setCompleter(None)
        box.currentTextChanged.connect(lambda text: self.edited(node, text))

        def follow() -> None:
            if [box.itemText(n) for n in range(box.count())] != node.options:
                box.clear()
                box.addItems(node.options)
            if box.currentText() != node.value:
                box.setCurrentIndex(box.findText(node.value))
                box.setCurrentText(node.value)

        return box, follow

    def slider(self, node: c.Slider, parent: Widget) -> Built:
        slider = _Slider(_Qt.Orientation.Horizontal, parent)
        slider.setRange(0, _TICKS)
        slider.setSingleStep(_TICKS // 360)
        slider.setPageStep(_TICKS // 24)
        slider.valueChanged.connect(lambda tick: self.edited(node, node.low + (node.high - node.low) * tick / _TICKS))
        return slider, lambda: slider.setValue(round((node.value - node.low) / (node.high - node.low) * _TICKS))

    def pad(self, node: c.Pad, parent: Widget) -> Built:
        area = _Pad(node, parent)
        return area, lambda: area.setText(node.value)

    def check(self, node: c.Check, parent: Widget) -> Built:
        box = QtWidgets.QCheckBox(node.label, parent)
        box.toggled.connect(lambda on: self.edited(node, on))
        return box, lambda: box.setChecked(node.value)

    def button(self, node: c.Button, parent: Widget) -> Built:
        button = QtWidgets.QPushButton(parent)
        button.setProperty("kind", node.style)
        button.setAutoDefault(False)  # Return in a field must not press Apply
        button.clicked.connect(lambda *_: self.edited(node))
        return button, lambda: button.setText(node.value)

    def textbox(self, node: c.TextBox, parent: Widget) -> Built:
        text = QtWidgets.QPlainTextEdit(parent)
        text.setReadOnly(node.on_edit is None)
        text.setFont(self._fixed)
        text.setTabChangesFocus(True)
        text.setLineWrapMode(QtWidgets.QPlainTextEdit.LineWrapMode.NoWrap)
        (text.setMinimumHeight if node.fills_height else text.setFixedHeight)(15 * node.lines + 12)
        text.textChanged.connect(lambda: self.edited(node, text.toPlainText()))
        return text, lambda: text.setPlainText(node.value) if text.toPlainText() != node.value else None

    def table(self, node: c.Table, parent: Widget) -> Built:
        tree = QtWidgets.QTreeWidget(parent)
        tree.setRootIsDecorated(False)
        tree.setMinimumHeight(110)
        tree.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Ignored)
        header = tree.header()
        header.setStretchLastSection(False)
        header.setDefaultAlignment(_Qt.AlignmentFlag.AlignRight)
        header.setSectionsClickable(True)
        header.sectionClicked.connect(node.on_heading)

        def picked() -> None:
            for item in tree.selectedItems():
                self.edited(node, tree.indexOfTopLevelItem(item))

        def head() -> None:
            tree.clear()
            tree.setColumnCount(len(node.columns))
            tree.setHeaderLabels(node.columns)
            for n, width in enumerate(node.column_widths()):
                tree.setColumnWidth(n, 7 * width + 2)

        def put(row: int, cells: tuple[str, ...] | None, ink: str | None) -> None:
            if cells is None:
                tree.takeTopLevelItem(row)
                return
            item = tree.topLevelItem(row) or QtWidgets.QTreeWidgetItem(tree)
            for n, cell in enumerate(cells):
                item.setText(n, cell)
                item.setTextAlignment(n, _Qt.AlignmentFlag.AlignRight)
                item.setData(n, _Qt.ItemDataRole.ForegroundRole, QtGui.QColor(ink) if ink else None)

        def choose(row: int | None) -> None:
            tree.clearSelection() if row is None else tree.setCurrentItem(tree.topLevelItem(row))

        tree.itemSelectionChanged.connect(picked)
        return tree, self.table_follower(node, head, put, choose)
