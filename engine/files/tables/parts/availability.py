"""What units can and must give in each period, from a profile's columns."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from itertools import chain
from typing import Any

from engine.files.doubts import lacks_profile
from engine.files.reading import Question, Reading
from engine.files.tables.cells.numbers import to_switch
from engine.files.tables.cells.sheet import Row
from engine.files.tables.columns.accounting import subject_of
from engine.files.tables.columns.column import Column, answer_for, which_counts
from engine.files.tables.headers.catalogue import SKIP
from engine.files.tables.headers.measures import tidied
from engine.files.tables.headers.words import mentions, raw_words
from engine.files.tables.parts.profile import Window, same_window
from engine.files.tables.parts.units import Units
from engine.files.tables.series.held import values_in
from engine.files.tables.series.prices_and_inflows import give_inflow, give_price
from engine.files.tables.series.roles import Series
from engine.wording import listing


def attach_series(series: Series, groups: list[Units], window: Window, reading: Reading) -> Units:
    """Give each column to its units. Returns the units that wind and sun without one become."""
    by_field = defaultdict(list)
    for column, index in series.of_units:
        by_field[column.key, index].append(column)
    for column, index in series.of_units:
        rivals = by_field[column.key, index]
        if len(rivals) == 1 or column.is_answered:
            _give(series, column, groups[index], window, reading)
        elif not any(rival.is_answered for rival in rivals):
            text = "Several columns of the profile name one unit. Which counts?"
            raise which_counts(text, rivals)
    return _attach_weather(series, groups, window, reading)


def _attach_weather(series: Series, groups: list[Units], window: Window, reading: Reading) -> Units:
    added = []
    doubtful = []
    is_net = any({"net", "residual"} & {*raw_words(c.header)} for c in series.loads)
    words = {c: "wind" if mentions(c.header, "wind") else "solar" for c in series.of_weather}
    words = {c: word for c, word in words.items() if _counts(c, series.of_weather, word)}
    for column, word in words.items():
        kin = [u for u in chain(*groups) if lacks_profile(u | {"available_mw": None}, word)]
        is_only = [*words.values()].count(word) == 1
        if kin and is_only and all(lacks_profile(unit, word) for unit in kin):
            names = listing([str(unit["name"]) for unit in kin])
            reading.notice(f"{column.title} is taken as the availability of {names}.")
            _give(series, column, kin, window, reading)
        elif is_net and not column.is_answered:
            reading.notice(f"The load is net of {column.title}, so that does not become a unit.")
        elif series.block.kind != "periods" or (series.of_units and not series.loads):
            reading.ledger.leave_out(*subject_of(column), rule="the availability of no known unit")
        elif kin and not column.is_answered:
            doubtful.append(column)
        else:
            added.append(_new_unit(series, column, word, window, reading))
    if doubtful:
        raise Question(
            f"The units already have wind or sun, so {listing([c.title for c in doubtful])} may "
            "count it twice. Head each column with its unit's name, or:",
            "column",
            {
                answer_for(doubtful, SKIP): "leave out, as the units have it",
                answer_for(doubtful, "available_mw"): "add as further units",
            },
        )
    return added


def _counts(column: Column, columns: list[Column], word: str) -> bool:
    """Of a forecast and what came of it, only the one that the user chooses does."""
    if column.is_answered or not mentions(column.header, "forecast", "actual"):
        return True
    rivals = [other for other in columns if mentions(other.header, word)]
    if any(rival.is_answered for rival in rivals):
        return False
    if {mentions(rival.header, "forecast") for rival in rivals} == {True, False}:
        text = f"The profile has more than one account of the {word}. Which counts?"
        raise which_counts(text, rivals)
    return True


def _give(series: Series, column: Column, units: Units, window: Window, reading: Reading) -> None:
    if column.key.startswith("pinned"):
        periods = same_window(series, window, reading).periods
        rows = (series.timeline.rows.get(period, [Row(0, [])])[0] for period in periods)
        is_state = column.key == "pinned_on"
        cells = [row[column.position] for row in rows]
        for unit in units:
            unit[column.key] = [to_switch(c, None) for c in cells] if is_state else cells
        return
    ratings_mw = [unit.get("p_max_mw") for unit in units]
    whole_mw = float(sum(one for one in ratings_mw if isinstance(one, int | float)))
    values = values_in(series, column, window, whole_mw, reading)
    if column.key == "inflow_mw":
        for unit in units:
            give_inflow(unit, column, [value / len(units) for value in values], reading)
    elif column.key in ("extra_price", "c1"):
        for unit in units:
            give_price(unit, column, values, reading)
    else:
        _give_limit(series, column, units, values, whole_mw, reading)


def _give_limit(
    series: Series,
    column: Column,
    units: Units,
    values: list[float],
    whole_mw: float,
    reading: Reading,
) -> None:
    is_bare = not column.measure and "%" not in series.block.rows[0].text(column.position)
    if is_bare and not 0 < whole_mw <= 1 and max(values) <= 1 and _holds_shares(column):
        reading.notice(
            "No availability is above 1, so each is read as a share of its unit's maximum."
        )
        values = [tidied(value * whole_mw) for value in values]
    is_all_there = min(values) == max(values) == whole_mw > 0
    if column.key == "available_mw" and not column.measure and is_all_there:
        return
    for unit in units:
        rating_mw = unit.get("p_max_mw")
        unit[column.key] = [value / len(units) for value in values]
        if isinstance(rating_mw, int | float) and rating_mw < whole_mw:
            unit[column.key] = [tidied(value * rating_mw / whole_mw) for value in values]


def _holds_shares(column: Column) -> bool:
    """Judged on the whole column: a calm day of a column in MW must not pass for shares."""
    cells = map(column.values.of, column.values.block.rows)
    return all(cell <= 1 for cell in cells if isinstance(cell, float))


def _new_unit(
    series: Series, column: Column, word: str, window: Window, reading: Reading
) -> dict[str, Any]:
    values = values_in(series, column, window, math.nan, reading)
    if math.isnan(values[0]) or (not column.measure and max(values) > 0 and _holds_shares(column)):
        raise Question(
            f"{column.title} holds shares, but no unit of that name gives the capacity. "
            f"Add one, or:",
            "column",
            {
                column.answer(SKIP): "leave the column out",
                column.answer("available_mw", "MW"): "its figures are MW",
            },
        )
    name = column.header
    if column.measure:
        name = re.sub(r"[\s_]*[(\[]?" + re.escape(column.measure) + r"[)\]]?$", "", name)
    reading.notice(
        f"{column.title} becomes a unit that costs nothing, gives no reserve, and may be curtailed."
    )
    if min(values) < 0:
        reading.notice(f"Figures under 0 in {column.title} are taken as 0.")
    values = [max(value, 0.0) for value in values]
    return {
        "name": name,
        "p_min_mw": 0.0,
        "p_max_mw": max(values),
        "cost": [0.0],
        "reserve_max_mw": 0.0,
        "fuel": word,
        "available_mw": values,
    }
