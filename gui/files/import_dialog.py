"""Previews an import: the source beside the case that it makes, and what is still open."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from engine.errors import InputError
from engine.files.reading import Answers, Choice, Question
from engine.files.tables.headers.catalogue import SKIP
from engine.model.validation.whole_case import validate
from engine.results.outline import outline, unit_outline
from engine.wording import count
from gui.document.typed import typed_number
from gui.files.period_chooser import PeriodChooser
from gui.files.preview import Preview
from gui.files.question_panel import QuestionPanel
from gui.files.source_tables import SourceTables
from gui.tables.figures import FiguresView
from gui.widgets import dialogs
from gui.widgets.blocks import button, column, holder, label, named, row, set_tone
from gui.widgets.clipped import ReadingBox

MOST_PREVIEWED = 300
_UNIT_COLUMNS = (
    ("Unit", None, ""),
    ("Min, MW", 1, ""),
    ("Max, MW", 1, ""),
    ("Per MWh", 2, "The average cost at full output."),
    ("Also", None, ""),
)


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, preview: Preview, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {title}")
        remembered = preview.as_remembered()
        self._preview = remembered or preview
        self._answers = [self._preview.reading.answers]
        """As they stood at first, and after each that the user has given."""
        self.period_chooser: PeriodChooser | None = None
        self.heading = label(size=1.1, wrap=True)
        self.question = QuestionPanel()
        self.source = SourceTables()
        self.units = FiguresView(
            "The case that results", _UNIT_COLUMNS, "The units appear here once nothing is open."
        )
        self._chooser_place = column()
        self.warnings = ReadingBox("Warnings", share=0.25)
        set_tone(self.warnings, "warning")
        self.notices = named(QPlainTextEdit(), "What was assumed")
        self.notices.setReadOnly(True)
        self.notices.setTabChangesFocus(True)
        self.notices.setMinimumHeight(60)
        self.demand = named(QLineEdit(), "Demand, MW")
        self.demand.setMaximumWidth(110)
        self._demand_row = holder(row(label("The file gives no demand. Demand, MW:"), self.demand))
        self.forget = button(
            "Forget my earlier answers",
            self._forget,
            "They were kept from the last file with these headers.",
        )
        self.forget.setVisible(remembered is not None)
        self.network = named(QCheckBox("Take its buses and lines"), "Take its buses and lines")
        self.network.setChecked(self._answers[0].network)
        self.network.setVisible(preview.reading.with_network is not None)
        self.network.toggled.connect(lambda: self._read())
        self.take_back = button("Take back the last answer", self._take_back)
        self.confirm = button("These columns are right", self._confirm_columns)
        self.accept_button = button("Import", self.accept, tone="primary")
        self.accept_button.setDefault(True)
        buttons = row(
            self._demand_row,
            self.network,
            None,
            self.forget,
            self.take_back,
            self.confirm,
            self.accept_button,
            button("Cancel", self.reject),
        )
        tables = row((self.source, 6), (self.units, 5))
        self.setLayout(
            column(
                self.heading,
                self.question,
                self.warnings,
                self._chooser_place,
                (tables, 3),
                (self.notices, 1),
                buttons,
                margin=12,
                spacing=8,
            )
        )
        self.resize(QSize(1180, 680).boundedTo(self.screen().availableSize() * 0.94))
        self.source.answered.connect(self._take)
        self.question.answered.connect(self._take)
        self._show()

    def run(self) -> Preview | None:
        """What the user accepted, if they did."""
        is_accepted = self.exec()
        self.deleteLater()
        if not is_accepted:
            return None
        self._preview.remember()
        demand = {"demand_mw": typed_number(self.demand.text())}
        return replace(self._preview, data=demand | (self._preview.data or {}))

    def reject(self) -> None:
        """Esc is close at hand, and the answers may have taken a while."""
        given = len(self._answers) - 1
        question = f"Give up this import, and your {given} answers?"
        if given < 2 or dialogs.ask(self, question, "Give up", "Go on", escape="Go on") != "Go on":
            super().reject()

    def _read(self, *, choice: Choice | None = None) -> None:
        start, periods = self.period_chooser.choice if self.period_chooser else (None, None)
        network = self.network.isChecked()
        answers = replace(self._answers[-1], start=start, periods=periods, network=network)
        self._preview = self._preview.answered(answers)
        self._show(self._preview.refusal_of(choice) if choice else "")

    def _show(self, refusal: str = "") -> None:
        reading = self._preview.reading
        error = self._preview.error
        data = self._preview.data
        if reading.profile is not None and self.period_chooser is None:
            self.period_chooser = PeriodChooser(reading.profile())
            self.period_chooser.chosen.connect(self._read)
            self._chooser_place.addWidget(self.period_chooser)
            if self.period_chooser.choice[1] < len(reading.profile().loads):
                self._read()
                return
        question = error if isinstance(error, Question) else None
        self.question.ask(question)
        self.take_back.setVisible(len(self._answers) > 1)
        is_new = error is not None and str(error) != self.heading.text()
        self.source.show_tables(reading, reading.last_table if is_new and question else "")
        is_guessed = any(box.currentData() != SKIP for box in self.source.columns.field_boxes)
        is_open = question is not None and not question.options
        self.confirm.setVisible(is_open and is_guessed and not reading.answers.columns)
        self.units.show_rows([])
        lines = self._show_error(error) if error else self._show_case(data or {})
        warnings = [*filter(None, [refusal]), *reading.warnings, *reading.ledger.left_out]
        self.warnings.setPlainText("\n".join(f"⚠ {warning}" for warning in warnings))
        self.warnings.setVisible(bool(warnings))
        self.notices.setPlainText(
            "\n".join(lines + reading.assumptions + reading.ledger.harmless)
            or "Nothing was assumed."
        )
        self.accept_button.setEnabled(data is not None)
        self._demand_row.setVisible(data is not None and "demand_mw" not in data)

    def _show_error(self, error: InputError) -> list[str]:
        if not isinstance(error, Question):
            self.heading.setText(
                "The file cannot be imported as it is. Mend it; or, if it is misread, say below "
                "what it holds."
            )
            return [str(error)]
        self.heading.setText(str(error))
        return ["Choose an answer above." if error.options else "Say what each column holds."]

    def _show_case(self, data: dict[str, Any]) -> list[str]:
        case, problems = validate({"demand_mw": 0} | data, names_keys=False)
        if case is None:
            faults = sum(not problem.is_notice for problem in problems)
            self.heading.setText(f"It has {count(faults, 'problem')}, to mend in the tables.")
            self.units.when_empty = "The problems are listed below."
        else:
            self.heading.setText(outline(case))
            self.units.show_rows([unit_outline(unit) for unit in case.units[:MOST_PREVIEWED]])
        return [problem.message for problem in problems[:100]]

    def _take(self, choice: Choice) -> None:
        self._answers.append(self._answers[-1].with_choice(choice))
        self._read(choice=choice)

    def _take_back(self) -> None:
        self._answers.pop()
        self._read()

    def _confirm_columns(self) -> None:
        keys = tuple(box.currentData() for box in self.source.columns.field_boxes)
        self._answers.append(replace(self._answers[-1], columns=keys))
        self._read()

    def _forget(self) -> None:
        self._answers = [Answers()]
        self.forget.hide()
        self._read()
