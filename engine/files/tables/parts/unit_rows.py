"""Gathers each unit's record from the table of units, and from any tables that add to it."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from dataclasses import replace
from typing import Any

from engine import limits
from engine.errors import InputError
from engine.files.reading import Question, Reading
from engine.files.tables.blocks import MOST_UNIT_ROWS, Block, is_note, is_total
from engine.files.tables.cells.numbers import looks_numeric
from engine.files.tables.cells.sheet import Row, Unworked
from engine.files.tables.columns.assigning import assign_columns
from engine.files.tables.columns.column import Column, answered_columns, headed_columns
from engine.files.tables.columns.open_columns import which_column
from engine.files.tables.columns.records import Record, read_records
from engine.files.tables.headers.catalogue import BLOCK_KEYS, PRICED_KEYS, SIZE_KEYS, SKIP, fit
from engine.files.tables.headers.heading import heading_of
from engine.files.tables.headers.pollutants import mention_in
from engine.files.tables.headers.words import words_of
from engine.files.tables.names import NameFinder, loosely
from engine.files.tables.parts.fuel import fuel_prices, look_up_price
from engine.files.tables.parts.offers import with_blocks_joined
from engine.files.tables.parts.own_tables import is_as_written
from engine.wording import quoted

_OVER_TIME = ("periods", "extra_price")
_NO_FUEL_COSTS = ({"vom"}, {"c0"}, {"vom", "c0"})


def unit_records(tables: list[Block], others: list[Block], reading: Reading) -> list[Record]:
    """A record for each unit, from tables of units, details, stores and offers, and of fuels."""
    records: list[Record] = []
    given: list[str] = []
    typed = [one for one in others if one.kind == "fuels" and not is_as_written(one, reading)]
    tables = [table for table in tables if _can_be_joined(table, tables[0], reading)]
    for table in tables:
        if len(table.rows) > MOST_UNIT_ROWS:
            raise InputError(
                f"The table has {len(table.rows):,} rows; the limit is {limits.UNITS:,} units."
            )
        finder = NameFinder([record.values["name"] or "" for record in records])
        elsewhere = _keys_beside(table, tables, others, reading)
        if table.kind == "details" or _names_only_known_units(table, finder):
            elsewhere += given
        columns = assign_columns(table, reading, elsewhere)
        given += [column.key for column in columns]
        more = _records_of(table, columns, finder, reading)
        if table.kind == "details":
            more = _for_each_unit(more, records, table, finder, reading)
        _add(records, finder, table, more, reading)
    if {*PRICED_KEYS, "fuel_price"}.intersection([*given, *elsewhere]) in _NO_FUEL_COSTS:
        reading.warn("No column is known to hold the cost of fuel, so that is taken as nothing.")
    if "p_min_mw" not in given:
        reading.notice("There is no column of minimum outputs, so each minimum is 0 MW.")
    for prices in (fuel_prices(block, reading) for block in typed):
        for record in records:
            look_up_price(record, prices)
    return records


def _can_be_joined(table: Block, first: Block, reading: Reading) -> bool:
    """Details need labels, or a row for each unit. Those of building plant are no use."""
    if table.kind != "details" or table.is_stated or not table.rows:
        return True
    has_labels = table.labels() & first.labels() or {"name", "kind", "fuel"} & {*table.keys}
    if (has_labels or len(table.rows) == len(first.rows)) and not table.speaks_of("investment"):
        return True
    reading.ledger.leave_out(f"the table at {table.sheet.place(table.rows[0])}")
    return False


def _keys_beside(
    table: Block, tables: list[Block], others: list[Block], reading: Reading
) -> list[str]:
    """The fields that other tables give, so that this one need not."""
    further = [one for one in tables if one.kind == "details" and table.kind != "details"]
    keys = [key for block in further for key in block.keys if key and key != "name"]
    for block in (*further, *(one for one in others if one.kind in _OVER_TIME)):
        chosen = {c.key for c in answered_columns(block, reading) if c.is_answered} - {"name", SKIP}
        keys += chosen & {"fuel_price", "c1"} if block.kind in _OVER_TIME else chosen
    keys += ["c1" for block in further if "b" in block.keys or block.speaks_of("cost")]
    keys += ["c1" for b in (*tables, *others) if b.kind in ("pieces", "offers") and b is not table]
    by_period = (b for b in others if b.kind in ("periods", "extra_price") and table.rows)
    keys += ["c1" for b in by_period if b.speaks_of("cost") and len(b.headers) >= len(table.rows)]
    keys += ["fuel_price" for block in others if block.kind in _OVER_TIME and _prices_fuel(block)]
    for block in (one for one in others if one.kind == "fuels"):
        columns = answered_columns(block, reading)
        if any(column.key == "fuel_price" for column in columns):
            keys.append("fuel_price")
        elif "heat_rate" in table.keys and "fuel_price" not in (*keys, *table.keys):
            _ask_for_price(block, columns, reading)
    return keys


def _ask_for_price(fuels: Block, columns: list[Column], reading: Reading) -> None:
    """Spare figures in a table of fuels are likelier to be the price than any among the units."""
    question = which_column(
        f"In {fuels.name}, which column holds the fuel price?", columns, ["fuel_price"]
    )
    if question.choices:
        reading.last_table = fuels.name
        raise question


def _prices_fuel(block: Block) -> bool:
    measures = (heading_of(header).measure for header in block.headers if not mention_in(header))
    return any(fit(measure, "fuel_price") and not fit(measure, "c1") for measure in measures)


def _names_only_known_units(table: Block, finder: NameFinder) -> bool:
    names = (map(finder.find, row.texts) for row in table.sample)
    return table.kind != "units" and all(any(n is not None for n in row) for row in names)


def _records_of(
    table: Block, columns: list[Column], finder: NameFinder, reading: Reading
) -> list[Record]:
    rows = _unit_rows(table, columns, finder, reading)
    records = read_records(table, columns, rows, reading)
    if table.kind == "details":
        return records
    if records and not set(BLOCK_KEYS).isdisjoint(records[0].columns):
        return with_blocks_joined(table, records, reading)
    _name(records, "Store " if table.kind == "stores" else "G", reading)
    _tell_apart(records, rows, table, reading)
    if table.kind == "units" and table.subject:
        for record in records:
            record.values["kind"] = [*filter(None, record.values.get("kind", ())), table.subject]
    return records


def _for_each_unit(
    details: list[Record], units: list[Record], table: Block, finder: NameFinder, reading: Reading
) -> list[Record]:
    """A row of details is for the unit that it names, for all of its type, or else by its place."""
    if any(finder.find(row.values.get("name") or "") is not None for row in details):
        return details
    by_type = {label: row for row in details for label in _labels(row)[:1]}
    rows = [next((by_type[one] for one in _labels(unit) if one in by_type), None) for unit in units]
    if any(rows) and len(by_type) == len(details):
        reading.notice(f"Each row of {table.name} holds for all the units of its type.")
    elif details and "name" in details[0].columns:
        return details
    elif len(details) == len(units) and not _has_labels_out_of_order(table, units):
        reading.notice(f"The rows of {table.name} are taken in the order of the units.")
        rows = list(details)
    else:
        text = f"In {table.name}, which column names the unit?"
        raise which_column(text, headed_columns(table), ["name"])
    # A row's fuel only says whom it is for, and may be spelt otherwise than the unit's.
    return [
        replace(row, values=row.values | {"name": unit.values["name"], "fuel": None})
        for unit, row in zip(units, rows, strict=True)
        if row
    ]


def _has_labels_out_of_order(table: Block, units: list[Record]) -> bool:
    """Whether a row has the name or the type of some unit, but not of the one in its place."""
    known = {label for unit in units for label in _labels(unit)}
    for row, unit in zip(table.sample, units, strict=False):
        words = {loosely(text) for text in row.texts if not looks_numeric(text)}
        if words & known - {*_labels(unit)}:
            return True
    return False


def _labels(record: Record) -> list[str]:
    values = record.values
    labels = (*values.get("kind", ()), values.get("fuel"), values.get("name"))
    return [loosely(label) for label in labels if label]


def _add(
    records: list[Record], finder: NameFinder, table: Block, more: list[Record], reading: Reading
) -> None:
    """A row adds to the unit that it names, or else is a unit of its own."""
    seen = set()
    for record in more:
        name = record.values["name"] or ""
        index = finder.find(name)
        if table.kind == "stores" and name in seen:
            reading.ledger.leave_out(quoted(name), table.sheet.title, rule="a unit's second store")
        elif index is not None and table.kind != "units":
            records[index].add(record, may_differ=table.kind != "details")
        elif table.kind == "details" or {*SIZE_KEYS, "duration_hours"}.isdisjoint(record.values):
            likeliest = "stores" if PRICED_KEYS.isdisjoint(record.values) else "units"
            others = table.offer(likeliest) | table.offer("units") | table.offer("stores")
            others |= table.offer(SKIP)
            raise Question(
                f"{record.where}: no unit is called {quoted(name)}.", "table", others=others
            )
        else:
            record.values["name"] = name if index is None else f"{name} ({table.name})"
            records.append(record)
        seen.add(name)


def _name(records: list[Record], stem: str, reading: Reading) -> None:
    if not records or "name" in records[0].columns:
        return
    stems = [next(iter(record.values.get("kind", ())), None) for record in records]
    if not all(stems):
        reading.notice(f"The units have no names, so they are called {stem}1, {stem}2 and so on.")
        names = [f"{stem}{number + 1}" for number in range(len(records))]
    else:
        reading.notice(
            "The units have no names, so they are called by their types, numbered where need be."
        )
        names = _numbered(stems)
    for record, name in zip(records, names, strict=True):
        record.values["name"] = name


def _tell_apart(records: list[Record], rows: list[Row], table: Block, reading: Reading) -> None:
    """Units that bear their plant's name, beside a column that numbers them."""
    names = [record.values["name"] for record in records]
    counts = Counter(names)
    for position in (n for n, key in enumerate(table.keys) if key == "name"):
        longer = [
            f"{name} {row.text(position)}" if counts[name] > 1 else name
            for name, row in zip(names, rows, strict=True)
        ]
        if None not in counts and len(counts) < len(set(longer)) == len(names):
            reading.notice(
                f"Units of one name are told apart by {quoted(table.headers[position])}."
            )
            for record, name in zip(records, longer, strict=True):
                record.values["name"] = name
            return
    if table.kind == "units" and None not in counts and len(counts) < len(names):
        _number_repeats(records, table, reading)


def _number_repeats(records: list[Record], table: Block, reading: Reading) -> None:
    names = [record.values["name"] for record in records]
    if not reading.answers.repeats:
        name = quoted(Counter(names).most_common(1)[0][0])
        text = (
            f"In {table.name}, several rows are called {name}. Rename them, or say what they are."
        )
        choices = {"add": "units of their own, to be numbered"}
        raise Question(text, "repeats", choices, table.offer("offers"))
    for record, name in zip(records, _numbered(names), strict=True):
        record.values["name"] = name


def _numbered(stems: list[Any]) -> list[str]:
    counts = Counter(stems)
    numbers = {one: itertools.count(1) for one in stems}
    return [f"{one} {next(numbers[one])}" if counts[one] > 1 else str(one) for one in stems]


def _unit_rows(
    table: Block, columns: list[Column], finder: NameFinder, reading: Reading
) -> list[Row]:
    named = [column.position for column in columns if column.key == "name"]
    rows: list[Row] = []
    for row in table.rows:
        is_known = any(finder.find(row.text(position)) is not None for position in named)
        if not is_known and (is_note(row) or _is_total_row(table, row, columns, rows)):
            reading.notice(f"{table.sheet.where(row)} is a note or a total, and is left out.")
        else:
            rows.append(row)
    return rows


def _is_total_row(table: Block, row: Row, columns: list[Column], above: list[Row]) -> bool:
    """A unit may itself be called Total, so the figures have a say too."""
    label = str(row.filled[0])
    positions = {column.key: column.position for column in columns}
    if table.headers[:2] == ["Name", "On line"] and isinstance(row[1], bool):
        return False  # We wrote it.
    is_nameless = "name" in positions and row[positions["name"]] is None
    costs = [row[column.position] for column in columns if column.key in PRICED_KEYS]
    is_costless = bool(costs) and all(cost is None for cost in costs)
    position = positions.get("p_max_mw", positions.get("total_mw"))
    is_anothers = position is not None and any(one[position] == row[position] for one in above)
    summaries = ("average", "min", "max") if is_anothers else ("average",)
    if " ".join(words_of(label)) in summaries and len(above) > 1:
        return True
    if not (is_total(label) or is_nameless or (is_costless and "name" not in positions)):
        return False
    if position is None or not looks_numeric(row[position]):
        return is_total(label) or (position is not None and isinstance(row[position], Unworked))
    cells = [table.sheet.number(one, position) for one in (*above, row)]
    return _ends_in_total(cells, label, is_costless=is_costless)


def _ends_in_total(maxima: list[Any], label: str, *, is_costless: bool) -> bool:
    *above, last = maxima
    if not isinstance(last, float):
        return is_total(label)
    figures = [cell for cell in above if isinstance(cell, float)]
    if len(above) >= (1 if is_costless else 2) and math.isclose(last, sum(figures), rel_tol=2e-3):
        return True
    # A total that was typed once may not have kept up with the rows above it.
    is_bare_label = is_total(label) and len(label.split()) == 1
    return is_bare_label and len(above) > 1 and last > max(figures, default=math.inf)
