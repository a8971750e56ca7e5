"""All that a column may hold, and the measures that each field can be given in."""

from __future__ import annotations

import re
from functools import cache
from typing import Any, NamedTuple

from engine.files.tables.headers.measures import (
    FUEL_MEASURES,
    GJ_PER,
    YEAR_HOURS,
    Dimension,
    Measure,
    parse_measure,
    with_stroke,
)
from engine.schema.cost_curve import FUEL_USE_KEYS
from engine.schema.fields import Field, Switch, Text
from engine.schema.pollutant import EXP_KEYS
from engine.schema.tables import BUDGET_KEYS, COLUMNS, columns_of, keys_of
from engine.schema.unit import UnitFields

# fmt: off
_IMPORTED = (
    ("kind", "Type", ""), ("count", "Identical units", ""), ("total_mw", "Capacity of all", "MW"),
    ("ramp_mw", "Ramp, both ways", "MW"), ("zones_mw", "Zones", "MW"),
    ("equation", "Cost equation", "$/h"), ("vom", "Variable O&M", "$/MWh"),
    ("heat_rate", "Heat rate", "MBtu/MWh"), ("no_load_fuel", "Fuel at no load", "MBtu/h"),
    ("efficiency", "Efficiency", "%"), ("fuel_price", "Fuel price", "$/MBtu"),
    ("heat_content", "Heat content", "GJ/t"),
    ("point_mw", "Output of a point", "MW"), ("point_price", "Price up to a point", "$/MWh"),
    ("point_average", "Average heat rate at a point", "MBtu/MWh"),
    ("point_increment", "Heat rate up to a point", "MBtu/MWh"),
    ("must_run", "Must run", ""), ("start_fuel", "Start fuel", "MBtu"),
    ("hot_start", "Hot start", "$"), ("warm_start", "Warm start", "$"),
    ("cold_start", "Cold start", "$"), ("hot_start_fuel", "Hot start fuel", "MBtu"),
    ("warm_start_fuel", "Warm start fuel", "MBtu"), ("cold_start_fuel", "Cold start fuel", "MBtu"),
    ("hot_after", "Hot after", "h"), ("warm_after", "Warm after", "h"),
    ("cold_after", "Cold after", "h"), ("cold_hours", "Hot beyond the minimum down", "h"),
    ("was_on", "State before the run", ""), ("state_hours", "Time in that state", "h"),
    ("duration_hours", "Hours of storage", "h"), ("power_to_energy", "Power to energy", ""),
    ("charge_mw", "Charging power", "MW"), ("round_trip_efficiency", "Round-trip efficiency", "%"),
    ("one_way_efficiency", "Efficiency each way", "%"),
    ("max_mwh", "Greatest state of charge", "MWh"), ("end_rule", "Rule for the end", ""),
    ("emission", "Emission rate", ""), ("offline", "Out of service", ""),
    ("available_share", "Capacity factor", "%"), ("usable_share", "Depth of discharge", "%"),
    ("block_mw", "Width of a block", "MW"), ("block_end_mw", "End of a block", "MW"),
)
# fmt: on
CATALOGUE = COLUMNS | {key: Field(label, unit) for key, label, unit in _IMPORTED}


class CalendarBudget(NamedTuple):
    """A column of energy for each day, week or month, and the unit's field that it fills."""

    span: str
    bound: str


CALENDAR_BUDGETS = {
    f"{span}_{bound}": CalendarBudget(span, bound)
    for span in ("day", "week", "month")
    for bound in ("min_energy_mwh", "max_energy_mwh")
}
CATALOGUE |= {
    key: Field(f"{COLUMNS[bound].label} each {span}", "MWh")
    for key, (span, bound) in CALENDAR_BUDGETS.items()
}
_OF_OTHER_TABLES = {
    "out_from": "Start of the outage",
    "out_to": "End of the outage",
    "out_day": "Day of the outage",
    "back_on": "Return to service",
    "lost_mw": "Capacity lost",
    "susceptance_pu": "Susceptance",
    "tap": "Tap ratio",
    "reverse_mw": "Most in reverse",
    "lost_share": "Losses",
    "direction": "Direction",
    "time": "Time",
    "area": "Area",
    "emission_price": "Price of a pollutant",
}
CATALOGUE |= {key: Field(label) for key, label in _OF_OTHER_TABLES.items()}
SKIP = "skip"
HARMLESS = "harmless"
"""Known to change no dispatch, such as an investment cost."""
UNIT_KEYS = keys_of(columns_of(UnitFields))
IMPORT_KEYS = (
    *UNIT_KEYS,
    *("low_mw", "high_mw", "inflow_mw", "available_mw", "required_mw"),
    *(key for key, _, _ in _IMPORTED if key not in UNIT_KEYS),
    *EXP_KEYS,
    *CALENDAR_BUDGETS,
)
"""What a column of a table of units may hold."""
GUESSABLE_KEYS = (
    *("p_max_mw", "total_mw", "p_min_mw", "c0", "c1", "c2", "vom", "heat_rate", "efficiency"),
    *("fuel_price", "ramp_mw", "ramp_up_mw", "ramp_down_mw", "min_up_hours", "min_down_hours"),
    *("start_cost", "hot_start", "warm_start", "cold_start", "stop_cost"),
    *("p_prev_mw", "prev_hours"),
)
"""What a column may be taken for, though its header is no known spelling."""
POINT_KEYS = ("point_mw", "point_price", "point_average", "point_increment")
EMISSION_KEYS = ("emission", *EXP_KEYS)
SOC_KEYS = ("min_mwh", "initial_mwh", "final_mwh", "max_mwh")
BLOCK_KEYS = ("block_mw", "block_end_mw")
STORE_SIZE_KEYS = ("capacity_mwh", "duration_hours")
REPEATABLE = (
    *("zones_mw", "low_mw", "high_mw", "kind", HARMLESS, *POINT_KEYS, *EMISSION_KEYS),
    *("out_from", "out_to", "back_on"),  # A date, and then its time.
)
TEXT_KEYS = (
    *("kind", "end_rule", "direction"),
    *(key for key, column in COLUMNS.items() if isinstance(column, Text)),
)
SWITCH_KEYS = (
    *("must_run", "was_on", "offline"),
    *(key for key, column in COLUMNS.items() if isinstance(column, Switch)),
)
BURN_NOTHING = ("wind", "solar", "hydro", "storage", "pump")
SIZE_KEYS = frozenset(("p_max_mw", "total_mw", "point_mw", *BLOCK_KEYS))
PRICED_KEYS = frozenset(
    (
        "c0",
        "c1",
        "c2",
        "equation",
        "vom",
        "heat_rate",
        "efficiency",
        *POINT_KEYS[1:],
        *FUEL_USE_KEYS,
    )
)


class Basis(NamedTuple):
    """What a figure must still be multiplied by, once the rest of the case is known."""

    hours: int = 0
    """The power of the period's length."""
    rating: int = 0
    """The power of the unit's maximum, or for a reserve of the demand."""
    fuel: str = ""
    """The dimension of the fuel that it counts or prices; `any` if that is not said."""
    is_total: bool = False
    """Of a curve: so much an hour, and not so much a MWh."""
    scale: float = 1.0
    over_hours: float = 1.0
    """Of a self-discharge: the time for which it was stated."""


def _in_fuel(pattern: str, **basis: Any) -> dict[str, Basis]:
    return {pattern.format(text): Basis(fuel=fuel, **basis) for fuel, text in FUEL_MEASURES.items()}


def _term(power: int) -> dict[str, Basis]:
    """Authors are loose about the hour in a cost's terms, and it changes nothing."""
    per = (("/h", ""), ("/MWh", "/MW"), ("/MW²h", "/MW²", "/MWh²"), ("/MW³h", "/MW³", "/MWh³"))[
        power
    ]
    return {f"${one}": Basis() for one in per} | {
        k: v for one in per for k, v in _in_fuel("{}" + one).items()
    }


PER = re.compile(r"(?i)/|(?<![a-z])p(?:er|or|ar|ro)(?![a-z])")
_PLAIN = Basis()
_SHARE = Basis(rating=1)
_POWER = {"MW": _PLAIN, "%": _SHARE}
_RAMP = _POWER | {"MW/h": Basis(1), "%/h": Basis(1, 1), "MW/period": _PLAIN, "%/period": _SHARE}
_LOAD = {"MW": _PLAIN, "MWh": Basis(-1), "MWh/period": Basis(-1)}
_YEARLY = Basis(scale=1 / YEAR_HOURS)
_HOURS = {"h": _PLAIN, "period": Basis(1)}
_HEAT_RATE = _in_fuel("{}/MWh") | {"MWh/MWh": Basis(fuel="thermal")}
_START = (
    {"$": _PLAIN, "$/MW": _SHARE}
    | _in_fuel("{}")
    | _in_fuel("{}/MW", rating=1)
    | {"MWh": Basis(fuel="thermal")}
)
# fmt: off
_FITS: dict[str, dict[str, Basis]] = {
    "p_max_mw": {"MW": _PLAIN}, "total_mw": {"MW": _PLAIN}, "limit_mw": {"MW": _PLAIN},
    "emergency_limit_mw": {"MW": _PLAIN}, "min_mw": {"MW": _PLAIN}, "max_mw": {"MW": _PLAIN},
    "reverse_mw": {"MW": _PLAIN}, "reactance_pu": {"pu": _PLAIN}, "count": {},
    "c0": _term(0), "c1": _term(1), "c2": _term(2), "c3": _term(3), "valve_e": _term(0),
    "valve_f": {"rad/MW": _PLAIN, "rad": _PLAIN}, "vom": {"$/MWh": _PLAIN, "$/MW": _PLAIN},
    "equation": {"$/h": Basis(is_total=True), "$": Basis(is_total=True), "$/MWh": _PLAIN},
    "point_price": {"$/MWh": _PLAIN, "$/MW": _PLAIN, "$/h": Basis(is_total=True)},
    "heat_rate": _HEAT_RATE | _in_fuel("{}/h", is_total=True),
    "point_average": _HEAT_RATE, "point_increment": _HEAT_RATE, "no_load_fuel": _in_fuel("{}/h"),
    "efficiency": {"%": _PLAIN, "MWh/MWh_th": _PLAIN},
    "fuel_price": _in_fuel("$/{}") | {"$/MWh": Basis(fuel="thermal")},
    "heat_content": {
        f"{FUEL_MEASURES[heat]}/{FUEL_MEASURES[amount]}": Basis(fuel=f"{heat} {amount}")
        for heat in GJ_PER for amount in ("mass", "volume", "ton")
    },
    "demand_mw": _LOAD, "reserve_mw": _LOAD | _POWER, "available_mw": _LOAD | _POWER,
    "required_mw": _LOAD | _POWER, "period_hours": {"h": _PLAIN},
    "ramp_mw": _RAMP, "ramp_up_mw": _RAMP, "ramp_down_mw": _RAMP,
    "inflow_mw": _LOAD | {"MWh/yr": _YEARLY},
    "extra_price": {"$/MWh": _PLAIN}, "shed_price": {"$/MWh": _PLAIN},
    **{key: {"MWh": _PLAIN} for key in ("capacity_mwh", *BUDGET_KEYS, *CALENDAR_BUDGETS)},
    **{key: {per: _PLAIN} | _in_fuel("{}" + per)
       for key, per in zip(FUEL_USE_KEYS, ("/h", "/MWh", "/MW²h", "/MW³h"), strict=True)},
    "lost_mw": _POWER, "cap": {"": _PLAIN} | _in_fuel("{}"),
    **{key: {"MWh": _PLAIN, "%": _SHARE} for key in SOC_KEYS},
    **{key: {"%": _PLAIN} for key in CATALOGUE if key.endswith(("_efficiency", "_share"))},
    "loss_per_hour": {"pu/h": _PLAIN, "%/h": _PLAIN, "%/day": _PLAIN, "%/month": _YEARLY,
                      "%": _PLAIN},
}
# fmt: on


def measures_for(key: str) -> dict[str, Basis]:
    """The measures that fit a field, but for their scale. The first is the usual one."""
    if key in _FITS:
        return _FITS[key]
    unit = CATALOGUE[key].measure if key in CATALOGUE else ""
    return {"MW": _POWER, "h": _HOURS, "$": _START, "MBtu": _in_fuel("{}") | _START}.get(unit, {})


@cache
def _by_dimension(key: str) -> dict[Dimension, Basis]:
    parsed = ((parse_measure(text), basis) for text, basis in measures_for(key).items())
    return {measure.dimension: basis for measure, basis in parsed if measure}


def fit(text: str, key: str) -> tuple[Measure, Basis] | None:
    """A measure as it applies to a field; None if it is unknown or does not fit."""
    attempts = [text, text.replace("_", " ")]  # An energy in mw_h is no MW/h.
    if PER.match(text.lstrip(" (_1")):  # "per MWh" leaves the money unsaid.
        implied = (one.partition("/")[0].replace("$", "money") for one in measures_for(key))
        attempts += [f"{one} {text}" for one in implied]
    for measure in filter(None, map(parse_measure, attempts)):
        if (basis := _by_dimension(key).get(measure.dimension)) is not None:
            span = (
                parse_measure(PER.split(with_stroke(text))[-1]) if key == "loss_per_hour" else None
            )
            if span and (span.has("time") or span.has("year")):
                basis = basis._replace(over_hours=abs(span.scale) / basis.scale)
            return measure, basis
    return None
