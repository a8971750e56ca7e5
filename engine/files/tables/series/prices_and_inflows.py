"""A unit's price, or its store's inflow, in each period."""

from __future__ import annotations

from typing import Any

from engine.files.reading import Reading
from engine.files.tables.columns.accounting import subject_of
from engine.files.tables.columns.column import Column
from engine.files.tables.headers.words import mentions

Data = dict[str, Any]


def give_inflow(unit: Data, column: Column, inflows_mw: list[float], reading: Reading) -> None:
    """To the unit's store. If it has none, the column is left out, and the user is told."""
    if isinstance(unit.get("storage"), dict):
        unit["storage"] = unit["storage"] | {"inflow_mw": inflows_mw}
    else:
        rule = f"an inflow to {unit.get('name')}, which has no energy capacity"
        reading.ledger.leave_out(*subject_of(column), rule=rule)


def give_price(unit: Data, column: Column, prices: list[float], reading: Reading) -> None:
    """Beside a cost of the unit's own, a price might add to it or stand for it."""
    cost = list(unit.get("cost") or ())
    burnt = list(unit.get("fuel_use") or ())
    is_costed = any([*cost[1:], *burnt[1:]]) or bool(unit.get("cost_pieces"))
    adds = column.is_answered or column.values.block.kind == "extra_price"
    adds |= mentions(column.header, "extra", "adder", "surcharge")
    if column.key == "c1" and not unit.get("cost_pieces"):
        cost[1:2] = [0.0] * len(cost[1:2])
        if burnt[1:]:
            unit["fuel_use"] = [burnt[0], 0.0, *burnt[2:]]
    elif is_costed and not (adds and column.key == "extra_price"):
        rule = (
            f"a price for {unit.get('name')}, which has a cost already. Say whether the column is "
            "an extra price or the linear cost"
        )
        reading.ledger.leave_out(*subject_of(column), rule=rule)
        return
    unit["extra_price"] = prices
    if not unit.get("cost_pieces"):
        unit["cost"] = cost or [0.0]
