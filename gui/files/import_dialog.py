"""Previews an import: what each column became, what was assumed, and what is still open."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from engine.files.importing import read_case_data
from engine.files.reading import Answers, Column, Question, Reading
from engine.files.tables.columns import IMPORT_KEYS, SKIP
from engine.model.errors import InputError
from engine.model.fields import FIELDS
from engine.model.validation import validate
from engine.model.wording import count
from gui.document import edits
from gui.widgets.blocks import button, choice_box, column, label, named, row

_MEANINGS = {SKIP: "(leave out)"} | {key: FIELDS[key].header for key in IMPORT_KEYS}


def with_answer(answers: Answers, question: Question, choice: str) -> Answers:
    given: dict[str, Any] = {
        question.answer: float(choice) if question.answer == "loss_base" else choice
    }
    return replace(answers, **given)


def choice_labels(question: Question) -> dict[str, str]:
    is_code = question.answer == "encoding"
    return {key: f"{text} ({key})" if is_code else text for key, text in question.choices.items()}


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, content: bytes, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {title}")
        self._content, self._answers = content, Answers()
        self.data: dict[str, Any] | None = None
        self.is_import = True
        self.column_boxes: list[QComboBox] = []
        self.question_boxes: dict[str, QComboBox] = {}
        self.heading = label(size=1.1, wrap=True)
        self.table = named(QTableWidget(), "Columns of the file")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().hide()
        self.table.hide()
        self._questions = QFormLayout()
        self._questions.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        self.notices = named(QPlainTextEdit(), "What was assumed or left out")
        self.notices.setReadOnly(True)
        self.notices.setTabChangesFocus(True)
        self.demand = named(QLineEdit(), "Demand, MW")
        self.demand.setMaximumWidth(110)
        self._demand_label = label("The file gives no demand. Demand, MW:")
        self.confirm = button("These columns are right", self._take_columns)
        self.accept_button = button("Import", self.accept, tone="primary")
        self.accept_button.setDefault(True)
        buttons = row(
            self._demand_label,
            self.demand,
            None,
            self.confirm,
            self.accept_button,
            button("Cancel", self.reject),
        )
        self.setLayout(
            column(
                self.heading,
                self._questions,
                self.table,
                (self.notices, 1),
                buttons,
                margin=12,
                spacing=8,
            )
        )
        self.resize(940, 480)
        self._read()

    def imported(self) -> dict[str, Any]:
        return {"demand_mw": edits.typed_number(self.demand.text())} | (self.data or {})

    def _read(self) -> None:
        reading, self.data, lines = Reading(self._answers), None, []
        self.confirm.hide()
        try:
            self.data = read_case_data(self._content, reading)
        except Question as question:
            self.heading.setText("One thing is open:" if question.choices else str(question))
            is_guessed = any(one.key != SKIP for one in reading.columns)
            self.confirm.setVisible(
                not question.choices and is_guessed and not self._answers.columns
            )
            lines = [
                "Choose an answer above."
                if question.choices
                else "Say what each column holds in the box above its values."
            ]
            if question.choices and question.answer not in self.question_boxes:
                self._ask(question)
        except InputError as error:
            self.heading.setText("The file cannot be imported as it is.")
            lines = [str(error)]
        else:
            problems = validate({"demand_mw": 0} | self.data)[1]
            faults = sum(not problem.is_notice for problem in problems)
            to_mend = f", with {count(faults, 'problem')} to mend in the tables" * bool(faults)
            units = self.data.get("units")
            self.heading.setText(
                f"{count(len(units) if isinstance(units, list) else 0, 'unit')}{to_mend}"
            )
            lines = [problem.message for problem in problems[:100]]
        self.is_import = reading.is_import
        self.notices.setPlainText(
            "\n".join(reading.notices + lines) or "Nothing was assumed or left out."
        )
        self.accept_button.setEnabled(self.data is not None)
        for widget in (self.demand, self._demand_label):
            widget.setVisible(self.data is not None and "demand_mw" not in self.data)
        if self._answers.columns is None:
            self._show_columns(reading.columns)

    def _ask(self, question: Question) -> None:
        box = choice_box(str(question), choice_labels(question))
        box.setPlaceholderText("Choose…")
        box.setCurrentIndex(-1)

        def answer() -> None:
            self._answers = with_answer(self._answers, question, box.currentData())
            self._read()

        box.currentIndexChanged.connect(answer)
        self.question_boxes[question.answer] = box
        self._questions.addRow(label(str(question), wrap=True), box)

    def _show_columns(self, columns: list[Column]) -> None:
        table = self.table
        table.setVisible(bool(columns))
        table.setColumnCount(len(columns))
        table.setRowCount(1 + max((len(one.samples) for one in columns), default=0))
        headers = [one.header or f"Column {n}" for n, one in enumerate(columns, start=1)]
        table.setHorizontalHeaderLabels(headers)
        self.column_boxes = []
        for position, one in enumerate(columns):
            box = choice_box(f"Meaning of {headers[position]}", _MEANINGS)
            box.setCurrentIndex(box.findData(one.key))
            box.setMaxVisibleItems(len(_MEANINGS))
            box.currentIndexChanged.connect(self._take_columns)
            self.column_boxes.append(box)
            table.setCellWidget(0, position, box)
            table.setColumnWidth(position, box.sizeHint().width())
            for line, sample in enumerate(one.samples, start=1):
                table.setItem(line, position, QTableWidgetItem(sample))
        table.setFixedHeight((table.rowCount() + 2) * table.verticalHeader().defaultSectionSize())

    def _take_columns(self) -> None:
        keys = tuple(box.currentData() for box in self.column_boxes)
        self._answers = replace(self._answers, columns=keys)
        self._read()
