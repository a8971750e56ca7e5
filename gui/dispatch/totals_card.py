"""The run's totals, as labelled figures and tables, in a card that drops from the summary."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QFrame, QGridLayout, QLabel, QScrollArea, QWidget

from engine.files.tables.writing import delimited
from engine.results.overview import Overview, Table, Total
from gui.widgets.blocks import Figure, button, column, holder, label, named, row
from gui.widgets.theme import theme

FIGURES_ACROSS = 4
LEAST_WIDTH_IN_LINES = 26
_MARGIN = 12


class TotalsCard(QFrame):
    """It lies over the views only while it is open. Esc, or a click beside it, closes it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setObjectName("totals")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # Or its button would reopen it.
        self._overview = Overview()
        self.title = label(size=1.01)
        self.copy = button("Copy", self._copy, "Copy all of this, to paste into a spreadsheet.")
        self.body = named(QScrollArea(), "Totals")
        self.body.setFrameShape(QFrame.Shape.NoFrame)
        self.body.setWidgetResizable(True)
        self.body.setStyleSheet("QScrollArea, QScrollArea > * > QFrame { background: transparent }")
        self.body.viewport().setAutoFillBackground(False)
        header = row(self.title, None, self.copy)
        self.setLayout(column(header, (self.body, 1), margin=_MARGIN))

    def drop_from(self, above: QWidget, title: str, overview: Overview) -> None:
        """Open under a widget, as large as the totals need and the window allows."""
        self._overview = overview
        colours = theme.colours
        self.setStyleSheet(
            f"#totals {{ background: {colours.surface}; border: 1px solid {colours.muted} }}"
        )
        self.title.setText(title)
        content = _content_of(overview)
        self.body.setWidget(content)
        corner = above.mapToGlobal(QPoint(0, above.height() + 2))
        window = above.window()
        room = window.mapToGlobal(QPoint(0, window.height())).y() - corner.y() - _MARGIN
        beside = 2 * _MARGIN + 2 + self.body.verticalScrollBar().sizeHint().width()
        least_width = LEAST_WIDTH_IN_LINES * self.fontMetrics().height()
        width = max(content.minimumSizeHint().width(), least_width)
        height = max(content.heightForWidth(width), content.minimumSizeHint().height())
        height += self.copy.sizeHint().height() + 3 * _MARGIN
        self.resize(min(width + beside, above.width()), min(height, room))
        self.move(corner)
        self.show()
        self.body.setFocus()

    def _copy(self) -> None:
        overview = self._overview
        rows: list[Sequence[object]] = [[text] for text in overview.warnings]
        rows += [[one.label, one.text] for one in overview.figures]
        for table in overview.tables:
            rows += [[], table.headings, *table.rows]
        rows += [[text] for text in overview.notes]
        QApplication.clipboard().setText(delimited(rows, "\t", "."))
        self.close()


def _content_of(overview: Overview) -> QWidget:
    parts: list[QWidget] = [label(text, "warning", wrap=True) for text in overview.warnings]
    if overview.figures:
        parts.append(_figures(overview.figures))
    parts += map(_table, overview.tables)
    parts += [label(text, "muted", wrap=True) for text in overview.notes]
    return holder(column(*parts, None, spacing=_MARGIN))


def _grid(row_gap: int) -> QGridLayout:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setHorizontalSpacing(2 * _MARGIN)
    grid.setVerticalSpacing(row_gap)
    return grid


def _figures(totals: Sequence[Total]) -> QWidget:
    grid = _grid(row_gap=8)
    for position, total in enumerate(totals):
        figure = Figure(total.label, total.explanation)
        figure.show_value(total.text)
        grid.addWidget(figure, *divmod(position, FIGURES_ACROSS))
    return holder(grid)


def _table(table: Table) -> QWidget:
    grid = _grid(row_gap=3)
    for number, texts in enumerate([table.headings, *table.rows]):
        for position, text in enumerate(texts):
            grid.addWidget(_cell(text, position, is_heading=not number), number, position)
    grid.setColumnStretch(0, 1)
    rule = QFrame()
    rule.setObjectName("card")
    rule.setFixedHeight(1)
    note = [label(table.note, "muted", wrap=True)] if table.note else []
    return holder(column(rule, grid, *note))


def _cell(text: str, position: int, *, is_heading: bool) -> QLabel:
    cell = label(text, "muted") if is_heading else label(text, size=1.01 if position else 1)
    if position:
        cell.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return cell
