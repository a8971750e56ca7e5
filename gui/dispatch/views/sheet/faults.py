"""Which cells of the operating sheet break a rule."""

from __future__ import annotations

from engine.results.operating.pages import Span
from engine.results.operating.sheet import SheetRow
from engine.rules.audit import Audit
from engine.rules.facts import Violation

FAULT_SIGN = "✕"
FAULT_LEGEND = f"   {FAULT_SIGN} breaks a rule"


class Faults:
    """The violations on one page. Output that misses the demand is marked on the demand."""

    def __init__(self, audit: Audit | None, span: Span) -> None:
        self._audit = audit
        self._of_cell: dict[tuple[str | None, int], list[Violation]] = {}
        for one in audit.violations if audit else ():
            if one.period in span.periods and (one.unit is not None or one.kind == "balance"):
                self._of_cell.setdefault((one.unit, one.period), []).append(one)
        self._units = {unit for unit, _ in self._of_cell}

    def __bool__(self) -> bool:
        return bool(self._of_cell)

    def are_in(self, row: SheetRow) -> bool:
        """Whether any cell of a unit's row has one."""
        return row.unit is not None and row.label in self._units

    def at(self, row: SheetRow, period: int | None) -> list[Violation]:
        if period is None or (row.unit is None and row.title != "Demand, MW"):
            return []
        return self._of_cell.get((None if row.unit is None else row.label, period), [])

    def sentences(self, row: SheetRow, period: int | None) -> list[str]:
        """What is wrong with a cell, in the audit's words."""
        return [self._audit.describe(one) for one in self.at(row, period)] if self._audit else []
