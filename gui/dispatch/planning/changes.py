"""The orders of a new plan that differ from those that the shift already has."""

from __future__ import annotations

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from engine.files.tables.writing import Rows, delimited
from engine.model.clock import Clock
from engine.results.result import Result
from engine.studies.replanning import ChangedOrder, changed_orders, cost_change_text
from engine.wording import count
from gui.files.exports import export_table
from gui.tables.figures import FiguresView
from gui.widgets.blocks import button, column, label, row

_COLUMNS = (
    ("Time", None, ""),
    (
        "Change",
        None,
        "A cancelled order is one of the old plan that must no longer be carried out.",
    ),
    ("Order", None, ""),
    ("Was", None, "The order as the old plan had it."),
)


def _was_text(order: ChangedOrder, clock: Clock) -> str:
    if order.moved_from is not None:
        return f"{clock.label(order.moved_from)}: {order.was}"
    return order.now and order.was


class ChangedOrders(QDialog):
    """It stays open beside the window."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Orders that differ from the plan")
        self.heading = label(size=1.1, wrap=True)
        self.remark = label(tone="muted", wrap=True)
        self.compared = label(tone="muted", wrap=True)
        self.orders = FiguresView("Orders that differ", _COLUMNS, "Every order stands as it was.")
        self.orders.can_sort = False
        self.orders.horizontalHeader().setStretchLastSection(True)
        close = button("Close", self.close, tone="primary")
        close.setDefault(True)
        buttons = row(button("Copy", self._copy), button("Export…", self._export), None, close)
        parts = (self.heading, self.remark, (self.orders, 1), self.compared, buttons)
        self.setLayout(column(*parts, margin=12))
        self.resize(QSize(980, 420).boundedTo(self.screen().availableSize() * 0.94))

    def show_changes(self, old: Result, new: Result, period: int, news: str) -> None:
        clock = old.case.clock
        orders = changed_orders(old, new, period)
        verb = "differs" if len(orders) == 1 else "differ"
        self.heading.setText(f"From {clock.name(period)}, {count(len(orders), 'order')} {verb}.")
        self.remark.setText(f"{cost_change_text(old, new)} {news}".strip())
        self.compared.setText(
            f"Outputs {clock.when(period)} are compared too: “Raise” and “Lower” are read from "
            "each plan's sheet, even if it printed no such order. What is the same in both plans "
            "is not listed here, but stands under Orders."
        )
        self.orders.show_rows(
            [
                (clock.label(one.period), one.change, one.now or one.was, _was_text(one, clock))
                for one in orders
            ]
        )
        self.orders.hide_columns(() if any(one.now and one.was for one in orders) else ("Was",))
        self.orders.resizeColumnToContents(2)

    def _rows(self) -> Rows:
        return [[header for header, *_ in _COLUMNS], *self.orders.figures.rows]

    def _copy(self) -> None:
        QApplication.clipboard().setText(delimited(self._rows(), "\t", "."))

    def _export(self) -> None:
        export_table(self, "Export the orders that differ", "Changed orders", self._rows())
