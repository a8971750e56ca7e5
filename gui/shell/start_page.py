"""The page that meets a new user: where to begin, recent files and the examples."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import (
    QGridLayout,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from gui.files.case_files import CaseFiles
from gui.files.examples import Example, grouped_examples
from gui.shell.workspaces import SHOWS_START, Workspaces
from gui.widgets import preferences
from gui.widgets.blocks import button, column, holder, label, named, row, tick_box, tip
from gui.widgets.described import DescribedButton
from gui.widgets.icons import set_icon

EXAMPLE_COLUMNS = 2
SIDE_DIGITS = 34
WELCOME = (
    "Find the cheapest way to meet the load, plan a day or a year, or train at the desk. "
    "New here? Open an example and press F5 to solve it."
)


class StartPage(QWidget):
    """Whatever is opened from it takes its place."""

    def __init__(
        self, workspaces: Workspaces, files: CaseFiles, show_manual: Callable[[], object]
    ) -> None:
        super().__init__()
        self._workspaces = workspaces
        self._files = files
        self.open = _command("Open or import…", "folder-open", files.choose_and_open)
        self.new = _command("New case", "file-plus", files.new)
        self.course = _command("Training course", "graduation-cap", workspaces.show_course)
        self.manual = _command("Manual", "book-open", show_manual)
        self._recent = column(spacing=0)
        side = column(
            label("Dispatch Desk", size=1.8),
            label(WELCOME, "muted", wrap=True),
            column(self.open, self.new, self.course, self.manual, spacing=4),
            label("Recent files", size=1.15),
            self._recent,
            None,
            margin=12,
            spacing=10,
        )
        beginning = _scrolling("Where to begin", side)
        beginning.setFixedWidth(SIDE_DIGITS * self.fontMetrics().horizontalAdvance("0") + 24)
        examples = column(label("Examples", size=1.4), margin=12, spacing=4)
        for title, group in grouped_examples().items():
            heading = label(title, size=1.05)
            heading.setContentsMargins(0, 6, 0, 0)
            examples.addWidget(heading)
            examples.addLayout(self._grid_of(group))
        examples.addStretch(1)
        self.every_time = tick_box("Show this page at every start")
        self.every_time.setChecked(preferences.text(SHOWS_START) == "yes")
        self.every_time.toggled.connect(
            lambda is_on: preferences.store(SHOWS_START, "yes" if is_on else "no")
        )
        self.leave = button(
            "Close this page", workspaces.show_dispatch, "Go to the case that is open (Esc)."
        )
        cards = row(beginning, (_scrolling("Examples", examples), 1), spacing=8)
        footer = row(self.every_time, None, self.leave)
        self.setLayout(column((cards, 1), footer))
        self.setContentsMargins(8, 6, 8, 0)

    def _grid_of(self, group: list[Example]) -> QGridLayout:
        grid = QGridLayout()
        grid.setSpacing(2)
        for number, example in enumerate(group):
            entry = DescribedButton(
                example.name, example.line, partial(self._files.open, example.path)
            )
            grid.addWidget(entry, *divmod(number, EXAMPLE_COLUMNS))
            grid.setColumnStretch(number % EXAMPLE_COLUMNS, 1)
        return grid

    def _list_recent(self) -> None:
        while (item := self._recent.takeAt(0)) is not None:
            if (old := item.widget()) is not None:
                old.hide()
                old.deleteLater()
        metrics = self.fontMetrics()
        room = (SIDE_DIGITS - 4) * metrics.horizontalAdvance("0")
        earlier: QWidget = self.manual
        for path in self._files.recent():
            name = metrics.elidedText(path.name, Qt.TextElideMode.ElideMiddle, room)
            folder = metrics.elidedText(str(path.parent), Qt.TextElideMode.ElideLeft, room)
            entry = DescribedButton(name, folder, partial(self._files.open, path))
            entry.setToolTip(tip(str(path)))
            self._recent.addWidget(entry)
            self.setTabOrder(earlier, entry)
            earlier = entry
        if self._recent.count() == 0:
            none = label("Cases that you open or save will be listed here.", "muted", wrap=True)
            self._recent.addWidget(none)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self._list_recent()
            self.open.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._workspaces.show_dispatch()
        else:
            super().keyPressEvent(event)


def _command(text: str, icon: str, slot: Callable[[], object]) -> QPushButton:
    made = button(text, slot, tone="command")
    made.setText(f" {text}")
    made.setAutoDefault(True)  # So that Enter presses it.
    set_icon(made, icon, "accent")
    return made


def _scrolling(name: str, layout: QLayout) -> QScrollArea:
    area = named(QScrollArea(), name)
    area.setObjectName("card")
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    content = holder(layout)
    area.setWidget(content)
    content.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return area
