"""What goes with some tables: the load's clock and plot, and switches for losses and security."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QWidget

from engine.model import limits
from engine.model.fields import FIELDS
from engine.model.network.parts import ALL_LINES
from engine.model.wording import count
from gui.dispatch.number_field import NumberField
from gui.document import edits
from gui.document.document import Document
from gui.plots.profile import ProfilePlot
from gui.tables.editor import TableEditor
from gui.widgets.blocks import column, holder, label, row, tick_box
from gui.widgets.flow import Flow


class LoadPage(QWidget):
    def __init__(self, document: Document, editor: TableEditor) -> None:
        super().__init__()
        self._document = document
        captions = {
            "start_time": "Starts at",
            "period_hours": "Hours in a period",
            "currency": "Money",
            "shed_price": "Shed load, for each MWh, at",
        }
        self.fields = {key: NumberField(document, key) for key in captions}
        field = FIELDS["reserve_within_ramp"]
        self.within_ramp = tick_box(field.label, field.help)
        self._plot = ProfilePlot(document)
        *usual, self._shedding = (
            holder(row(label(text), self.fields[key])) for key, text in captions.items()
        )
        settings = Flow(*usual, self.within_ramp, self._shedding, margin=5)
        document.replaced.connect(self._on_new_case)
        self._shedding.hide()
        self.setLayout(column((editor, 3), settings, (self._plot, 1), spacing=0))
        self.setFocusProxy(editor)
        self.within_ramp.clicked.connect(self._switch_reserve)
        document.changed.connect(self._refresh)
        self._refresh()

    def _switch_reserve(self, on: bool) -> None:
        draft = replace(self._document.draft, reserve_within_ramp=on)
        self._document.edit("changing the reserve", draft)

    def _refresh(self) -> None:
        self.within_ramp.setChecked(self._document.draft.reserve_within_ramp)
        if self._document.draft.shed_price is not None:
            self._shedding.show()

    def _on_new_case(self) -> None:
        self._shedding.setVisible(self._document.draft.shed_price is not None)

    def ask_for_shed_price(self) -> None:
        self._shedding.show()
        self.fields["shed_price"].setFocus()


def loss_switch(document: Document) -> QCheckBox:
    box = tick_box("Count losses", "Loss in MW = P'BP + B0·P + B00, with B in 1/MW.")

    def refresh() -> None:
        draft = document.draft
        box.setChecked(bool(draft.loss))
        box.setEnabled(bool(draft.loss) or 0 < len(draft.units) <= limits.UNITS_WITH_LOSSES)

    box.clicked.connect(
        lambda on: document.edit("switching losses", edits.with_losses(document.draft, on=on))
    )
    document.changed.connect(refresh)
    refresh()
    return box


def security_switch(document: Document) -> QCheckBox:
    box = tick_box(
        "Secure",
        "Keep every line within its emergency limit after the loss of any other. To guard against "
        "only some losses, right-click those lines on the diagram.",
    )

    def refresh() -> None:
        secured = document.draft.secure_against
        is_list = bool(secured) and secured != ALL_LINES
        box.setText(f"Secure against {count(len(secured), 'line') if is_list else 'any loss'}")
        box.setChecked(bool(secured))
        box.setEnabled(bool(secured or document.draft.filled_rows["lines"]))

    def switch(on: bool) -> None:
        draft = replace(document.draft, secure_against=ALL_LINES if on else ())
        document.edit("switching security", draft)

    box.clicked.connect(switch)
    document.changed.connect(refresh)
    refresh()
    return box
