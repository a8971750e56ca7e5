"""What a unit emits, from columns that give it for each MWh, hour, start or amount of fuel."""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import Any

from engine.errors import InputError
from engine.files.reading import Reading
from engine.files.tables.columns.accounting import subject_of
from engine.files.tables.columns.column import Column
from engine.files.tables.columns.figures import Figure
from engine.files.tables.columns.records import Record
from engine.files.tables.headers.catalogue import EMISSION_KEYS, POINT_KEYS, fit
from engine.files.tables.headers.measures import parse_measure, tidied
from engine.files.tables.headers.pollutants import (
    TON,
    TONNES_IN,
    UNNAMED,
    Mention,
    mention_in,
    with_amount,
    with_tons_joined,
)
from engine.files.tables.parts.case_fuels import multiplied_out
from engine.files.tables.parts.costs import cost_of
from engine.files.tables.parts.fuel import priced_fuel
from engine.files.tables.parts.starts import starts_of
from engine.schema.cost_curve import COST_KEYS, FUEL_USE_KEYS
from engine.wording import quoted

Data = dict[str, Any]
_OF_FUEL = ("heat_rate", "efficiency", "no_load_fuel", "heat_content", "point_mw", *POINT_KEYS[2:])
_HOTTEST_FIRST = ("start_fuel", "hot_start_fuel", "warm_start_fuel", "cold_start_fuel")
_CAP_WORDS = {"cap", "limit", "max", "maximum", "budget"}
_PLAIN_WORDS = {
    "total",
    "emission",
    "emissions",
    "on",
    "of",
    "for",
    "the",
    "whole",
    "run",
    "system",
}
_LARGER = {"g": "kg", "kg": "t"}


def emissions_of(record: Record, unit: Data, pollutants: Data, reading: Reading) -> Data:
    """`pollutants` gains each one's measure, which is that of the first column to give it."""
    emissions: Data = {}
    for key in EMISSION_KEYS:
        for column, value in record.values.get(key, ()):
            if value is None or value == Figure(0.0):
                continue
            mention = _mention(column)
            measure = pollutants.get(mention.pollutant, {}).get("measure") or _measure_of(mention)
            added = _added(record, unit, column, mention, value, measure, reading)
            if added is None:
                rule = "emissions that have no figure, no measure such as t/MWh, or no heat rate"
                reading.ledger.leave_out(*subject_of(column), rule=rule)
            else:
                _add(emissions.setdefault(mention.pollutant, {}), added)
                pollutants.setdefault(mention.pollutant, {})["measure"] = measure
    return emissions


def _measure_of(mention: Mention) -> str:
    """So many g/kWh are as many kg/MWh."""
    is_for_kwh = mention.per.lower().startswith("kwh")
    return _LARGER.get(mention.mass, mention.mass) if is_for_kwh else mention.mass


def _mention(column: Column) -> Mention:
    said = mention_in(column.header) or Mention(UNNAMED, "", "", frozenset())
    if not (column.is_answered and column.measure):
        return said
    answered = mention_in(column.measure) or with_amount(said.pollutant, column.measure)
    return answered._replace(words=frozenset()) if answered.mass else said


def _added(
    record: Record,
    unit: Data,
    column: Column,
    mention: Mention,
    value: object,
    measure: str,
    reading: Reading,
) -> Data | None:
    """None if the cell cannot be used."""
    if not isinstance(value, Figure):
        return None
    if column.key == "exp_b":
        return {"exp": [0.0, value.value]}
    if not mention.mass:
        return None
    amount = value.value * _ratio(mention.mass, measure, column.title)
    if column.key == "exp_a":
        return {"exp": [tidied(amount), 0.0]}
    per = parse_measure(mention.per) if mention.per else None
    if per is None or not per.dimension:
        is_of_start = bool(mention.words & {"start", "startup"}) or "start" in mention.per.lower()
        return {"per_start": tidied(amount)} if is_of_start else None
    per_text = _per_heat(mention, column) or mention.per
    for power, key in enumerate(COST_KEYS):
        if found := fit(f"$/{per_text}", key):
            if key == "c1" and record.figure("efficiency") and not column.is_answered:
                reading.notice(f"{column.title} is taken as for output. For fuel, write MWh_th.")
            return {"rate": [*[0.0] * power, tidied(amount * found[0].scale)]}
    if found := fit(f"$/{per_text}", "fuel_price"):
        return _by_fuel(record, unit, column, Figure(amount * found[0].scale, found[1]), reading)
    return None


def _ratio(mass: str, measure: str, subject: str) -> float:
    """How many of a pollutant's own measure make one of some mass."""
    if mass == measure:
        return 1.0
    if TON in (mass, measure):
        raise InputError(
            f'{subject} counts in "{mass}", but the emissions are counted in "{measure}". A short '
            'ton (907 kg) and a tonne (1,000 kg) differ, and "ton" may be either. Write "short '
            'ton" or "tonne" in its place.'
        )
    return TONNES_IN[mass] / TONNES_IN[measure]


def _per_heat(mention: Mention, column: Column) -> str:
    """A MWh is one of heat where the header, or the table, is about fuel."""
    energy = re.fullmatch(r"(?i)([kmg]wh)[\s_]*(?:of )?(fuel|input)?", mention.per)
    is_of_fuel = mention.words & {"fuel", "content"} or column.values.block.kind == "fuels"
    return f"{energy[1]}_th" if energy and (energy[2] or is_of_fuel) else ""


def _by_fuel(
    record: Record, unit: Data, column: Column, factor: Figure, reading: Reading
) -> Data | None:
    """What is emitted is what the fuel would cost, if the factor were its price."""
    values = {
        key: value
        for key, value in record.values.items()
        if key in (*_OF_FUEL, *_HOTTEST_FIRST)
        or (key in (*COST_KEYS, *FUEL_USE_KEYS) and isinstance(value, Figure) and value.basis.fuel)
    }
    for key in [key for key in _HOTTEST_FIRST if values.get(key) is not None][1:]:
        del values[key]
    columns = record.columns | {"fuel_price": column}
    priced = Record(record.where, values | {"fuel_price": factor}, columns)
    ends_mw = unit.get("p_min_mw"), unit.get("p_max_mw")
    if not (isinstance(ends_mw[0], float) and isinstance(ends_mw[1], float)):
        return None
    try:
        curve = cost_of(priced, ends_mw[0], ends_mw[1], Reading())
        starts = starts_of(priced, 1.0, ends_mw[1], Reading())
    except InputError:
        return None
    price = priced_fuel(priced).price
    curve = multiplied_out(curve, price)
    per_start = multiplied_out(starts, price).get("start_cost", 0.0)
    if pieces := curve.get("cost_pieces"):
        reading.notice(
            "Where a heat rate has several points, the rate of emission is the straight line "
            "between its first and its last."
        )
        curve = {"cost": _chord(*(multiplied_out(pieces[end], price) for end in (0, -1)))}
    return {"rate": curve["cost"], "per_start": per_start} if "cost" in curve else None


def _chord(first: Data, last: Data) -> list[float]:
    low_mw = first["from_mw"]
    high_mw = last["to_mw"]
    low, high = (
        sum(term * at_mw**power for power, term in enumerate(piece["cost"]))
        for piece, at_mw in ((first, low_mw), (last, high_mw))
    )
    slope = (high - low) / (high_mw - low_mw) if high_mw > low_mw else 0.0
    return [tidied(low - slope * low_mw), tidied(slope)]


def _add(emission: Data, more: Data) -> None:
    for key, value in more.items():
        if isinstance(value, list):
            pairs = zip_longest(emission.get(key, ()), value, fillvalue=0.0)
            emission[key] = [tidied(known + added) for known, added in pairs]
        elif value:
            emission[key] = tidied(emission.get(key, 0.0) + value)


def take_limit(label: str, value: object, limits: Data, reading: Reading) -> bool:
    """A row such as `CO2 cap (t), 9000` or `Carbon price ($/t), 50`. False if it is no such row.

    Its figure waits, with its mass, until the pollutant's own measure is known.
    """
    priced = re.search(r"/\s*([A-Za-z]+)", with_tons_joined(label))
    mention = mention_in(label.partition("/")[0] if priced else label)
    if mention is None or not isinstance(value, float):
        return False
    key = "price" if mention.words & {"price", "tax", "cost"} else "cap"
    if key == "cap" and not mention.words & _CAP_WORDS:
        return False
    if key == "cap" and (priced or mention.words - _CAP_WORDS - _PLAIN_WORDS):
        reading.ledger.leave_out(quoted(label), rule="a cap that may not be on the whole run")
        return True
    mass = with_amount("", priced[1].lower().removesuffix("co")).mass if priced else mention.mass
    if priced and not mass:
        return False
    limits.setdefault(mention.pollutant, {})[key] = value, mass
    return True


def with_limits(pollutants: Data, limits: Data, reading: Reading) -> Data:
    """The prices and caps that `take_limit` has met, in each pollutant's own measure."""
    for name, stated in limits.items():
        if (emitted := _emitted_as(name, pollutants, reading)) is None:
            continue
        pollutant = pollutants[emitted]
        for key, (value, mass) in stated.items():
            own = pollutant.get("measure")
            if own in TONNES_IN and not mass:
                mass = own if own.endswith(TON) else "t"
                tons = "tonnes" if mass == "t" else f"{mass}s"
                reading.notice(f"The {key} of {name} has no measure, and is taken as for {tons}.")
            is_converted = mass and own in (TON, *TONNES_IN)
            in_own = _ratio(mass, own, f"The {key} of {name}") if is_converted else 1.0
            pollutant[key] = tidied(value * in_own if key == "cap" else value / in_own)
    return pollutants


def _emitted_as(name: str, pollutants: Data, reading: Reading) -> str | None:
    if len(pollutants) == 1 and {name, *pollutants} & {UNNAMED, "CO2e"}:
        return next(iter(pollutants))
    if name not in pollutants:
        reading.ledger.leave_out(f"the limit or price on {quoted(name)}, which no unit emits")
    return name if name in pollutants else None


def price_emissions(column: Column, prices: list[float], data: Data, reading: Reading) -> None:
    """A profile's prices, for the pollutant's own measure."""
    emitted: Data = {name: {} for unit in data["units"] for name in unit.get("emissions") or ()}
    pollutants = emitted | data.get("pollutants", {})
    limits: Data = {}
    take_limit(
        f"{column.header} price" if column.is_answered else column.header, 1.0, limits, reading
    )
    if not (name := _emitted_as(next(iter(limits), UNNAMED), pollutants, reading)):
        return
    own = with_limits(pollutants, limits, reading)[name]
    scale = own["price"] if limits else 1.0
    scaled = [tidied(scale * price) for price in prices]
    own["price"] = scaled if len(set(scaled)) > 1 else scaled[0]
    data["pollutants"] = pollutants
