"""The trainee's controls and instruments for one step."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from engine.model.case import Case
from engine.ranges import Floats
from engine.studies.controls import take_up_rest, within_reach
from engine.studies.holding import free_count
from engine.training.drill import standing_still
from engine.training.imbalance import audit_move, flows_note
from engine.training.reserve_gauge import reserve_gauge
from engine.wording import held_against_required, money, mw
from gui.training.facts import Facts
from gui.training.instruments import Instruments
from gui.training.play_map import PlayMap
from gui.training.step_scene import price_notes, step_scene
from gui.widgets.blocks import Figure, button, column, holder, label, row, set_tone
from gui.widgets.figure_box import FigureBox


class Desk(QWidget):
    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._case: Case | None = None
        self._tolerance_mw = 0.0
        self._best_mw: Floats | None = None
        self.outputs_mw: Floats = np.zeros(0)
        self.is_secure = False
        self.map = PlayMap()
        self.facts = Facts()
        self.load = Figure("Load", "What the units must serve in this step.", 1.3)
        self.balance = Figure("Balance", "Output less load and losses.", 1.3)
        self.reserve = Figure("Reserve held", "Spare output, against what is required.", 1.3)
        self.cost = Figure("Cost", "What these set-points cost.", 1.3)
        self.alarms = label(wrap=True)
        self.alarms.setFixedHeight(
            2 * self.fontMetrics().lineSpacing() + 2
        )  # The map must not jump.
        self._unit_label = label()
        self.set_point = set_point_box()
        self.switch = button("Start", self._switch, "Start or stop the selected unit in this step.")
        self.instruments = Instruments()
        """The player gives these their place."""
        self.rest = button(
            "Take up the rest",
            self._take_up_rest,
            "The selected unit closes the balance (R, or double-click it).",
        )
        keys = label("Drag, or ↑ ↓ to choose and ← → to nudge (Shift: 10 MW)", "muted", wrap=True)
        gauges = row((self.load, 2), (self.balance, 3), (self.reserve, 3), (self.cost, 3))
        controls = row(
            self._unit_label, self.set_point, self.rest, self.switch, (keys, 1), margin=6
        )
        self.setLayout(
            column(
                holder(column(gauges, self.alarms, margin=8, spacing=2), card=True),
                (holder(column((self.map, 1), controls, margin=2, spacing=0), card=True), 1),
                self.facts,
            )
        )
        self.map.output_set.connect(self._set_output)
        self.map.rest_requested.connect(self._take_up_rest)
        self.map.figure_begun.connect(self.set_point.begin_typing)
        self.map.unit_picked.connect(self._show_selected)
        self.set_point.valueChanged.connect(lambda value: self._set_output(self._selected, value))

    @property
    def _selected(self) -> int:
        return self.map.selected_position or 0

    def start(self, case: Case, tolerance_mw: float, outputs_mw: Floats | None = None) -> None:
        self._case = case
        self._tolerance_mw = tolerance_mw
        self._best_mw = None
        self.outputs_mw = standing_still(case) if outputs_mw is None else outputs_mw
        self.refresh()
        if self.map.selected_position is None:
            self.map.pick(0)
        self.map.setFocus()

    def show_answer(self, best_mw: Floats | None) -> None:
        self._best_mw = best_mw
        self.refresh()

    def _set_output(self, index: int, wanted_mw: float) -> None:
        if self._case is not None:
            self.outputs_mw[index] = within_reach(self._case.units[index], wanted_mw)
            self.refresh()
            self.moved.emit()

    def _switch(self) -> None:
        unit = self.map.scene.rows[self._selected].unit
        self._set_output(
            self._selected, 0.0 if self.outputs_mw[self._selected] else max(unit.p_min_mw, 1.0)
        )

    def _take_up_rest(self) -> None:
        if self._case is not None and self.map.scene.rows:
            self._set_output(
                self._selected, take_up_rest(self._case, self.outputs_mw, self._selected)
            )

    def _show_selected(self) -> None:
        unit = self.map.scene.rows[self._selected].unit
        self._unit_label.setText(unit.name[:24])
        with QSignalBlocker(self.set_point):
            self.set_point.setValue(self.outputs_mw[self._selected])
        for control in (self.set_point, self.rest):
            control.setEnabled(unit.online)
        self.switch.setVisible(unit.can_stop and unit.online)
        self.switch.setText("Stop" if self.outputs_mw[self._selected] else "Start")

    def refresh(self) -> None:
        case = self._case
        if case is None:
            return
        audit = audit_move(case, self.outputs_mw, self._tolerance_mw)
        notes = price_notes(case, self.outputs_mw)
        self.map.show_scene(step_scene(case, audit, self._best_mw, notes))
        self._show_selected()
        self.instruments.show_audit(case, audit)
        load_mw = float(case.demands_mw[0])
        given_mw = load_mw + float(audit.surplus_mw[0])
        self.instruments.show_note(flows_note(given_mw, load_mw, self._tolerance_mw))
        self.facts.show_audit(audit, case.units)
        if len(held_mw := self.outputs_mw[free_count(case) :]):
            self.load.caption.setText(f"Load; held units give {mw(held_mw.sum(), 0)}")
        broken = {violation.kind for violation in audit.violations}
        surplus_mw = float(audit.surplus_mw[0])
        self.is_secure = not broken
        self.load.show_value(mw(case.demands_mw[0], 1))
        if "balance" in broken:
            self.balance.show_value(
                f"{mw(abs(surplus_mw), 1)} {'over' if surplus_mw > 0 else 'short'}", "bad"
            )
        else:
            self.balance.show_value("✓ balanced", "good")
        self.balance.caption.setText(
            f"Balance, with a loss of {mw(audit.loss_mw[0], 1)}" if case.loss else "Balance"
        )
        reserve = reserve_gauge(audit)
        held = held_against_required(reserve.held_mw, reserve.required_mw)
        tone = "bad" if reserve.is_short else "good"
        self.reserve.caption.setText(reserve.caption)
        self.reserve.show_value(
            *(held, tone) if case.asks_for_reserve else ("none required", "muted")
        )
        self.cost.show_value(money(audit.cost, case.cost_unit))
        alarms = [f"⚠ {audit.describe(one)}" for one in audit.violations[:3]]
        advice = (
            "Is what is stored worth more later?"
            if case.stores
            else "Commit it when you can find none cheaper."
        )
        self.alarms.setText("   ".join(alarms) or f"No alarms: this dispatch is secure. {advice}")
        set_tone(self.alarms, "bad" if alarms else "good")


def set_point_box() -> FigureBox:
    """For typing the selected unit's MW. It signals once the figure is whole, not at each key."""
    made = FigureBox("Set-point of the selected unit")
    made.setKeyboardTracking(False)
    made.setRange(-99_999, 99_999)
    return made
