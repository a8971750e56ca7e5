"""Loosens the limits that an outage puts out of a unit's reach, records that, and says so."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from engine.model.case import Case
from engine.model.unit import Unit
from engine.studies.easing import LIMIT_NAMES, eased, limit_mwh, with_limit
from engine.studies.tripping.record import Easing, Switching, TripRecord
from engine.wording import listing, mwh


def with_all_in_reach(case: Case, indices: Iterable[int], record: TripRecord) -> Switching:
    """`with_limits_in_reach`, for each of several units."""
    news: list[str] = []
    for index in indices:
        case, record, own_news = with_limits_in_reach(case, index, record)
        news += own_news
    return Switching(case, record, tuple(news))


def with_limits_in_reach(case: Case, index: int, record: TripRecord) -> Switching:
    """It starts from what the user asked, so that a return takes back what a trip loosened."""
    before = case.units[index]
    own = {one for one in record.easings if one.unit == before.name}
    for one in own:
        case = with_limit(case, index, one.key, one.asked_mwh)
    asked = case.units[index]
    case = eased(case, index)
    after = case.units[index]
    easings = {
        Easing(after.name, key, limit_mwh(asked, key), limit_mwh(after, key))
        for key in LIMIT_NAMES
        if limit_mwh(asked, key) != limit_mwh(after, key)
    }
    record = replace(record, easings=(record.easings - own) | easings)
    return Switching(case, record, _limit_news(before, after))


def _limit_news(before: Unit, after: Unit) -> tuple[str, ...]:
    def in_force(unit: Unit, key: str) -> str:
        if key == "final_mwh" and unit.storage is not None:
            return mwh(unit.storage.least_final_mwh)
        return mwh(limit_mwh(unit, key) or 0.0)

    changes = [
        f"its {name} goes from {in_force(before, key)} to {in_force(after, key)}"
        for key, name in LIMIT_NAMES.items()
        if in_force(before, key) != in_force(after, key)
    ]
    return (f"To suit what {after.name} can now reach, {listing(changes)}.",) if changes else ()
