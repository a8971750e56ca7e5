"""The figures of a live shift that have no trend."""

from __future__ import annotations

from PySide6.QtWidgets import QFrame, QLabel

from engine.training.live.judging import cps1_of
from engine.training.live.readings import cover_of_largest_unit
from engine.training.live.record import Sample
from engine.training.live.simulation import Simulation
from engine.training.reserve_gauge import reserve_gauge
from engine.wording import figure, fixed, held_against_required, mw
from gui.tables.figures import PAST_LIMIT
from gui.widgets.blocks import column, label, named, row, set_tone

NAME_LETTERS = 12
WIDTH_LETTERS = 40


class Gauge(QFrame):
    """A caption beside a value."""

    def __init__(self, caption: str, explanation: str) -> None:
        super().__init__()
        named(self, caption, explanation)
        self.caption = label(caption, "muted")
        self.value: QLabel = label("–", size=1.1)
        self.setLayout(row(self.caption, None, self.value, spacing=2))

    def show_value(self, text: str, fault_tone: str = "") -> None:
        self.value.setText(f"{PAST_LIMIT} {text}" if fault_tone else text)
        set_tone(self.value, fault_tone)


class Gauges(QFrame):
    def __init__(self, shift: Simulation) -> None:
        super().__init__()
        self.setObjectName("card")
        self._shift = shift
        self.reserve = Gauge("Reserve held", "Spare output, against what is required.")
        self.largest = Gauge("Largest unit", "The unit that gives most, and its output.")
        self.cover = Gauge(
            "Reserve if it trips",
            "What the other units hold, to replace the largest. Only the reserve that is "
            "required is scored.",
        )
        self.balance = Gauge("Set points", "Against all that is to be served, once reached.")
        self.cost = Gauge("Cost", "What the units burn now. Starts come on top.")
        self.export = Gauge("Export", "What the tie carries, against its schedule.")
        self.control = Gauge("CPS1", "Your CPS1 so far. Aim for 100% or more.")
        of_tie = (self.export, self.control)
        parts = (self.reserve, self.largest, self.cover, self.balance, self.cost, *of_tie)
        self.setLayout(column(*parts, margin=8, spacing=0))
        self.setFixedWidth(WIDTH_LETTERS * self.fontMetrics().horizontalAdvance("0"))
        for part in of_tie:
            part.setVisible(shift.drill.has_tie)

    def show_moment(self, sample: Sample) -> None:
        shift = self._shift
        self._show_reserve(sample)
        surplus_mw = round(shift.planned_surplus_mw)
        way = "over" if surplus_mw > 0 else "short"
        self.balance.show_value(f"{mw(abs(surplus_mw))} {way}" if surplus_mw else "in balance")
        self.cost.show_value(f"{figure(sample.audit.cost, 0)} {sample.system.cost_unit}")
        if shift.drill.has_tie:
            percent = cps1_of(shift)
            self.export.show_value(f"{fixed(sample.export_mw, 0)} of {mw(sample.schedule_mw, 0)}")
            self.control.show_value(f"{fixed(percent, 0)}%", "bad" if percent < 100 else "")

    def _show_reserve(self, sample: Sample) -> None:
        reserve = reserve_gauge(sample.audit)
        self.reserve.caption.setText(reserve.caption)
        self.reserve.show_value(
            held_against_required(reserve.held_mw, reserve.required_mw, 0),
            "bad" if reserve.is_short else "",
        )
        cover = cover_of_largest_unit(sample)
        name = cover.name if len(cover.name) <= NAME_LETTERS else f"{cover.name[:NAME_LETTERS]}…"
        self.largest.caption.setText(f"Largest unit, {name}")
        self.largest.show_value(mw(round(cover.output_mw)))
        self.cover.show_value(mw(round(cover.reserve_mw)), "warning" if cover.is_short else "")
