"""The left side: the case's tables, the settings and the list of problems."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QTabWidget, QWidget

from engine.model import limits
from engine.model.wording import count
from gui.dispatch.number_field import NumberField
from gui.dispatch.settings import SettingsPanel
from gui.document import edits
from gui.document.document import Document
from gui.document.solving import Solving
from gui.plots.schedule import ProfilePlot
from gui.tables.editor import TableEditor
from gui.widgets.blocks import Lazy, column, holder, label, named
from gui.widgets.theme import theme

MOST_LISTED = 200
_TITLES = {
    "units": "Units",
    "zones": "Zones",
    "pieces": "Cost pieces",
    "loss": "Losses",
    "periods": "Load",
}


class CasePanel(QWidget):
    pasted_whole_table = Signal(str, str)
    """The table's name, and the text."""

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self._document = document
        self.counts_losses = named(
            QCheckBox("Count losses"),
            "Count losses",
            "Loss in MW = P'BP + B0·P + B00, with B in 1/MW.",
        )
        extras = {
            "loss": (self.counts_losses, label("B in 1/MW", "muted")),
            "periods": (label(" Each lasts"), NumberField(document, "period_hours"), label("h")),
        }
        self.editors = {
            name: TableEditor(document, name, *extras.get(name, ())) for name in _TITLES
        }
        self.tabs = named(QTabWidget(), "Tables of the case")
        for name, editor in self.editors.items():
            page: QWidget = editor
            if name == "periods":
                page = holder(
                    column((editor, 3), (Lazy(lambda: ProfilePlot(document)), 2), spacing=0)
                )
            self.tabs.addTab(page, _TITLES[name])
            editor.view.pasted_whole_table.connect(
                lambda text, name=name: self.pasted_whole_table.emit(name, text)
            )
        self.settings = Lazy(lambda: SettingsPanel(document, solving))
        self.tabs.addTab(self.settings, "Settings")
        self._facts = label(tone="muted", wrap=True)
        self._facts.setToolTip("A sub-space is one choice of an allowed range for every unit.")
        self.problems = named(QListWidget(), "Problems")
        self.problems.setWordWrap(True)
        self.problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column((self.tabs, 1), self._facts, self.problems, spacing=4))

        self.counts_losses.clicked.connect(self._switch_losses)
        self.problems.itemClicked.connect(self._go_to)
        self.problems.itemActivated.connect(self._go_to)
        document.changed.connect(self._refresh)
        theme.changed.connect(self._refresh)

    def show_table(self, name: str) -> TableEditor:
        self.tabs.setCurrentIndex(list(_TITLES).index(name))
        return self.editors[name]

    def show_first_problem(self) -> None:
        self._go_to(self.problems.item(0))

    def _switch_losses(self, on: bool) -> None:
        self._document.edit("switching losses", edits.with_losses(self._document.draft, on=on))
        self._refresh()

    def _go_to(self, item: QListWidgetItem) -> None:
        mark = self._document.marks[self.problems.row(item)]
        editor = self.show_table(mark.table)
        if mark.row >= 0:
            editor.go_to(mark.row, mark.column)

    def _refresh(self) -> None:
        draft, case, marks = self._document.draft, self._document.case, self._document.marks
        self.counts_losses.setChecked(bool(draft.loss))
        self.counts_losses.setEnabled(
            bool(draft.loss) or len(draft.units) <= limits.UNITS_WITH_LOSSES
        )
        faults = [mark for mark in marks if not mark.is_notice]
        for position, (name, title) in enumerate(_TITLES.items()):
            self.tabs.setTabText(
                position, title + " ⚠" * any(mark.table == name for mark in faults)
            )
        facts = [count(len(draft.units), "unit"), count(len(draft.zones), "zone")]
        facts += [count(case.subspaces, "sub-space")] if case else []
        facts += [count(len(draft.periods), "period")] * (len(draft.periods) > 1)
        self._facts.setText(
            "  ·  ".join([*facts, count(len(faults), "problem") if faults else "no problems"])
        )
        self.problems.clear()
        self.problems.setVisible(bool(marks))
        self.problems.setFixedHeight(min(len(marks) + 1, 6) * self.fontMetrics().height() + 8)
        for mark in marks[:MOST_LISTED]:
            item = QListWidgetItem(
                ("Note: " if mark.is_notice else "⚠ ") + mark.message, self.problems
            )
            item.setForeground(QColor(theme.colours.muted if mark.is_notice else theme.colours.bad))
