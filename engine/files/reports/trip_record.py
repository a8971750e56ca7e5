"""A `TripRecord` as it is stored beside a plan, and in a recovery file."""

from __future__ import annotations

import math
from typing import Any

from engine.errors import InputError
from engine.model.case import Case
from engine.studies.easing import LIMIT_NAMES
from engine.studies.tripping.pins import pins_in
from engine.studies.tripping.record import CutOff, Easing, TripRecord
from engine.studies.tripping.release import Release

TRIPS = "trips"


def record_data(record: TripRecord) -> dict[str, Any]:
    """Only the parts that hold something. The pins' figures are in the case itself."""
    held: dict[str, dict[str, list[list[int]]]] = {}
    for pin in sorted(record.pins):
        spans = held.setdefault(pin.unit, {}).setdefault(pin.key, [])
        if spans and spans[-1][1] == pin.period:
            spans[-1][1] += 1
        else:
            spans.append([pin.period + 1, pin.period + 1])
    data: dict[str, Any] = {
        "held": held,
        "eased": [one._asdict() for one in sorted(record.easings, key=lambda one: one[:2])],
        "released": dict(sorted(record.release.shortage_prices)),
        "shed_price": record.release.shed_price,
    }
    if (cut_off := record.cut_off) is not None:
        data["cut_off"] = {
            "start_time": cut_off.start_time,
            "periods": cut_off.periods,
            "series": [
                {"of": list(at), "figures": list(one)} for at, one in cut_off.series.items()
            ],
        }
    return {key: part for key, part in data.items() if part}


def read_record(data: Any, case: Case) -> TripRecord:
    """From what `record_data` gave, as far as it still fits the case. Raises `InputError`."""
    try:
        held = data.get("held", {})
        pins = frozenset(
            pin
            for pin in pins_in(case)
            for first, last in held.get(pin.unit, {}).get(pin.key, ())
            if first <= pin.period + 1 <= last
        )
        easings = frozenset(map(_easing, data.get("eased", ())))
        cut_off = _cut_off(data["cut_off"]) if "cut_off" in data else None
        release = Release(
            frozenset((name, _figure(price)) for name, price in data.get("released", {}).items()),
            _figure(data["shed_price"]) if "shed_price" in data else None,
        )
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise InputError(f"The plan's “{TRIPS}” is not as it was written.") from None
    return TripRecord(pins, easings, cut_off, release).still_in(case)


def _easing(data: Any) -> Easing:
    if data["key"] not in LIMIT_NAMES:
        raise ValueError
    asked = data["asked_mwh"]
    may_be_empty = data["key"] == "final_mwh"
    return Easing(
        str(data["unit"]),
        data["key"],
        None if asked is None and may_be_empty else _figure(asked),
        _figure(data["eased_mwh"]),
    )


def _cut_off(data: Any) -> CutOff:
    series = {tuple(one["of"]): tuple(map(_figure, one["figures"])) for one in data["series"]}
    return CutOff(data["start_time"], int(data["periods"]), series)


def _figure(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError
    return float(value)
