"""What a row burns: its fuel's price, and amounts of it in the measure that the price is for."""

from __future__ import annotations

import re
from dataclasses import replace

from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.tables.blocks import Block, is_note
from engine.files.tables.cells.numbers import is_empty
from engine.files.tables.cells.sheet import Row
from engine.files.tables.columns.assigning import plain_columns
from engine.files.tables.columns.column import Column
from engine.files.tables.columns.figures import Figure
from engine.files.tables.columns.records import Curve, Record, read_records
from engine.files.tables.headers.catalogue import BURN_NOTHING, PER, fit, measures_for
from engine.files.tables.headers.measures import FUEL_MEASURES, GJ_PER, parse_measure, with_stroke
from engine.files.tables.headers.words import mentions
from engine.files.tables.parts.case_fuels import PricedFuel
from engine.files.tables.vocabulary import folded
from engine.schema.cost_curve import FUEL_USE_KEYS
from engine.wording import quoted

LEAST_DEAREST_PER_MWH = 18
"""Prices that reach this are for a MWh of heat, since few fuels cost so much a GJ."""
LONGEST_MEASURE = 20
TONS_DIFFER = (
    'A short ton (907 kg) and a tonne (1,000 kg) differ, and "ton" may be either. Write '
    '"short ton" or "tonne", or give the price, the heat content and any amounts all in tons.'
)
_OF_BURNING = (
    *("heat_rate", "efficiency", "no_load_fuel", "point_average", "point_increment", "fuel_price"),
    *FUEL_USE_KEYS,
)
_PER_UNIT = re.compile(r"(?i)(.+?)(?:/|[ _]per[ _]) *(?:fuel )?units?(?: of fuel)?")
_MEASURE_LABELS = FUEL_MEASURES | {"btu": "MMBtu"}


def fuel_prices(block: Block, reading: Reading) -> dict[str, Record]:
    """A table of fuels, by their names in lower case."""
    columns = plain_columns(block, reading)
    by_key = {column.key: column for column in columns}
    rows = [row for row in block.rows if not is_note(row)]
    if "fuel_price" in by_key and by_key.keys() & {"measure", "heat_content"}:
        records = [_in_own_measures(block, columns, row, reading) for row in rows]
    else:
        records = read_records(block, columns, rows, reading)
    found: dict[str, Record] = {}
    for record in records:
        name = folded(record.values["fuel"] or "")
        if found.setdefault(name, record).values != record.values:
            raise InputError(f"{record.where}: the fuel {quoted(name)} already has another price.")
    return found


def _in_own_measures(block: Block, columns: list[Column], row: Row, reading: Reading) -> Record:
    """A row of a table in which each fuel may be counted in another measure."""
    by_key = {column.key: column for column in columns}
    own = [column for column in columns if column.key != "heat_content"]
    if "measure" in by_key:
        price = _in_measure_beside(block, by_key, row)
        own = [price if column.key == price.key else column for column in own]
    record = read_records(block, own, [row], reading)[0]
    for column in columns:
        is_given = column.key == "heat_content" and not is_empty(row[column.position])
        if is_given and (content := _per_amount_bought(column, record.figure("fuel_price"))):
            record.add(read_records(block, [content], [row], reading)[0], may_differ=True)
    return record


def _per_amount_bought(content: Column, price: Figure | None) -> Column | None:
    """A heat content "per unit" is for what the row's price is for. A price of heat needs none."""
    per_unit = _PER_UNIT.fullmatch(content.measure)
    if per_unit is None:
        return content
    if price is None or price.basis.fuel in GJ_PER:
        return None
    amount, _ = _bought_in(price)
    return replace(content, measure=f"{per_unit[1]}/{amount}") if amount else content


def _in_measure_beside(block: Block, by_key: dict[str, Column], row: Row) -> Column:
    """The column of prices, in the measure that the row gives: $/MMBtu, or only MMBtu."""
    price = by_key["fuel_price"]
    text = row.text(by_key["measure"].position)
    if text and not PER.search(price.measure):
        money = price.measure or "money"
        fitting = (
            one for one in (text, f"{money} {text}", f"{money}/{text}") if fit(one, price.key)
        )
        if (measure := next(fitting, None)) is None:
            raise InputError(
                f"{block.sheet.where(row)}: {quoted(text)} is not a measure of fuel that we know, "
                "such as $/MMBtu, $/GJ, $/t or $/litre."
            )
        price = replace(price, measure=measure)
    elif not fit(price.measure, price.key):
        price = replace(price, measure="")
    return price


def look_up_price(record: Record, prices: dict[str, Record]) -> None:
    labels = [name] if (name := record.values.get("fuel")) else record.values.get("kind", ())
    fuel = next((prices[folded(one)] for one in labels if one and folded(one) in prices), None)
    if fuel is not None and "emission" not in record.values and "emission" in fuel.values:
        record.values["emission"] = fuel.values["emission"]
    if fuel is not None and record.values.get("fuel_price") is None:
        record.values |= {k: v for k, v in fuel.values.items() if record.values.get(k) is None}
        record.columns = record.columns | fuel.columns


def label_of(record: Record) -> str:
    """Its fuel, or else its type."""
    return record.values.get("fuel") or next(iter(record.values.get("kind", ())), None) or ""


def says_what_it_burns(record: Record) -> bool:
    """Whether it has a heat rate, in any form, or a price for its fuel."""
    return any(record.values.get(key) for key in _OF_BURNING)


def is_of_kind(record: Record, *words: str) -> bool:
    texts = (record.values.get("fuel"), record.values.get("name"), *record.values.get("kind", ()))
    return any(text and mentions(text, *words) for text in texts)


def has_no_fuel(record: Record) -> bool:
    return is_of_kind(record, *BURN_NOTHING) or folded(record.values.get("fuel") or "") == "none"


def rounded(value: float) -> float:
    """A figure that went into our measures and back is again as it was typed."""
    return float(f"{value:.13g}")


def priced_fuel(record: Record) -> PricedFuel:
    """Of a row that has a price, in the measure that its owner buys it in."""
    price = record.figure("fuel_price") or Figure(0.0)
    measure, size = _bought_in(price)
    cap = record.figure("cap")
    return PricedFuel(
        label_of(record),
        measure or _burnt_in(record),
        rounded(price.value * size),
        None if cap is None else _cap(record, cap),
    )


def _cap(record: Record, cap: Figure) -> float:
    """With no measure, it is in the one that the fuel is bought in."""
    return rounded(
        cap.value * amount_of(record, cap.basis.fuel, "cap") if cap.basis.fuel else cap.value
    )


def _bought_in(price: Figure) -> tuple[str, float]:
    """Such as litres for $/l, with their size in our measure, which for a volume is m³."""
    text = PER.split(with_stroke(price.written_in))[-1].strip(" _()[]")
    measure = parse_measure(text)
    if measure and measure.dimension == {(price.basis.fuel, 1)} and len(text) <= LONGEST_MEASURE:
        return text, measure.scale
    return _MEASURE_LABELS.get(price.basis.fuel, ""), 1.0


def _burnt_in(record: Record) -> str:
    """A price with no measure is for the one that the heat rate has."""
    values = [
        one
        for value in record.values.values()
        for one in (value.values() if isinstance(value, dict) else [value])
    ]
    fuels = (one.basis.fuel for one in values if isinstance(one, Figure | Curve))
    usual = _MEASURE_LABELS["thermal"] if record.values.get("efficiency") else ""
    return next((_MEASURE_LABELS[fuel] for fuel in fuels if fuel in _MEASURE_LABELS), usual)


def amount_of(record: Record, fuel: str, key: str) -> float:
    """One of the measure of the figure under `key`, in the measure that the fuel is bought in."""
    price = record.figure("fuel_price")
    if price is None:
        name = record.values.get("fuel")
        raise InputError(
            f"{record.where}: {record.columns[key].title} needs a fuel price"
            + (f", and the fuel {quoted(name)} has none." if name else ".")
        )
    if not price.value and has_no_fuel(record):
        return 0.0
    try:
        return _in_priced_measure(record, fuel, price.basis.fuel, key) / _bought_in(price)[1]
    except Question:
        if price.value:
            raise
        return 0.0  # What is free is not worth a question.


def money_for(record: Record, fuel: str, key: str) -> float:
    """The price of one of the measure of the figure under `key`."""
    return amount_of(record, fuel, key) * priced_fuel(record).price


def _in_priced_measure(record: Record, fuel: str, priced: str, key: str) -> float:
    if fuel == priced or {fuel, priced} in ({"any", "btu"}, {"any", "joule"}):
        return 1.0
    source = record.columns["fuel_price"]
    if (fuel, priced) == ("thermal", "any") and source.values.largest >= LEAST_DEAREST_PER_MWH:
        return 1.0
    is_open = (
        mentions(source.header, "cost") and fit(source.measure, "c1") and not source.is_answered
    )
    if is_open and fuel != "any" and source.values.block.kind != "fuels":
        per_mwh = source.in_currency("$/MWh")
        choices = {
            source.answer("c1"): "for each MWh made",
            source.answer("fuel_price", f"{per_mwh}_th"): "for each MWh of heat",
        }
        raise Question(f"What is {source.title} a cost for?", "column", choices)
    if "any" in (fuel, priced):
        raise _which_measure(record.columns[key if fuel == "any" else "fuel_price"])
    return _gigajoules(record, fuel) / _gigajoules(record, priced)


def _which_measure(column: Column) -> Question:
    fitting = [
        text
        for text, basis in measures_for(column.key).items()
        if basis.fuel in GJ_PER and not basis.is_total
    ]
    if column.key == "heat_rate":
        fitting += ["Btu/kWh", "kJ/kWh", "kcal/kWh"]
    choices = {column.answer(column.key, text): text for text in fitting}
    return Question(f"What are the figures of {column.title} in?", "column", choices)


def _gigajoules(record: Record, fuel: str) -> float:
    if fuel in GJ_PER:
        return GJ_PER[fuel]
    content = record.figure("heat_content")
    if content is not None and content.value > 0 and content.basis.fuel.endswith(fuel):
        return content.value * GJ_PER[content.basis.fuel.split()[0]]
    column = record.columns["fuel_price"]
    amount = content.basis.fuel.rpartition(" ")[2] if content else ""
    if {fuel, amount} == {"ton", "mass"} or (fuel == "ton" and not content):
        lacking = "" if content else f"{column.title} needs a heat content, such as MMBtu/ton. "
        raise InputError(f"{record.where}: {lacking}{TONS_DIFFER}")
    raise Question(
        f"{column.title} and the fuel burnt are not both by {fuel}, and no column gives "
        f"the heat content in a measure such as GJ/{FUEL_MEASURES[fuel]}. Add one, or say "
        f"what the price is in.",
        "column",
        {column.answer(column.key, text): text for text in ("$/MBtu", "$/GJ", "$/MWh")},
    )
