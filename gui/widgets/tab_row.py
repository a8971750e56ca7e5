"""One row of tabs. Those for which it has no room are in a menu at its end."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, QSize
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from gui.widgets.blocks import action, menu_button

GAP = 1


class TabRow(QWidget):
    """The tab of the page on show is always in the row."""

    def __init__(
        self, buttons: Mapping[str, QPushButton], more: str, additions: Sequence[QAction]
    ) -> None:
        """`more` names the menu. With `additions`, which end it, the menu is always there."""
        super().__init__()
        self._buttons = buttons
        self._additions = additions
        self.offered = list(buttons)
        self.in_menu: list[str] = []
        self._priorities: Mapping[str, int] = {}
        self._brought_out = ""
        """The last to come out of the menu. It stays, so that tabs do not move under a click."""
        for one in buttons.values():
            one.setParent(self)
            one.toggled.connect(self._arrange)
        self.more = menu_button(more, additions)
        self.more.setProperty("tone", "tab")
        self.more.setParent(self)
        self._menu: QMenu = self.more.menu()
        self._menu.aboutToShow.connect(self._fill_menu)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)

    def offer(self, title: str, is_offered: bool) -> None:
        if is_offered != (title in self.offered):
            offered = set(self.offered) ^ {title}
            self.offered = [one for one in self._buttons if one in offered]
            self._measure_again()

    def set_priorities(self, priorities: Mapping[str, int]) -> None:
        """Tabs leave the row from the lowest, and from the right among equals. The usual is 0."""
        self._priorities = priorities
        self._measure_again()

    def _measure_again(self) -> None:
        self.updateGeometry()
        self._arrange()

    def _width_of(self, titles: Sequence[str]) -> int:
        """With the menu's button, where those tabs would need it."""
        width = sum(self._buttons[title].sizeHint().width() + GAP for title in titles)
        left_out = len(self.offered) - len(titles)
        if left_out or self._additions:
            width_of_text = self.more.fontMetrics().horizontalAdvance
            padding = self.more.sizeHint().width() - width_of_text(self.more.text())
            width += width_of_text(self._menu_text(left_out)) + padding
        return width

    def _menu_text(self, left_out: int) -> str:
        name = self.more.accessibleName()
        return f"{name} ({left_out}) ▾" if left_out else f"{name} ▾"

    def sizeHint(self) -> QSize:
        height = max(one.sizeHint().height() for one in self._buttons.values())
        return QSize(self._width_of(self.offered), height)

    def minimumSizeHint(self) -> QSize:
        whole = self.sizeHint()
        widest = max((self._width_of([title]) for title in self.offered), default=0)
        return QSize(min(widest, whole.width()), whole.height())

    def _fitting(self) -> list[str]:
        def importance(title: str) -> tuple[bool, bool, int]:
            is_on_show = self._buttons[title].isChecked()
            return is_on_show, title == self._brought_out, self._priorities.get(title, 0)

        kept = sorted(self.offered, key=importance, reverse=True)
        while len(kept) > 1 and self._width_of(kept) > self.width():
            kept.pop()
        return kept

    def _arrange(self) -> None:
        if not self.isVisible():
            return
        for title in self.in_menu:
            if self._buttons[title].isChecked():
                self._brought_out = title
        kept = self._fitting()
        self.in_menu = [title for title in self.offered if title not in kept]
        self.more.setText(self._menu_text(len(self.in_menu)))
        shown = {one: title in kept for title, one in self._buttons.items()}
        shown[self.more] = bool(self.in_menu or self._additions)
        x = 0
        for one, is_shown in shown.items():
            if is_shown:
                one.setGeometry(x, 0, one.sizeHint().width(), self.height())
                x += one.width() + GAP
            one.setVisible(is_shown)

    def _fill_menu(self) -> None:
        self._menu.clear()  # It deletes only the entries that it owns.
        for title in self.in_menu:
            tab = self._buttons[title]
            self._menu.addAction(action(self._menu, tab.text(), tab.click))
        self._menu.addSeparator()  # Qt draws it only between entries.
        self._menu.addActions(list(self._additions))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self._measure_again()
        return super().event(event)
