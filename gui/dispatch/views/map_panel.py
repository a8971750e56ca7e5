"""The zone map of the case being edited, with the choice of its units and of their order."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

from PySide6.QtGui import QShowEvent

from engine.model.unit import Unit
from engine.results.accounts import average_cost
from engine.rules.audit import audit_dispatch
from engine.studies.comparison import outputs_during
from engine.studies.trips import trips
from engine.wording import mw, natural_order
from gui.dispatch.views.what_if_map import WhatIfMap
from gui.document.document import Document
from gui.document.edits import has_pins
from gui.document.solving import Solving
from gui.document.standing import Answer, State
from gui.plots.map_layout import FEW_UNITS
from gui.plots.map_rows import BareRows, MapRow, Scene, audited_rows
from gui.widgets.blocks import choice_box, filter_box, menu_button, tick_action
from gui.widgets.panels import Panel

_ORDERS: dict[str, Callable[[MapRow], Any] | None] = {
    "As in the case": None,
    "By name": lambda row: natural_order(row.unit.name),
    "By output": lambda row: -(row.output_mw or 0),
    "By size": lambda row: -row.unit.p_max_mw,
    "By merit order": lambda row: average_cost(row.unit),
}
_SHOWS: dict[str, Callable[[MapRow], object] | None] = {
    "All units": None,
    "Running units": lambda row: row.unit.online and not row.state,
    "Units with zones": lambda row: row.unit.zones_mw or row.unit.zones_off_mw,
}


class MapPanel(Panel):
    """The zone map of the selected period, with the boxes that filter and order its units."""

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__("Zone map")
        self._document = document
        self._solving = solving
        self.map = WhatIfMap(document, solving)
        self.filter = filter_box("Filter the zone map")
        self.shows = choice_box("Units to show", {text: text for text in _SHOWS})
        self.order = choice_box("Order of the units", {text: text for text in _ORDERS})
        self.common = tick_action(self, "All units on one scale", self._refresh)
        self.trips = tick_action(self, "Trips that the reserve does not cover", self._refresh)
        more = menu_button("Show", [self.common, self.trips])
        self.lay_out(self.map, self.shows, self.order, more, self.filter)

        self.map.unit_picked.connect(lambda name: document.select("units", name))
        document.selection_changed.connect(lambda: self.map.select(document.selected("units")))
        document.replaced.connect(self._on_new_case)
        for signal in (
            solving.changed,
            solving.moved,
            solving.ghost_changed,
            document.period_selected,
            self.filter.textChanged,
            self.shows.currentIndexChanged,
            self.order.currentIndexChanged,
        ):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self.map.select(self._document.selected("units"))

    def _on_new_case(self) -> None:
        self.filter.clear()
        self.shows.setCurrentIndex(0)
        self.map.select("")
        self.map.show_from_top()
        # On one scale, the small units of a mixed fleet, or all in narrow columns, would be specks.
        sizes_mw = sorted(abs(unit.p_max_mw) for unit in self._document.sound_units) or [1]
        is_even = sizes_mw[-1] <= 8 * sizes_mw[len(sizes_mw) // 2]
        self.common.setChecked(is_even and len(sizes_mw) <= FEW_UNITS)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        solving = self._solving
        standing = self._solving.standing
        units = solving.trial.units if solving.trial else self._document.sound_units
        if not units:
            self.map.when_empty = "A unit appears here once it has a name, limits and a cost."
            self.map.show_scene(Scene())
            return
        rows = self._arranged(self._rows(units))
        low_mw = min(0, *map(attrgetter("p_min_mw"), units))
        high_mw = max(map(attrgetter("p_max_mw"), units))
        scale_mw = (low_mw, high_mw) if self.common.isChecked() and low_mw < high_mw else None
        self.map.when_empty = "No unit is of this kind, or has that in its name."
        self.map.show_scene(
            Scene(
                rows,
                standing.state == State.OUT_OF_DATE and solving.frame is None,
                scale_mw,
                solving.ghost[0] if solving.ghost else "exact solver's",
                self._hint(),
            )
        )

    def _hint(self) -> str:
        if self._solving.reached:
            return "the outputs appear when the run ends"
        answer = self._solving.standing.answer(self._document.period)
        if answer is not None and answer.period < self._document.period:
            return "the run did not reach this period"
        can_ask = answer is not None and not has_pins(self._document.draft)
        return "drag a marker to ask “what if”" if can_ask else ""

    def _arranged(self, rows: Sequence[MapRow]) -> Sequence[MapRow]:
        key = _ORDERS[self.order.currentData()]
        test = _SHOWS[self.shows.currentData()]
        wanted = self.filter.text().casefold().strip()
        if not (key or test or wanted):
            return rows
        if self._solving.trial is not None:  # Rows must not move from under the pointer.
            by_name = {row.unit.name: row for row in rows}
            return [by_name[unit.name] for unit in self.map.scene.units if unit.name in by_name]
        rows = [
            row for row in rows if wanted in row.unit.name.casefold() and (not test or test(row))
        ]
        return sorted(rows, key=key) if key else rows

    def _rows(self, units: Sequence[Unit]) -> Sequence[MapRow]:
        solving = self._solving
        period = self._document.period
        frame = self._solving.frame
        case = solving.trial or self._document.case
        result = solving.result
        if frame is not None and frame.outputs_mw is not None and solving.runs[-1].case == case:
            audit = audit_dispatch(
                solving.runs[-1].case,
                frame.outputs_mw,
                running=frame.running,
                shed_mw=frame.shed_mw,
                link_flows_mw=frame.link_flows_mw,
            )
            rows = audited_rows(solving.runs[-1].case, audit, period)
            if frame.antibodies_mw is not None:
                for row, outputs_mw in zip(rows, frame.antibodies_mw.T.tolist(), strict=True):
                    row.antibodies_mw = outputs_mw
            return rows
        answer = solving.standing.answer(period)
        if answer is not None and answer.period < period:
            return BareRows(units, period, {})
        if answer is not None and not solving.is_out_of_date:
            return self._answered_rows(answer)
        is_changing = answer is not None or solving.standing.state == State.OUT_OF_DATE
        was_mw = outputs_during(result, case, period) if result and case and is_changing else {}
        return BareRows(units, period, was_mw)

    def _answered_rows(self, answer: Answer) -> list[MapRow]:
        rows = audited_rows(answer.case, answer.audit, answer.period)
        ghost = self._solving.ghost[1] if self._solving.ghost else answer.result.cheaper
        ghost_mw = outputs_during(ghost, answer.case, answer.period) if ghost else {}
        uncovered = trips(answer.audit, answer.period) if self.trips.isChecked() else []
        short_mw = {trip.name: trip.short_mw for trip in uncovered}
        for row in rows:
            if abs(ghost_mw.get(row.unit.name, math.nan) - (row.output_mw or 0)) > 0.05:
                row.best_mw = ghost_mw[row.unit.name]
            if short_mw.get(row.unit.name):
                row.warning = f"⚠ {mw(short_mw[row.unit.name], 0)} short"
        return rows
