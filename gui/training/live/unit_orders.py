"""The controls that give orders to the units that are selected."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QWidget

from engine.training.live.group_orders import shared_set_points_mw, total_aim_mw
from engine.training.live.plant import Plant
from engine.training.live.record import clock_text
from engine.training.live.simulation import Simulation
from gui.training.desk import set_point_box
from gui.training.live.unit_table import UnitTable
from gui.widgets.blocks import button, label, row, tick_box
from gui.widgets.clipped import ClippedText

MOST_UNFILTERED = 12


class UnitOrders(QWidget):
    given = Signal()

    def __init__(self, shift: Simulation, table: UnitTable) -> None:
        super().__init__()
        self._shift = shift
        self._table = table
        self.whose = label()
        self.set_point = set_point_box()
        self.rest = button(
            "Take up the rest",
            self._take_up_rest,
            "The selected units close the gap, in equal shares (R).",
        )
        self.switch = button("Start", self._switch, "A start takes some minutes.")
        self.agc = tick_box("AGC", "AGC moves these units to hold the frequency (Space).")
        self.filter = table.new_filter()
        keys = ClippedText(1)
        keys.say("Ctrl or Shift selects several. ← → nudge.", "muted")
        controls = (self.whose, self.set_point, self.rest, self.switch, self.agc)
        self.setLayout(row(*controls, (keys, 1), self.filter, margin=6))
        self.filter.setVisible(len(table.scene.rows) > MOST_UNFILTERED)
        self.set_point.valueChanged.connect(self._set_typed)
        self.agc.clicked.connect(lambda: self._hand_over(is_to_agc=not self._are_all_on_agc))
        table.output_set.connect(lambda unit, set_mw: self._set({unit: set_mw}))
        table.figure_begun.connect(self.set_point.begin_typing)
        table.nudged.connect(self._set)
        table.rest_requested.connect(self._take_up_rest)
        table.agc_clicked.connect(
            lambda unit: self._hand_over(is_to_agc=not shift.plants[unit].is_on_agc)
        )
        table.selection_changed.connect(self._show_selection)

    def _plants(self, units: Sequence[int]) -> list[Plant]:
        return [self._shift.plants[unit] for unit in units]

    @property
    def _movable(self) -> list[int]:
        return [unit for unit in self._table.selected if self._shift.plants[unit].takes_set_points]

    @property
    def _are_all_on_agc(self) -> bool:
        return all(plant.is_on_agc for plant in self._plants(self._movable))

    def _set(self, set_points_mw: Mapping[int, float | None]) -> None:
        """A unit that is given a set point leaves AGC."""
        for unit, set_mw in set_points_mw.items():
            plant = self._shift.plants[unit]
            if set_mw is None or not plant.takes_set_points:
                continue
            if plant.is_on_agc:
                self._shift.give("manual", unit)
            self._shift.give("set", unit, set_mw)
        self.given.emit()

    def _share(self, change_mw: float) -> None:
        units = self._movable
        shared_mw = shared_set_points_mw(self._plants(units), change_mw)
        self._set(dict(zip(units, shared_mw, strict=True)))

    def _set_typed(self, typed_mw: float) -> None:
        units = self._movable
        if len(units) == 1:
            self._set({units[0]: typed_mw})
        else:
            self._share(typed_mw - total_aim_mw(self._plants(units)))
        self._show_set_point()

    def _take_up_rest(self) -> None:
        self._share(-self._shift.planned_surplus_mw)

    def _hand_over(self, *, is_to_agc: bool) -> None:
        for unit in self._movable:
            if self._shift.plants[unit].is_on_agc != is_to_agc:
                self._shift.give("auto" if is_to_agc else "manual", unit)
        self.given.emit()

    def _switchable(self) -> tuple[str, list[int]]:
        """The order, and those that it is for. A mixed selection is started, and never stopped."""
        plants = self._shift.plants
        units = [unit for unit in self._table.selected if plants[unit].unit.can_stop]
        resting = [unit for unit in units if plants[unit].state in ("off", "starting")]
        if resting or not any(plants[unit].is_spinning for unit in units):
            return "start", resting or units
        return "stop", [unit for unit in units if plants[unit].is_spinning]

    def _switch(self) -> None:
        kind, units = self._switchable()
        for unit in units:
            if self._shift.plants[unit].may_switch(self._shift.second):
                self._shift.give(kind, unit)
        self.given.emit()

    def _show_selection(self) -> None:
        self._show_set_point()
        self.refresh()

    def _show_set_point(self) -> None:
        plants = self._plants(self._movable)
        set_mw = plants[0].reachable_set_mw if len(plants) == 1 else total_aim_mw(plants)
        with QSignalBlocker(self.set_point):
            self.set_point.setValue(set_mw)

    def refresh(self) -> None:
        selected = self._plants(self._table.selected)
        movable = self._plants(self._movable)
        if len(selected) == 1:
            self.whose.setText(selected[0].unit.name[:24])
        else:
            self.whose.setText(f"{len(selected)} units, in all" if selected else "Select a unit")
        if not self.set_point.hasFocus():
            self._show_set_point()
        for control in (self.set_point, self.rest, self.agc):
            control.setEnabled(bool(movable))
        on_agc = {plant.is_on_agc for plant in movable}
        if len(on_agc) > 1:
            self.agc.setCheckState(Qt.CheckState.PartiallyChecked)
        else:
            self.agc.setCheckState(
                Qt.CheckState.Checked if any(on_agc) else Qt.CheckState.Unchecked
            )
        self._show_switch()

    def _show_switch(self) -> None:
        second = self._shift.second
        kind, units = self._switchable()
        plants = self._plants(units)
        ready = sum(plant.may_switch(second) for plant in plants)
        held_s = min((plant.seconds_held(second) for plant in plants), default=0)
        text = kind.capitalize()
        if ready and len(self._table.selected) > 1:
            text += f" {ready}"
        elif held_s:
            text += f" in {clock_text(held_s)}"
        self.switch.setText(text)
        self.switch.setVisible(bool(plants))
        self.switch.setEnabled(bool(ready))
