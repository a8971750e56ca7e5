"""What goes with some tables: the load's clock and plot, and switches for losses and security."""

from __future__ import annotations

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from engine import limits
from engine.schema.network import ALL_LINES
from engine.schema.tables import SETTINGS, setting_keys
from engine.wording import count
from gui.dispatch.case_settings import CAPTIONS, SettingControl
from gui.dispatch.number_field import NumberField
from gui.document.document import Document
from gui.document.tables import TABLES
from gui.document.tables.losses import LOSSES
from gui.plots.profile import ProfilePlot
from gui.widgets.blocks import column, label, tick_box
from gui.widgets.flow import Flow

# The heights of the Load table's parts, in lines of text.
HEADING_LINES = 5
ROW_LINES = 1.6
LEAST_ROWS = 6


class LoadPage(QWidget):
    def __init__(self, document: Document, editor: QWidget) -> None:
        super().__init__()
        self._document = document
        self.fields: dict[str, NumberField | QCheckBox] = {}
        self._holders: dict[str, QWidget] = {}
        own = setting_keys("")
        keys = dict.fromkeys([*(key for key in CAPTIONS if key in own), *own])
        for key in sorted(keys, key=lambda key: SETTINGS[key].is_rare):
            control = SettingControl(document, SETTINGS[key])
            self.fields[key] = control.field
            self._holders[key] = control.whole
        self._plot = ProfilePlot(document)
        self._settings = Flow(*self._holders.values(), margin=5)
        self.setLayout(column((editor, 3), self._settings, (self._plot, 1), spacing=0))
        self.setFocusProxy(editor)
        document.replaced.connect(self._on_new_case)
        document.changed.connect(self._refresh)
        self._on_new_case()

    def _refresh(self) -> None:
        for key, holder in self._holders.items():
            if (
                SETTINGS[key].is_rare
                and self._document.draft.settings[key] != SETTINGS[key].default
            ):
                holder.show()
        self._offer_plot()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._offer_plot()

    def _offer_plot(self) -> None:
        """The table has the room first."""
        rows = min(len(self._document.draft.periods), LEAST_ROWS)
        table_height = (HEADING_LINES + rows * ROW_LINES) * self.fontMetrics().height()
        spare = self.height() - self._settings.heightForWidth(self.width()) - table_height
        self._plot.setVisible(spare >= self._plot.minimumHeight())

    def _on_new_case(self) -> None:
        for key in (key for key in self.fields if SETTINGS[key].is_rare):
            self._holders[key].hide()
        self._refresh()

    def ask_for(self, key: str) -> None:
        """Show a setting that is hidden until it is used."""
        self._holders[key].show()
        self.fields[key].setFocus()


def loss_switch(document: Document) -> QCheckBox:
    box = tick_box("Count losses", "Transmission loss in MW = P'BP + B0·P + B00, with B in 1/MW.")

    def refresh() -> None:
        draft = document.draft
        box.setChecked(bool(draft.table(LOSSES.name)))
        box.setEnabled(box.isChecked() or 0 < len(draft.units) <= limits.UNITS_WITH_LOSSES)

    box.clicked.connect(
        lambda on: document.edit("switching losses", LOSSES.switched(document.draft, on=on))
    )
    document.changed.connect(refresh)
    refresh()
    return box


def security_switch(document: Document) -> QCheckBox:
    """The N-1 tick box, which stays in step with the draft wherever it is placed."""
    box = tick_box(
        "N-1 secure",
        "Keep every line within its emergency limit after any contingency. To guard against the "
        "outage of only some lines, right-click those lines on the diagram.",
    )

    def refresh() -> None:
        secured = document.draft.settings["secure_against"]
        is_list = bool(secured) and secured != ALL_LINES
        box.setText(f"N-1 secure for {count(len(secured), 'line')}" if is_list else "N-1 secure")
        box.setChecked(bool(secured))
        box.setEnabled(bool(secured or TABLES["lines"].filled_rows(document.draft)))

    def switch(on: bool) -> None:
        draft = document.draft.with_settings(secure_against=ALL_LINES if on else ())
        document.edit("switching security", draft)

    box.clicked.connect(switch)
    document.changed.connect(refresh)
    refresh()
    return box


def loss_controls(document: Document) -> list[QWidget]:
    return [loss_switch(document), label("B in 1/MW", "muted")]
