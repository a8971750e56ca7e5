"""Whether a case's data has the shape of tables, whatever may be wrong in their cells."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, cast

from engine.model import limits
from engine.model.case import Case
from engine.model.cost_curve import CostPiece
from engine.model.energy.emissions import Emission, Pollutant
from engine.model.energy.storage import Storage
from engine.model.network.parts import ALL_LINES, FILE_KEYS, Bus, Line, Link
from engine.model.unit import SERIES_KEYS, Unit
from engine.model.validation.whole_case import FORMAT_VERSION

Test = Callable[[object], bool]
_TEXTS, _SWITCHES = (
    ("name", "bus", "fuel", "start_time", "currency", "measure"),
    ("online", "can_stop", "reserve_within_ramp"),
)


def fits_tables(data: dict[str, Any]) -> bool:
    """If so, it can be opened with nothing lost, and its problems marked."""
    demand, units = data.get("demand_mw"), data.get("units")
    periods = len(demand) if isinstance(demand, list) else 1
    if not isinstance(units, list) or not 0 < periods <= limits.PERIODS:
        return False
    if len(units) > limits.UNITS or periods * len(units) > limits.UNIT_PERIODS:
        return False

    def is_series(value: object) -> bool:
        return _is_list(value, _is_cell, periods, periods)

    def is_one_or_series(value: object) -> bool:
        return _is_cell(value) or is_series(value)

    def is_piece(value: object) -> bool:
        return _is_record(value, CostPiece, curve)

    def is_bus(value: object) -> bool:
        return _is_record(
            value,
            Bus,
            {
                "load_mw": lambda load: (
                    _is_cell(load) or _is_list(load, _is_number, 2, limits.PERIODS)
                )
            },
        )

    def joins_buses(kind: type, value: object) -> bool:
        return _is_record(
            value, kind, dict.fromkeys(FILE_KEYS.values(), lambda end: isinstance(end, str))
        ) and FILE_KEYS.keys().isdisjoint(cast(Any, value))

    def is_row(value: object) -> bool:
        return _is_list(value, _is_cell, len(units), len(units))

    def is_loss(value: object) -> bool:
        return (
            isinstance(value, dict)
            and value.keys() == {"B", "B0", "B00"}
            and _is_list(value["B"], is_row, len(units), len(units))
            and is_row(value["B0"])
            and _is_cell(value["B00"])
        )

    curve: dict[str, Test] = {
        "cost": lambda value: _is_list(
            value, lambda term: term is not None and _is_cell(term), 1, 4
        ),
        "valve": _is_pair,
    }
    of_emission: dict[str, Test] = {
        "rate": curve["cost"],
        "exp": _is_pair,
        "pollutant": _is_nothing,
    }
    of_unit = (
        curve
        | {key: is_series for key in SERIES_KEYS if key != "inflow_mw"}
        | {
            "extra_price": is_one_or_series,
            "storage": lambda value: (
                _is_record(value, Storage, {"inflow_mw": is_one_or_series}) and bool(value)
            ),
            "emissions": lambda value: _is_by_name(value, Emission, of_emission),
            "zones_mw": lambda value: _is_list(value, _is_pair, 0, 2 * limits.ZONES_PER_UNIT),
            "zones_off_mw": lambda value: _is_list(value, _is_pair, 0, 2 * limits.ZONES_PER_UNIT),
            "cost_pieces": lambda value: _is_list(value, is_piece, 0, 2 * limits.PIECES_PER_UNIT),
            "start_cost": lambda value: (
                _is_cell(value)
                or _is_list(
                    value, lambda step: _is_list(step, _is_number, 2, 2), 1, limits.START_STEPS
                )
            ),
        }
    )
    of_case: dict[str, Test] = {
        "format": lambda value: value in range(1, FORMAT_VERSION + 1) and value is not True,
        "demand_mw": is_one_or_series,
        "reserve_mw": is_one_or_series,
        "sources": _are_sentences,
        "left_out": _are_sentences,
        "units": lambda _: all(_is_record(unit, Unit, of_unit) for unit in units),
        "loss": is_loss,
        "pollutants": lambda value: _is_by_name(value, Pollutant, {"name": _is_nothing}),
        "buses": lambda value: _is_list(value, is_bus, 0, limits.BUSES),
        "lines": lambda value: _is_list(value, partial(joins_buses, Line), 0, limits.LINES),
        "links": lambda value: _is_list(value, partial(joins_buses, Link), 0, limits.LINKS),
        "secure_against": lambda value: (
            value == ALL_LINES or _is_list(value, lambda one: isinstance(one, str), 0, limits.LINES)
        ),
    }
    return _is_record(data, Case, of_case)


def _is_number(value: object) -> bool:
    return type(value) in (int, float) and abs(cast(float, value)) < 1e300


def _is_cell(value: object) -> bool:
    return value is None or isinstance(value, str | bool) or _is_number(value)


def _are_sentences(value: object) -> bool:
    return _is_list(value, lambda note: isinstance(note, str), 0, 1000)


def _is_pair(value: object) -> bool:
    return _is_list(value, _is_cell, 2, 2) and value != [None, None]


def _is_list(value: object, test: Test, least: int, most: int) -> bool:
    return isinstance(value, list) and least <= len(value) <= most and all(map(test, value))


def _is_nothing(_: object) -> bool:
    """For a field that the file gives as a key."""
    return False


def _is_by_name(value: object, kind: Any, tests: dict[str, Test]) -> bool:
    return isinstance(value, dict) and all(_is_record(one, kind, tests) for one in value.values())


def _is_record(value: object, kind: Any, tests: dict[str, Test]) -> bool:
    def fits(key: str, item: object) -> bool:
        if key in tests:
            return tests[key](item)
        wanted = str if key in _TEXTS else bool if key in _SWITCHES else object
        return key in kind.__dataclass_fields__ and isinstance(item, wanted) and _is_cell(item)

    return isinstance(value, dict) and all(fits(*pair) for pair in value.items())
