"""Asks by what percentage to scale some cells, and shows what that does to the first."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QWidget

from engine.wording import count
from gui.document.typed import typed_number
from gui.widgets.blocks import column, label, named, row

HINT = "Type 5 for 5% more, or -10 for 10% less."
MOST_PERCENT = 1e9
LONGEST_EXAMPLE = 22


class ScaleDialog(QDialog):
    def __init__(
        self, parent: QWidget, place: str, cells: int, first: Callable[[float], str]
    ) -> None:
        """`place` names the cells. `first` gives the first one's text, multiplied by a factor."""
        super().__init__(parent)
        self.setWindowTitle("Scale by a percentage")
        self._first = first
        self.place = label(place, wrap=True)
        self.percent = named(QLineEdit(), "Percentage", HINT)
        self.example = label(HINT, "muted")
        choices = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(choices.Ok | choices.Cancel)
        self.ok = buttons.button(choices.Ok)
        self.ok.setEnabled(False)
        question = row(label(f"Change {count(cells, 'cell')} by"), self.percent, label("%"))
        self.setLayout(column(self.place, question, self.example, buttons, margin=10))

        self.percent.textChanged.connect(self._refresh)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    @property
    def factor(self) -> float | None:
        """None while no percentage from -100 upwards is typed."""
        percent = typed_number(self.percent.text().strip().removesuffix("%"))
        if not isinstance(percent, float) or not -100 <= percent <= MOST_PERCENT:
            return None
        return (100 + percent) / 100

    def _refresh(self) -> None:
        factor = self.factor
        self.ok.setEnabled(factor is not None)
        if factor is None:
            self.example.setText(HINT)
        else:
            before, after = (_shortened(self._first(one)) for one in (1.0, factor))
            self.example.setText(f"{before} becomes {after}")


def _shortened(text: str) -> str:
    """A list is cut after a whole figure."""
    if len(text) <= LONGEST_EXAMPLE or ";" not in text:
        return text
    return f"{text[:LONGEST_EXAMPLE].rpartition(';')[0] or text.partition(';')[0]}; …"
