"""A dispatch as it is stored: in a case's own file as its plan, and in a kept result.

A plan holds decisions. Its cost, its prices and any proof are worked out again when it is opened,
since the file may have been edited. Only a rolling run's prices cannot be, so they are stored.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.files.json_text import to_json
from engine.files.reports.dispatch import Dispatch, dispatch_from_json
from engine.files.reports.stored_prices import PRICES, prices_data, read_prices
from engine.files.reports.trip_record import TRIPS
from engine.files.storage import write_json
from engine.model.case import Case
from engine.ranges import Floats
from engine.results.deadline import Deadline
from engine.results.result import Prices, Result
from engine.results.solving import CHECKED, is_too_long_to_price, result_of
from engine.rules.audit import SOLVER_TOLERANCE_MW, Audit, audit_dispatch
from engine.schema.case import PLAN
from engine.solvers.outcome import StopFlag

PLAN_FORMAT = 4
DECIMALS = 9
"""Rounding adds up in a store's level, and over a year must stay within the audit's tolerance."""
REOPENED = "This is the saved plan, audited afresh."


@dataclass(frozen=True, eq=False)
class Plan:
    """A dispatch, with the case that it is for."""

    case: Case
    dispatch: Dispatch
    prices: tuple[Prices, ...] = ()
    """Those of a rolling run."""

    @staticmethod
    def of(audit: Audit) -> Plan:
        """The decisions that an audit was of, without those that follow from the rest."""
        facts = audit.facts
        case = facts.case
        dispatch = Dispatch(
            outputs_mw=audit.outputs_mw,
            running=audit.running,
            # A store may keep room for downward reserve, which its outputs alone do not show.
            stored_mwh=audit.stored_mwh if case.chooses_levels else None,
            shed_mw=facts.shed_mw if facts.shed_mw.any() else None,
            link_flows_mw=facts.link_flows_mw if case.links else None,
        )
        return Plan(case, dispatch)

    @staticmethod
    def of_result(result: Result) -> Plan:
        """Likewise, with its prices if it rolled. Raises `InputError` if it has no dispatch."""
        if result.audit is None:
            raise InputError("There is no dispatch to keep.")
        has_rolled = result.case.must_roll or (result.windows or 0) > 1
        return replace(Plan.of(result.audit), prices=result.prices if has_rolled else ())

    @staticmethod
    def read(data: Any, case: Case) -> Plan:
        """From what `as_data` gave. Raises `InputError` if it does not fit the case."""
        names = data.get("units") if isinstance(data, dict) else None
        if isinstance(names, list) and len(names) != len(case.units):
            raise InputError(f"It has {len(names):,} units, and the case {len(case.units):,}.")
        dispatch = dispatch_from_json(data, case)
        stored = data.get(PRICES) if isinstance(data, dict) else None
        return Plan(case, dispatch, read_prices(stored, case, dispatch))

    def as_data(self) -> dict[str, Any]:
        """Laid out as a result's JSON is, with a row for each period."""
        dispatch = _rounded(self.dispatch)
        data: dict[str, Any] = {
            "units": [unit.name for unit in self.case.units],
            "outputs_mw": _short_rows(dispatch.outputs_mw),
        }
        if dispatch.running is not None:
            data["running"] = dispatch.running.astype(int).tolist()
        if dispatch.stored_mwh is not None:
            data["stored_mwh"] = _short_rows(dispatch.stored_mwh)
        if dispatch.shed_mw is not None:
            is_by_bus = dispatch.shed_mw.shape[1] == len(self.case.buses)
            data["bus_shed_mw" if is_by_bus else "shed_mw"] = _short_rows(dispatch.shed_mw)
        if dispatch.link_flows_mw is not None:
            data["link_flows_mw"] = _short_rows(dispatch.link_flows_mw)
        if self.prices:
            data[PRICES] = prices_data(self.prices, self.case, dispatch)
        return data

    def is_same_as(self, other: Plan | None) -> bool:
        """Whether it gives the same orders for the same case, but for rounding.

        It is not the same if it brings prices that the other has no way to find.
        """
        if other is None or (other is not self and other.case != self.case):
            return False
        if self.prices and not other.prices and is_too_long_to_price(self.case):
            return False
        ours = self.dispatch
        theirs = other.dispatch
        if np.abs(ours.outputs_mw - theirs.outputs_mw).max() > SOLVER_TOLERANCE_MW:
            return False
        if ours.running is None or theirs.running is None:
            return True
        return np.array_equal(ours.running, theirs.running)

    def audited(self, stop: StopFlag | None = None) -> Result:
        """With its prices or fresh ones, and no claim to be the cheapest. Raises `InputError`."""
        audit = audit_dispatch(self.case, **self.dispatch._asdict())
        result = self.priced(audit) or result_of(audit, Deadline(None, stop))
        return replace(result, notes=(REOPENED, *result.notes))

    def priced(self, audit: Audit) -> Result | None:
        """Its audit with its stored prices. None if it has none, or if it breaks a rule."""
        if audit.violations or not self.prices:
            return None
        return Result(
            case=self.case, status="feasible", solver=CHECKED, audit=audit, prices=self.prices
        )


def _rounded(dispatch: Dispatch) -> Dispatch:
    figures = {
        key: values.round(DECIMALS)
        for key, values in dispatch._asdict().items()
        if values is not None and key != "running"
    }
    return dispatch._replace(**figures)


def _short_rows(figures: Floats) -> list[list[float | None]]:
    """Whole numbers lose their decimal point, and NaN is null."""
    is_whole = np.mod(figures, 1) == 0
    cells = figures.astype(object)
    cells[is_whole] = figures[is_whole].astype(np.int64)
    cells[np.isnan(figures)] = None
    rows: list[list[float | None]] = cells.tolist()
    return rows


def has_dispatch(stored: Any) -> bool:
    """Of what a file has under `plan`. An unsolved case may have just the record of its trips."""
    return stored is not None and not (isinstance(stored, dict) and stored.keys() == {TRIPS})


def stored_plan(plan: Any, trips: Any) -> Any:
    """What goes under `plan`, from the data of a plan and of a record. None if there is neither."""
    return (plan if isinstance(plan, dict) else {}) | {TRIPS: trips} if trips else plan


def save_with_plan(data: dict[str, Any], path: Path, plan: Plan | None, trips: Any) -> bool:
    """Write a case's data with any plan, and any record of its trips.

    False if it had to go without the plan, to stay within the limit. Its prices go first.
    """

    def content(stored: Any) -> bytes:
        if stored is None:
            return to_json(data)
        return to_json(data | {"format": max(data.get("format", 1), PLAN_FORMAT), PLAN: stored})

    whole = content(stored_plan(plan and plan.as_data(), trips))
    if len(whole) > limits.JSON_BYTES and plan is not None and plan.prices:
        return save_with_plan(data, path, replace(plan, prices=()), trips)
    has_room = len(whole) <= limits.JSON_BYTES
    write_json(path, whole if has_room else content(stored_plan(None, trips)))
    return has_room
