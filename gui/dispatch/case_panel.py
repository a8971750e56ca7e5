"""The left side: the case's tables, the settings and the list of problems."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QListWidget,
    QListWidgetItem,
    QTabWidget,
    QToolButton,
    QWidget,
)

from engine.model import limits
from engine.model.fields import FIELDS, START_COLUMNS, UNIT_COLUMNS, VALVE_KEYS
from engine.model.unit import START_KEYS
from engine.model.wording import count
from gui.dispatch.number_field import NumberField
from gui.dispatch.settings import SettingsPanel
from gui.document import edits
from gui.document.document import Document
from gui.document.draft import Mark
from gui.document.solving import Solving
from gui.plots.schedule import ProfilePlot
from gui.tables.editor import TableEditor
from gui.tables.series_editor import SeriesEditor
from gui.widgets.blocks import Lazy, action, column, holder, label, named, row
from gui.widgets.theme import theme

MOST_LISTED = 200
_NETWORK = ("buses", "lines")
ALL_COLUMNS = "all columns"
_TITLES = {
    "units": "Units",
    "zones": "Zones",
    "pieces": "Cost pieces",
    "loss": "Losses",
    "periods": "Load",
    "buses": "Buses",
    "lines": "Lines",
    "starts": "Starts",
    "available_mw": "Available",
    "required_mw": "Required",
}
_OPTIONAL = {
    "starts": "Starts and stops",
    "available_mw": "Availability: wind, sun and outages",
    "required_mw": "Required output",
    "buses": "Buses",
    "lines": "Lines",
}
"""Tables that show only in a case that uses them, or when they are asked for."""


def _page_of(mark: Mark) -> str:
    if mark.table == "units" and mark.field in START_KEYS:
        return "starts"
    return mark.table if mark.table in _TITLES else "units"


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
        self.editors: dict[str, TableEditor | SeriesEditor] = {
            name: TableEditor(document, name, *extras.get(name, ())) for name in list(_TITLES)[:7]
        }
        self.editors["starts"] = starts = TableEditor(document, "units")
        starts.show_only(START_COLUMNS)
        self.editors |= {name: SeriesEditor(document, name) for name in list(_TITLES)[8:]}
        self._asked_for: set[str] = set()
        self._listed: object = None
        self.within_ramp = named(
            QCheckBox("Reserve within the ramp"),
            "Reserve within the ramp",
            FIELDS["reserve_within_ramp"].help,
        )
        self.fields = {key: NumberField(document, key) for key in ("start_time", "currency")}
        general = row(
            label("From"),
            self.fields["start_time"],
            label("Money"),
            self.fields["currency"],
            self.within_ramp,
            None,
            margin=6,
        )
        self.tabs = named(QTabWidget(), "Tables of the case")
        for name, editor in self.editors.items():
            page: QWidget = editor
            if name == "periods":
                page = holder(
                    column(
                        (editor, 3), general, (Lazy(lambda: ProfilePlot(document)), 2), spacing=0
                    )
                )
            self.tabs.addTab(page, _TITLES[name])
            editor.view.pasted_whole_table.connect(
                lambda text, table=editor.table: self.pasted_whole_table.emit(table, text)
            )
        self.settings = Lazy(lambda: SettingsPanel(document, solving))
        self.tabs.addTab(self.settings, "Settings")
        self.more = named(
            QToolButton(),
            "More tables",
            "Add starts and stops, wind, sun, outages or lines to this case.",
        )
        self.more.setText("+")
        self.more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.more.addActions(
            [action(self, text, partial(self.show_table, name)) for name, text in _OPTIONAL.items()]
        )
        self.more.addAction(
            action(self, "Columns for valve points and cubic costs", self.show_all_columns)
        )
        self.tabs.setCornerWidget(self.more)
        self._facts = label(tone="muted", wrap=True)
        self._facts.setToolTip("A sub-space is one choice of an allowed range for every unit.")
        self.problems = named(QListWidget(), "Problems")
        self.problems.setWordWrap(True)
        self.problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column((self.tabs, 1), self._facts, self.problems, spacing=4))

        self.counts_losses.clicked.connect(self._switch_losses)
        self.problems.itemClicked.connect(self._go_to)
        self.problems.itemActivated.connect(self._go_to)
        self.within_ramp.clicked.connect(self._switch_reserve)
        document.replaced.connect(self._on_new_case)
        document.changed.connect(self._refresh)
        theme.changed.connect(self._refresh)

    def show_table(self, name: str) -> TableEditor | SeriesEditor:
        self._asked_for.add(name)
        self._offer_tables()
        self.tabs.setCurrentIndex(list(_TITLES).index(name))
        return self.editors[name]

    def show_all_columns(self) -> None:
        self._asked_for.add(ALL_COLUMNS)
        self.show_table("units")

    def show_first_problem(self) -> None:
        self._go_to(self.problems.item(0))

    def _switch_losses(self, on: bool) -> None:
        self._document.edit("switching losses", edits.with_losses(self._document.draft, on=on))
        self._refresh()

    def _switch_reserve(self, on: bool) -> None:
        self._document.edit(
            "changing the reserve", replace(self._document.draft, reserve_within_ramp=on)
        )

    def _on_new_case(self) -> None:
        self._asked_for.clear()
        self._offer_tables()

    def _offer_tables(self) -> None:
        draft = self._document.draft
        used = {
            name for name in _OPTIONAL if name != "starts" and draft.table(name)
        } | self._asked_for
        used |= set(_NETWORK) if used & set(_NETWORK) else set()
        if any(any(draft.column(key)) for key in START_KEYS):
            used.add("starts")
        for name in _OPTIONAL:
            self.tabs.setTabVisible(list(_TITLES).index(name), name in used)
        has_fuel = any(draft.column("fuel")) or "starts" in used
        # These stand among the others, and would push filled columns out of sight.
        unused = [
            key
            for keys in (("c3",), VALVE_KEYS)
            if not any(any(draft.column(k)) for k in keys)
            for key in keys
        ]
        shown = [key for key in UNIT_COLUMNS if key not in unused or ALL_COLUMNS in self._asked_for]
        cast(TableEditor, self.editors["units"]).show_only(
            (*shown, *["fuel"] * has_fuel, *["bus"] * ("buses" in used))
        )

    def _go_to(self, item: QListWidgetItem) -> None:
        mark = self._document.marks[self.problems.row(item)]
        editor = self.show_table(_page_of(mark))
        if mark.field in ("c3", *VALVE_KEYS):
            self.show_all_columns()
        if mark.row >= 0 and mark.table == editor.table:
            editor.go_to(mark.row, mark.column)

    def _refresh(self) -> None:
        draft, case, marks = self._document.draft, self._document.case, self._document.marks
        self._offer_tables()
        self.within_ramp.setChecked(draft.reserve_within_ramp)
        self.counts_losses.setChecked(bool(draft.loss))
        self.counts_losses.setEnabled(
            bool(draft.loss) or len(draft.units) <= limits.UNITS_WITH_LOSSES
        )
        faults = [mark for mark in marks if not mark.is_notice]
        for position, (name, title) in enumerate(_TITLES.items()):
            self.tabs.setTabText(
                position, title + " ⚠" * any(_page_of(mark) == name for mark in faults)
            )
        facts = [count(len(draft.units), "unit"), count(len(draft.zones), "zone")]
        facts += [count(case.subspaces, "sub-space")] if case else []
        facts += [count(len(draft.periods), "period")] * (len(draft.periods) > 1)
        self._facts.setText(
            "  ·  ".join([*facts, count(len(faults), "problem") if faults else "no problems"])
        )
        if self._listed == (listed := (marks[:MOST_LISTED], theme.colours)):
            return
        self._listed = listed
        self.problems.clear()
        self.problems.setVisible(bool(marks))
        self.problems.setFixedHeight(min(len(marks) + 1, 6) * self.fontMetrics().height() + 8)
        for mark in marks[:MOST_LISTED]:
            item = QListWidgetItem(
                ("Note: " if mark.is_notice else "⚠ ") + mark.message, self.problems
            )
            item.setForeground(QColor(theme.colours.muted if mark.is_notice else theme.colours.bad))
