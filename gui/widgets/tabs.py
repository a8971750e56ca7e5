"""Tabs in one row, with a menu for those that Qt's would scroll out of sight."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QButtonGroup, QFrame, QStackedWidget, QWidget

from gui.widgets.blocks import button, column, row, tip
from gui.widgets.flow import Flow
from gui.widgets.tab_row import TabRow


class Tabs(QFrame):
    """Pages known by their titles, each of which can be offered or withheld."""

    changed = Signal()
    chosen = Signal()
    """The user has turned to a page."""

    def __init__(
        self,
        pages: Mapping[str, QWidget],
        *extras: QWidget,
        corner: Sequence[QWidget] = (),
        tone: str = "tab",
        more: str = "More",
        additions: Sequence[QAction] = (),
    ) -> None:
        """`extras` follow the names, and `corner` stays at the top right.

        `more` names the menu of the tabs that do not fit, which ends with the `additions`.
        """
        super().__init__()
        self.pages = dict(pages)
        self.current = next(iter(pages))
        self.buttons = {
            title: button(title, partial(self._choose, title), tone=tone) for title in pages
        }
        self._stack = QStackedWidget()
        group = QButtonGroup(self)
        for title, one in self.buttons.items():
            one.setToolTip(tip("", title))
            one.setCheckable(True)
            one.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            group.addButton(one)
            self._stack.addWidget(self.pages[title])
        self.buttons[self.current].setChecked(True)
        self.row = TabRow(self.buttons, more, additions)
        self.header = row((Flow(self.row, *extras, spacing=1), 1), spacing=4)
        for part in corner:
            self.header.addWidget(part, alignment=Qt.AlignmentFlag.AlignTop)
        self.header.setContentsMargins(2, 1, 3, 2)
        self.setLayout(column(self.header, (self._stack, 1), margin=1, spacing=0))

    @property
    def offered(self) -> list[str]:
        return self.row.offered

    def offer(self, title: str, is_offered: bool) -> None:
        self.row.offer(title, is_offered)
        if title == self.current and not is_offered:
            self.show_page(self.offered[0])

    def show_page(self, title: str) -> None:
        """If a tab has the keyboard, it passes to the tab of this page."""
        self.buttons[title].setChecked(True)
        if any(one.hasFocus() for one in self.buttons.values()):
            self.buttons[title].setFocus()
        if title != self.current:
            self.current = title
            self._stack.setCurrentWidget(self.pages[title])
            self.changed.emit()

    def _choose(self, title: str) -> None:
        self.show_page(title)
        self.chosen.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        way = {Qt.Key.Key_Tab.value: 1, Qt.Key.Key_Backtab.value: -1}.get(event.key())
        if way and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            titles = self.offered
            self._choose(titles[(titles.index(self.current) + way) % len(titles)])
        else:
            super().keyPressEvent(event)
