"""The alarms and the news of a live shift."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from engine.training.live.scoring import clock_text
from gui.widgets.blocks import named
from gui.widgets.theme import theme


class AlarmList(QListWidget):
    """An alarm stays bold until it is acknowledged, even if its cause has gone."""

    def __init__(self) -> None:
        super().__init__()
        named(self, "Alarms and news")
        self.setWordWrap(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._active: dict[str, QListWidgetItem] = {}
        self._news_shown = 0

    @property
    def unacknowledged(self) -> list[QListWidgetItem]:
        return [item for item in map(self.item, range(self.count())) if item.font().bold()]

    def follow(self, second: int, active: dict[str, str], news: Sequence[tuple[int, str]]) -> None:
        for at_s, text in news[self._news_shown :]:
            self._raise(at_s, text)
        self._news_shown = len(news)
        for key in self._active.keys() - active.keys():
            item = self._active.pop(key)
            item.setText(f"{item.text()} (Cleared.)")
            item.setForeground(QColor(theme.colours.muted))
        for key, text in active.items():
            if key not in self._active:
                self._active[key] = self._raise(second, f"⚠ {text}")
                self._active[key].setForeground(QColor(theme.colours.bad))

    def acknowledge(self) -> None:
        for item in self.unacknowledged:
            item.setFont(self.font())

    def _raise(self, second: int, text: str) -> QListWidgetItem:
        item, font = QListWidgetItem(f"{clock_text(second)}  {text}"), self.font()
        font.setBold(True)
        item.setFont(font)
        self.insertItem(0, item)
        return item
