"""What the zone map shows of each unit."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from engine.model.case import Case
from engine.model.unit import Unit
from engine.ranges import Range
from engine.results.readout import state_word
from engine.rules.audit import Audit
from engine.rules.reserve import NO_UNIT
from engine.schema.reserve import DOWN
from engine.wording import figure, mwh

UNAVAILABLE = "not available"
LARGEST_LOSS = "largest loss"


@dataclass(slots=True)
class MapRow:
    """What the zone map shows of one unit in one period."""

    unit: Unit
    window_mw: Range
    output_mw: float | None = None
    reserve_mw: float = 0.0
    is_faulty: bool = False
    best_mw: float | None = None
    note: str = ""
    state: str = ""
    """Why it does not run, such as `off`; empty if it does."""
    available_mw: float = math.inf
    is_pinned: bool = False
    warning: str = ""
    antibodies_mw: Sequence[float] = ()
    down_reserve_mw: float = 0.0
    """Only where a rule asks for it."""


@dataclass(frozen=True)
class Scene:
    """All that the zone map draws, so that its painter needs no document."""

    rows: Sequence[MapRow] = field(default_factory=list)
    is_faded: bool = False
    """The markers belong to a case that has since been edited."""
    common_mw: Range | None = None
    """One scale for all rows; by default each unit fills its row."""
    ghost: str = "best"
    """What the diamonds stand for."""
    hint: str = ""

    @property
    def units(self) -> Sequence[Unit]:
        rows = self.rows
        return rows.units if isinstance(rows, BareRows) else [row.unit for row in rows]


class BareRows(Sequence[MapRow]):
    """Rows with no more than a marker. Each is made when it is asked for, as few are in view."""

    def __init__(
        self, units: Sequence[Unit], period: int, was_mw: Mapping[str, float] | None = None
    ) -> None:
        self.units = units
        self._period = period
        self._was_mw = was_mw or {}

    def __len__(self) -> int:
        return len(self.units)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return [self[n] for n in range(len(self))[position]]
        unit = self.units[position]
        period = self._period
        is_ramped = not period and (unit.hours_before or 0) > 0
        was_mw = self._was_mw.get(unit.name)
        if was_mw == 0 and unit.p_min_mw > 0:
            was_mw = None  # It was off, which is no place on its bar.
        row = MapRow(unit, unit.window_mw(unit.p_prev_mw if is_ramped else None), was_mw)
        if unit.available_mw:
            row.available_mw = unit.available_mw[period]
        if unit.pinned_mw and unit.pinned_mw[period] is not None:
            row.output_mw = unit.pinned_mw[period]
            row.is_pinned = True
        return row


def audited_rows(case: Case, audit: Audit, period: int) -> list[MapRow]:
    """The zone map's rows for one period of a dispatch, with those that break a rule marked."""
    rows = BareRows(case.units, period)[:]
    windows_mw = case.windows_mw(audit.outputs_mw, audit.running, period)
    faulty = {violation.unit for violation in audit.violations if violation.period == period}
    figures = (
        one[period].tolist() for one in (audit.outputs_mw, audit.unit_reserves_mw, audit.running)
    )
    for index in (n for n, unit in enumerate(case.units) if unit.outages):
        is_out = case.period_limits.is_out[period, index]
        rows[index].available_mw = 0.0 if is_out else case.period_limits.high_mw[period, index]
    for index, (row, output_mw, reserve_mw, is_on) in enumerate(zip(rows, *figures, strict=True)):
        row.output_mw = output_mw
        row.reserve_mw = reserve_mw
        row.is_faulty = row.unit.name in faulty
        if storage := case.stores.get(index):
            level_mwh = audit.stored_mwh[period, index]
            row.note = f"{figure(level_mwh, 0)} of {mwh(storage.capacity_mwh, 0)}"
        if is_on:
            row.window_mw = windows_mw[index]
        elif not output_mw:
            is_out = row.unit.online and case.period_limits.is_out[period, index]
            row.state = UNAVAILABLE if is_out else state_word(audit, period, index)
    _show_reserve_rules(rows, case, audit, period)
    return list(rows)


def _show_reserve_rules(rows: Sequence[MapRow], case: Case, audit: Audit, period: int) -> None:
    if any(rule.kind == DOWN for rule in case.reserves):
        for row, held_mw in zip(rows, audit.unit_down_reserves_mw[period].tolist(), strict=True):
            row.down_reserve_mw = held_mw
    for index in {int(holding.lost_unit[period]) for holding in audit.holdings} - {NO_UNIT}:
        rows[index].note = ", ".join(filter(None, (LARGEST_LOSS, rows[index].note)))
