"""A row's store or energy budget, from whichever columns give it."""

from __future__ import annotations

import math
from typing import Any

from engine.files.reading import Question, Reading
from engine.files.tables.cells.numbers import to_switch
from engine.files.tables.columns.accounting import subject_of
from engine.files.tables.columns.figures import Figure, converted
from engine.files.tables.columns.records import Record
from engine.files.tables.headers.catalogue import CALENDAR_BUDGETS, PRICED_KEYS, SOC_KEYS
from engine.files.tables.headers.heading import key_of
from engine.files.tables.headers.measures import tidied
from engine.files.tables.headers.words import mentions, words_of
from engine.files.tables.parts.case_fuels import BURNS
from engine.files.tables.parts.fuel import is_of_kind
from engine.files.tables.vocabulary import meanings
from engine.schema.tables import BUDGET_KEYS
from engine.wording import listing, quoted

Data = dict[str, Any]
NO_INFLOW = "No inflow is given for"
_EFFICIENCIES = ("charge_efficiency", "discharge_efficiency")
_BOUNDS = ("min_energy_mwh", "max_energy_mwh")
_OF_STOPPING = ("start_cost", "start_fuel", "stop_cost", "min_up_hours", "min_down_hours")


def is_store(record: Record) -> bool:
    """Whether it takes power in, by its kind or by its figures."""
    low = record.values.get("p_min_mw")
    says_so = is_of_kind(record, "storage", "pump") or (isinstance(low, Figure) and low.value < 0)
    return says_so or _given(record, "charge_mw") or _given(record, "round_trip_efficiency")


def _given(record: Record, key: str) -> bool:
    value = record.values.get(key)
    return value is not None and not (isinstance(value, Figure) and value.value == 0)


def with_store_or_budget(unit: Data, record: Record, period_hours: float, reading: Reading) -> Data:
    high_mw = unit["p_max_mw"] if isinstance(unit.get("p_max_mw"), float) else math.nan
    values = dict(record.values)
    if is_store(record) and not _given(record, "capacity_mwh") and _given(record, "max_energy_mwh"):
        values["capacity_mwh"] = values.pop("max_energy_mwh")
    capacity_mwh = _capacity_mwh(record, values, high_mw, reading)
    if capacity_mwh is not None and is_store(record) and values.get("min_mwh") is None:
        values["min_mwh"] = values.pop("min_energy_mwh", None)
    unit |= _with_calendar_budget(_budget(record, values, reading), record, reading)
    if capacity_mwh is None:
        return unit
    if unit.keys().isdisjoint(("cost", "cost_pieces", "fuel_use")):
        unit["cost"] = [0.0]
    size_mwh = capacity_mwh if isinstance(capacity_mwh, float) else math.nan
    storage = {key: converted(values.get(key), 1.0, size_mwh) for key in SOC_KEYS}
    if storage["min_mwh"] is None and (usable := record.figure("usable_share")):
        storage["min_mwh"] = tidied(size_mwh * (1 - usable.value))
    storage["capacity_mwh"] = storage.pop("max_mwh") or capacity_mwh
    storage["inflow_mw"] = converted(values.get("inflow_mw"), period_hours, size_mwh)
    storage["loss_per_hour"] = _self_discharge(record, reading)
    storage |= _efficiencies(record, reading) | _ends(record, storage, reading)
    unit["storage"] = {key: value for key, value in storage.items() if value is not None}
    if (charging := record.figure("charge_mw")) and charging.value == 0:
        title = record.columns["charge_mw"].title
        reading.notice(f"A 0 under {title} gives a store no power to charge.")
        return unit
    return _able_to_charge(unit, record, high_mw, reading) if _charges(record) else unit


def _self_discharge(record: Record, reading: Reading) -> float | None:
    """What is lost in a day or a month compounds: (1 − an hour's)^hours = 1 − that."""
    if (share := record.figure("loss_per_hour")) is None:
        return None
    if share.value and (column := record.columns["loss_per_hour"]).measure in ("", "%"):
        reading.notice(f"{column.title} is read as what is lost in an hour.")
    hours = share.basis.over_hours
    lost = share.value * hours
    return share.value if hours == 1 or lost >= 1 else tidied(1 - (1 - lost) ** (1 / hours))


def _ends(record: Record, storage: Data, reading: Reading) -> Data:
    """With no rule, a store ends at least as full as it began."""
    text = record.values.get("end_rule")
    if text is None or storage["final_mwh"] is not None:
        return {}
    column = record.columns["end_rule"]
    switch = to_switch(text)
    is_cyclic = switch != mentions(column.header, "free") if isinstance(switch, bool) else None
    rules = {meanings("ends").get(word) for word in words_of(text)} - {None}
    if is_cyclic or rules == {"cyclic"}:
        return {}
    least_mwh = storage["min_mwh"] or 0.0
    if is_cyclic is None and rules not in ({"free"}, {"full"}):
        raise Question(
            f'{record.where}: a store ends "cyclic", "free" or "full", not {quoted(text)}.',
            "column",
            column.offer_to_skip,
        )
    ends = {"final_mwh": storage["capacity_mwh"] if rules == {"full"} else least_mwh}
    if storage["initial_mwh"] is None:
        reading.notice("A store that is not cyclic, and has no initial level, starts empty.")
        ends["initial_mwh"] = least_mwh
    return ends


def _budget(record: Record, values: Data, reading: Reading) -> Data:
    limits_mwh = {key: converted(values.get(key), 1.0, math.nan) for key in BUDGET_KEYS}
    for column in (record.columns[key] for key in _BOUNDS if key in record.columns):
        if mentions(column.header, *meanings("spans"), "day", "week", "month"):
            reading.warn(f"{column.title} is read as a limit on the whole run, however long.")
    budget = {key: one for key, one in limits_mwh.items() if one}
    if limits_mwh["max_energy_mwh"] == 0 and _is_limit(record, "max_energy_mwh", reading):
        budget["max_energy_mwh"] = 0.0
    return budget


def _with_calendar_budget(budget: Data, record: Record, reading: Reading) -> Data:
    """A unit's limits are all for one span. Where it has several, the shortest counts."""
    given = [key for key in CALENDAR_BUDGETS if _is_limit(record, key, reading)]
    if not given:
        return budget
    span = CALENDAR_BUDGETS[given[0]].span
    kept = [key for key in given if CALENDAR_BUDGETS[key].span == span]
    for key in (*(key for key in given if key not in kept), *budget.keys() & _BOUNDS):
        rule = f"a further limit on the energy of {record.values['name']}, beside each {span}'s"
        reading.ledger.leave_out(*subject_of(record.columns[key]), rule=rule)
    budget = {key: value for key, value in budget.items() if key not in _BOUNDS}
    for key in kept:
        bound = CALENDAR_BUDGETS[key].bound
        most = "most" if bound == "max_energy_mwh" else "least"
        reading.notice(f"{record.columns[key].title} is the {most} that a unit gives each {span}.")
        budget[bound] = converted(record.values[key], 1.0, math.nan)
    return budget | {"energy_per": span}


def _is_limit(record: Record, key: str, reading: Reading) -> bool:
    """A table that has no empty cell for "no budget" writes that as 0."""
    if _given(record, key) or record.values.get(key) is None:
        return _given(record, key)
    column = record.columns[key]
    if any(row[column.position] is None for row in column.values.block.sample):
        return key.endswith("max_energy_mwh")
    reading.notice(f"A 0 under {column.title} is taken as no limit.")
    return False


def _is_listed_as(record: Record, *words: str) -> bool:
    """By the name of a table that holds only stores."""
    blocks = (column.values.block for column in record.columns.values())
    return any(b.kind == "stores" and b.speaks_of(*words) for b in blocks)


def _charges(record: Record) -> bool:
    """One of no known kind does, unless something flows in or only others have a charging power."""
    is_natural = is_of_kind(record, "hydro", "solar", "reservoir") or _given(record, "inflow_mw")
    size = record.columns.get("capacity_mwh")
    is_natural |= size is not None and mentions(size.header, "reservoir")
    is_natural |= "charge_mw" in record.columns and record.columns["charge_mw"].values.largest > 0
    return is_store(record) or not (is_natural or _is_listed_as(record, "hydro", "reservoir"))


def _capacity_mwh(record: Record, values: Data, high_mw: float, reading: Reading) -> Any:
    """None if the row is no store. A thermal unit's MWh may be anything, such as a year's."""
    may_hold = is_store(record) or is_of_kind(record, "hydro", "reservoir")
    is_listed = any(column.values.block.kind == "stores" for column in record.columns.values())
    may_hold |= is_listed and PRICED_KEYS.isdisjoint(record.columns)
    may_hold |= _is_listed_as(record, "storage", "hydro", "reservoir")
    top = record.figure("max_mwh")
    given = values.get("capacity_mwh") or (top if top and not top.basis.rating else None)
    if given is not None and converted(given, 1.0, 1.0) != 0:
        keys = ("capacity_mwh", "max_mwh", "max_energy_mwh")
        column = next(record.columns[key] for key in keys if key in record.columns)
        says_store = mentions(column.header, "storage", "reservoir", "volume", "soc")
        if may_hold or says_store or record.columns.keys() & {*SOC_KEYS, *_EFFICIENCIES}:
            return converted(given, 1.0, math.nan)
        reading.ledger.leave_out(*subject_of(column), rule="limits on energy")
    if may_hold and (hours := record.figure("duration_hours")) and hours.value:
        return tidied(hours.converted(1.0) * high_mw)
    if is_store(record) and (ratio := record.figure("power_to_energy")) and ratio.value:
        return tidied(high_mw / ratio.value)
    return None


def _efficiencies(record: Record, reading: Reading) -> Data:
    """Each way's. A mere efficiency is the round trip's, unless it stands beside one way's."""
    keys = (*_EFFICIENCIES, "one_way_efficiency", "round_trip_efficiency", "efficiency")
    *ways, each, both, plain = (
        one.value if one and one.value else None for one in map(record.figure, keys)
    )
    column = record.columns.get("round_trip_efficiency")
    if both and column and key_of(column.header) == "efficiency" and not column.is_answered:
        plain, both = both, None
    plain = plain if is_store(record) or column else None
    if (known := ways[0] or ways[1]) is not None:
        each = each or (both / known if both else plain)
    elif each is None and (both := both or plain) and both > 0:
        reading.notice("A store's round-trip efficiency is shared evenly by its two ways.")
        each = math.sqrt(both)
    return {key: way or each for key, way in zip(_EFFICIENCIES, ways, strict=True)}


def _able_to_charge(unit: Data, record: Record, high_mw: float, reading: Reading) -> Data:
    """What it charges at becomes its minimum. Its least output and its cost are for giving."""
    low_mw = unit.get("p_min_mw")
    stated = record.figure("charge_mw")
    if not isinstance(low_mw, float) or low_mw < 0:
        return unit
    if not (is_store(record) or _is_listed_as(record, "storage")):
        reading.warn(
            f"{quoted(unit.get('name'))} is taken to charge as fast as it can give. If it is a "
            "reservoir with no pump, give it the type Hydro."
        )
    elif stated is None:
        reading.notice("A store with no column for it is taken to charge as fast as it can give.")
    least_mw = -abs(stated.converted(1.0, high_mw) if stated else high_mw)
    unit["p_min_mw"] = least_mw
    if low_mw > 0:
        unit["zones_mw"] = [[0.0, low_mw], *unit["zones_mw"]]
    pieces = unit.pop("cost_pieces", None)
    cost = unit.pop("cost", None) or [0.0]
    burnt = unit.pop("fuel_use", None) or [0.0]
    if pieces is None and not any([*cost[1:], *burnt]):
        unit["cost"] = cost
    else:
        giving = {"from_mw": 0.0, "to_mw": high_mw, "cost": cost} | _burning(unit, burnt)
        pieces = pieces or [giving]
        charging = {"from_mw": least_mw, "to_mw": pieces[0]["from_mw"], "cost": cost[:1]}
        unit["cost_pieces"] = [charging | _burning(unit, burnt[:1]), *pieces]
    if not any(map(unit.get, _OF_STOPPING)):  # At 0 MW it is as good as off.
        unit["can_stop"] = bool(unit.get("can_stop") and (cost[0] or burnt[0]))
    return unit


def _burning(unit: Data, burnt: list[float]) -> Data:
    """For a cost piece, of the unit's fuel."""
    fuel = {BURNS: unit[BURNS]} if BURNS in unit else {}
    return {"fuel_use": burnt} | fuel if any(burnt) else {}


def finish_stores(units: list[Data], reading: Reading) -> None:
    """Once any profile of inflows is known. A store that nothing fills could give nothing if it had
    to end as it began.
    """
    unfilled = []
    for unit in units:
        storage = unit.get("storage")
        low_mw = unit.get("p_min_mw")
        if not storage or storage.get("inflow_mw") or (isinstance(low_mw, float) and low_mw < 0):
            continue
        if "final_mwh" not in storage:
            storage.setdefault("initial_mwh", storage["capacity_mwh"])
            storage["final_mwh"] = storage.get("min_mwh", 0.0)
            unfilled.append(quoted(unit.get("name")))
    if unfilled:
        reading.warn(
            f"{NO_INFLOW} {listing(unfilled, 3)}. Each may use all that it starts with, "
            "and starts full unless a column says otherwise."
        )
