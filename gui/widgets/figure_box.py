"""A box for one figure, which reads what is typed as the tables do."""

from __future__ import annotations

import re

from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QDoubleSpinBox

from gui.document.typed import typed_number
from gui.widgets.blocks import named
from gui.widgets.number_line import NumberLine


class FigureBox(QDoubleSpinBox):
    """Qt's own drops the other decimal mark as it is typed, and so makes 1405 of 140,5.

    Here either is one. Where it may also group thousands, as in 1,200, the system's own decides,
    unless only the other gives a figure that the box can hold.
    """

    def __init__(
        self, name: str, suffix: str = " MW", explanation: str = "", decimals: int = 1
    ) -> None:
        super().__init__()
        self.setLineEdit(NumberLine(self))
        named(self, name, explanation)
        self.setDecimals(decimals)
        self.setSuffix(suffix)

    def begin_typing(self, text: str) -> None:
        """Takes the focus, and puts `text` in place of the figure."""
        if self.isEnabled():
            self.setFocus()
            self.selectAll()
            self.lineEdit().insert(text)

    def _figure_in(self, text: str) -> float | None:
        marks = ("comma", "point") if self.locale().decimalPoint() == "," else ("point", "comma")
        digits = text.removesuffix(self.suffix()).strip().rstrip(".,")
        figures = [one for mark in marks if isinstance(one := typed_number(digits, mark), float)]
        fitting = [one for one in figures if self.minimum() <= one <= self.maximum()]
        return next(iter(fitting or figures), None)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        figure = self._figure_in(text)
        if text == self.specialValueText() != "" or (
            figure is not None and self.minimum() <= figure <= self.maximum()
        ):
            state = QValidator.State.Acceptable
        elif re.fullmatch(r"[-−+]?[\d.,\s]*", text.removesuffix(self.suffix())):
            state = QValidator.State.Intermediate
        else:
            state = QValidator.State.Invalid
        return state, text, position

    def fixup(self, text: str) -> str:
        """A figure past an end becomes that end. Anything else leaves the value as it was."""
        if (figure := self._figure_in(text)) is None:
            return text
        return self.textFromValue(min(max(figure, self.minimum()), self.maximum())) + self.suffix()

    def valueFromText(self, text: str) -> float:
        if text == self.specialValueText() != "":
            return self.minimum()
        figure = self._figure_in(text)
        return self.value() if figure is None else round(figure, self.decimals())
