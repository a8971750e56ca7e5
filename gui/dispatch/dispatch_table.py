"""The dispatch, unit by unit."""

from __future__ import annotations

from dataclasses import astuple

from PySide6.QtGui import QShowEvent

from engine.results.readout import unit_lines
from gui.document.document import Document
from gui.document.solving import Solving
from gui.tables.model import Index
from gui.tables.view import FiguresView

_COLUMNS = (
    ("Unit", None, ""),
    ("Output, MW", 3, ""),
    ("Cost, $/h", 2, ""),
    (
        "Incremental, $/MWh",
        3,
        "The cost of the unit's next MW, or of its last where it cannot rise.",
    ),
    ("Reserve, MW", 1, "The spinning reserve that the unit gives."),
    ("Held by", None, "What keeps the unit where it is."),
)


class DispatchTable(FiguresView):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Dispatch table", _COLUMNS, "Press Solve (F5) to fill this table.")
        self._document, self._solving = document, solving
        solving.changed.connect(self._refresh)
        document.period_selected.connect(self._refresh)
        document.unit_selected.connect(self._follow_selection)
        self.selectionModel().currentRowChanged.connect(self._announce_selection)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        result = self._solving.result
        if not self.isVisible() or result is None or result.audit is None:
            self.show_rows([])
            return
        audit, period = result.audit, min(self._document.period, result.case.periods - 1)
        output_mw, cost = (
            float(one[period].sum()) for one in (audit.outputs_mw, audit.unit_costs_per_h)
        )
        total = ("Total", output_mw, cost, "", float(audit.reserve_mw[period]), "")
        self.show_rows([*map(astuple, unit_lines(result.case, audit, period)), total])
        self._follow_selection()

    def _announce_selection(self, current: Index) -> None:
        if 0 <= current.row() < len(self.figures.rows) - 1:
            self._document.select_unit(str(self.figures.rows[current.row()][0]))

    def _follow_selection(self) -> None:
        names = [cells[0] for cells in self.figures.rows[:-1]]
        if self._document.unit_name in names:
            position = names.index(self._document.unit_name)
            if position != self.currentIndex().row():
                self.selectRow(position)
