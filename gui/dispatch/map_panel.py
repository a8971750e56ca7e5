"""The zone map of the case being edited, with its filter and its period slider."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QLineEdit, QSlider

from engine.model.case import Case
from engine.model.wording import mw
from engine.rules.audit import audit_dispatch
from gui.document.document import Document
from gui.document.solving import Solving
from gui.plots.map_painter import MapRow, Scene, audited_rows
from gui.plots.zone_map import ZoneMap
from gui.widgets.blocks import column, holder, label, named, row


class MapPanel(QFrame):
    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__()
        self.setObjectName("card")
        self._document, self._solving = document, solving
        self.map = ZoneMap()
        self.filter = named(
            QLineEdit(), "Filter the zone map", "Show only units whose name has this."
        )
        self.filter.setPlaceholderText("Filter")
        self.filter.setMaximumWidth(110)
        self.common = named(
            QCheckBox("One scale"), "One scale", "Draw all units to the same MW scale."
        )
        self.slider = named(QSlider(Qt.Orientation.Horizontal), "Period")
        self._period_label = label()
        self._period_label.setMinimumWidth(
            self.fontMetrics().horizontalAdvance("Period 100: 10,000 MW")
        )
        self._period_row = holder(row(self._period_label, (self.slider, 1)))
        title = label("Zone map", size=1.01)
        header = row(title, label(), (self._period_row, 20), None, self.common, self.filter)
        header.setContentsMargins(7, 2, 4, 0)
        self.setLayout(column(header, (self.map, 1), margin=2, spacing=0))

        self.map.unit_picked.connect(document.select_unit)
        self.slider.valueChanged.connect(lambda value: document.select_period(value - 1))
        document.unit_selected.connect(lambda: self.map.select(document.unit_name))
        document.replaced.connect(self._on_new_case)
        for signal in (solving.changed, solving.moved, document.period_selected):
            signal.connect(self._refresh)
        self.filter.textChanged.connect(self._refresh)
        self.common.toggled.connect(self._refresh)

    def _on_new_case(self) -> None:
        self.filter.clear()
        self.map.select("")
        self.map.verticalScrollBar().setValue(0)

    def _refresh(self) -> None:
        case = self._document.last_sound_case
        self._period_row.setVisible(case is not None and case.periods > 1)
        if case is None:
            self.map.when_empty = "The zone map appears once the case has no faults."
            self.map.show_scene(Scene())
            return
        period = min(self._document.period, case.periods - 1)
        with QSignalBlocker(self.slider):
            self.slider.setRange(1, case.periods)
            self.slider.setValue(period + 1)
        self._period_label.setText(f"Period {period + 1}: {mw(case.demands_mw[period], 0)}")
        rows, is_faded = self._rows(case, period)
        wanted = self.filter.text().casefold().strip()
        whole_mw = (min(0, *(u.p_min_mw for u in case.units)), max(u.p_max_mw for u in case.units))
        shown = [one for one in rows if wanted in one.unit.name.casefold()]
        self.map.when_empty = "No unit's name has that in it."
        self.map.show_scene(Scene(shown, is_faded, whole_mw if self.common.isChecked() else None))

    def _rows(self, case: Case, period: int) -> tuple[list[MapRow], bool]:
        solving, result, frame = self._solving, self._solving.result, self._solving.frame
        if frame is not None and frame.outputs_mw is not None:
            solved, outputs_mw = solving.runs[-1].case, frame.outputs_mw
        elif result is not None and result.audit is not None:
            solved, outputs_mw = result.case, result.audit.outputs_mw
        else:
            solved, outputs_mw = case, None
        if outputs_mw is None or solved != case:
            row_mw = [] if outputs_mw is None or period >= solved.periods else outputs_mw[period]
            was_mw = {unit.name: at_mw for unit, at_mw in zip(solved.units, row_mw, strict=False)}
            return [
                MapRow(
                    unit, unit.window_mw(None if period else unit.p_prev_mw), was_mw.get(unit.name)
                )
                for unit in case.units
            ], bool(was_mw)
        is_result = frame is None or frame.outputs_mw is None
        audit = (
            result.audit
            if result and result.audit and is_result
            else audit_dispatch(case, outputs_mw)
        )
        rows = audited_rows(case, audit, period)
        if is_result and result and result.cheaper and result.cheaper.audit:
            best_mw = result.cheaper.audit.outputs_mw[period].tolist()
            rows = [
                replace(one, best_mw=at_mw if abs(at_mw - (one.output_mw or 0)) > 0.05 else None)
                for one, at_mw in zip(rows, best_mw, strict=True)
            ]
        return rows, False
