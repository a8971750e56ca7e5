"""Results kept under names, and two of them side by side."""

from __future__ import annotations

import itertools
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from engine.errors import InputError
from engine.files.reports.kept import forget_kept, keep_result, kept_names, load_kept
from engine.results.result import Result
from engine.studies.comparison import (
    Comparison,
    Pair,
    case_differences,
    commitment_differences,
    comparison_rows,
)
from engine.studies.cost_difference import cost_difference_text
from engine.wording import decimals_in
from gui.document.document import Document
from gui.document.solving import Solving
from gui.files.exports import export_table
from gui.tables.figures import Column, FiguresView
from gui.tables.rows import Value
from gui.widgets import dialogs
from gui.widgets.blocks import button, column, label, named, row, tick_box
from gui.widgets.clipped import ClippedChoice, ReadingBox
from gui.widgets.flow import Flow

ON_SHOW = "On show"
NAME_LETTERS = 60
HEADING_LETTERS = 24


def _cells(pair: Pair) -> tuple[Value, ...]:
    """A count, as of starts, is shown without the column's decimals."""
    figures = (pair.first, pair.second, pair.change)
    return (pair.what, *(str(one) if isinstance(one, int) else one for one in figures))


class _Findings(NamedTuple):
    """All that is the same in every period. For two years it is too slow to work out anew."""

    pair: tuple[tuple[str, str], Result, Result]
    comparison: Comparison
    totals: list[Pair]
    proof: str
    differences: str

    @staticmethod
    def of(names: tuple[str, str], first: Result, second: Result) -> _Findings:
        comparison = Comparison(first, second)
        differences = case_differences(first.case, second.case, names)
        runs = commitment_differences(first, second, names)
        return _Findings(
            (names, first, second),
            comparison,
            comparison.of_whole_runs(),
            cost_difference_text(first, second, names),
            "\n".join(runs + (differences or ["The cases are the same."])),
        )


class Compare(QWidget):
    """Kept results are on disk, so they outlast edits, other cases and the window itself."""

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self._document = document
        self._solving = solving
        self._loaded: dict[Path, Result] = {}
        self._findings: _Findings | None = None
        self.name = named(QLineEdit(), "Name for the result")
        self.name.setPlaceholderText("A name for the result on show")
        self.name.setMaxLength(NAME_LETTERS)
        self.name.setMinimumWidth(
            self.fontMetrics().horizontalAdvance(self.name.placeholderText()) + 16
        )
        self.keep = button("Keep", self._keep, "Keep the result on show, until you delete it.")
        self.boxes = [named(ClippedChoice(), f"{which} result") for which in ("Earlier", "Later")]
        self.ghost = tick_box("Mark it on the zone map", "The kept result's outputs, as diamonds.")
        self.forget = button("Delete", self._forget, "Delete the kept result that is chosen.")
        self.export = button("Export…", self._export, "Save the comparison as CSV.")
        self.table = FiguresView("Comparison", self._columns(("", "")))
        self.proof = label(wrap=True)
        self.proof.setContentsMargins(5, 0, 5, 3)
        self.caption = label(tone="muted", wrap=True)
        self.caption.setContentsMargins(5, 0, 5, 3)
        self.differences = ReadingBox("What differs in the cases", share=0.25)
        choices = row(label("Compare"), (self.boxes[0], 1), label("with"), (self.boxes[1], 1))
        choices.setContentsMargins(5, 0, 5, 0)
        self.setLayout(
            column(
                row((self.name, 1), self.keep, margin=5),
                choices,
                Flow(self.ghost, self.forget, self.export, margin=5),
                self.proof,
                self.caption,
                (self.table, 1),
                self.differences,
                spacing=0,
            )
        )
        for box in self.boxes:
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.currentIndexChanged.connect(self._refresh)
        self._list(next(reversed(kept_names()), None))
        self.name.returnPressed.connect(self._keep)
        self.ghost.toggled.connect(self._refresh)
        solving.changed.connect(self._refresh)
        document.period_selected.connect(self._refresh)
        document.replaced.connect(self._unmark)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _unmark(self) -> None:
        self.ghost.setChecked(False)
        self._solving.show_ghost(None)

    def _columns(self, names: tuple[str, str], decimals: int = 2) -> list[Column]:
        return [
            Column("What"),
            *(Column(textwrap.fill(name, HEADING_LETTERS), decimals, name) for name in names),
            Column("Change", decimals, f"“{names[1]}” less “{names[0]}”."),
        ]

    def _list(self, chosen: Path | None) -> None:
        kept = kept_names()
        for box, wanted in zip(self.boxes, (chosen, None), strict=True):
            with QSignalBlocker(box):
                box.clear()
                box.addItem(ON_SHOW, "")
                for path, name in kept.items():
                    box.addItem(name, str(path))
                box.setCurrentIndex(max(box.findData(str(wanted or "")), 0))
        self._refresh()

    def _keep(self) -> None:
        if (answer := self._solving.standing.answer(0)) is None:
            return
        taken = {self.boxes[0].itemText(n) for n in range(self.boxes[0].count())}
        title = self._document.title
        if len(title) > NAME_LETTERS:
            title = f"{title[: NAME_LETTERS - 1]}…"
        stem = self.name.text().strip() or title
        numbered = (f"{stem} ({number})" for number in itertools.count(2))
        name = next(one for one in itertools.chain([stem], numbered) if one not in taken)
        with dialogs.reporting(self, "The result was not kept."):
            path = keep_result(name, answer.result)
            self._loaded[path] = replace(answer.result, frames=())
            self.name.clear()
            self._list(path)

    @property
    def _kept_box(self) -> QComboBox | None:
        return next((box for box in self.boxes if box.currentData()), None)

    def _forget(self) -> None:
        if (box := self._kept_box) is None:
            return
        question = f"Delete the kept result “{box.currentText()}”?"
        if dialogs.ask(self, question, "Delete", "Cancel") == "Delete":
            with dialogs.reporting(self):
                forget_kept(path := Path(box.currentData()))
                self._loaded.pop(path, None)
                self._list(None)

    def _result(self, box: QComboBox) -> Result:
        """Raises `InputError` with the reason why there is none."""
        if box.currentData():
            path = Path(box.currentData())
            if path not in self._loaded:
                self._loaded[path] = load_kept(path)
            return self._loaded[path]
        standing = self._solving.standing
        if (answer := standing.answer(0)) is None:
            raise InputError(standing.absence("the comparison"))
        return answer.result

    def _pair(self) -> tuple[tuple[str, str], Result, Result]:
        first, second = self.boxes
        if first.currentIndex() == second.currentIndex():
            raise InputError("Keep a result, change the case, and see here what that did.")
        return (
            (first.currentText(), second.currentText()),
            self._result(first),
            self._result(second),
        )

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        box = self._kept_box
        self.keep.setEnabled(self._solving.standing.answer(0) is not None)
        for control in (self.ghost, self.forget):
            control.setEnabled(box is not None)
        try:
            is_marked = box is not None and self.ghost.isChecked()
            self._solving.show_ghost(
                (box.currentText(), self._result(box)) if box and is_marked else None
            )
            self._show_pair(*self._pair())
        except InputError as absence:
            self.proof.hide()
            self.caption.hide()
            self.table.show_rows([], str(absence))
        for part in (self.export, self.differences):
            part.setVisible(bool(self.table.figures.rows))

    def _show_pair(self, names: tuple[str, str], first: Result, second: Result) -> None:
        decimals = decimals_in(min(first.case.money_scale, second.case.money_scale))
        self.table.figures.columns = self._columns(names, decimals)
        if self._findings is None or self._findings.pair != (names, first, second):
            self._findings = _Findings.of(names, first, second)
            self.differences.setPlainText(self._findings.differences)
        findings = self._findings
        comparison = findings.comparison
        # The selected period is of the result on show, or of the first where both are kept.
        side = 0 if self.boxes[1].currentData() else 1
        span = comparison.pairing.span_of(side, self._document.period)
        self.proof.setText(findings.proof)
        self.proof.setVisible(bool(self.proof.text()))
        self.caption.setText(comparison.caption(span, names))
        self.caption.setVisible(bool(self.caption.text()))
        lines = findings.totals + comparison.during(span)
        self.table.show_rows(list(map(_cells, lines)))

    def _export(self) -> None:
        with dialogs.reporting(self):
            export_table(
                self, "Export the comparison", "comparison", comparison_rows(*self._pair())
            )
