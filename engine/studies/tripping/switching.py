"""A trip or a return from start to end: the past held, the outage written, the limits eased."""

from __future__ import annotations

from engine.model.case import Case
from engine.rules.audit import Audit
from engine.studies.tripping.holding import held
from engine.studies.tripping.outages import (
    is_down,
    with_outage,
    with_outage_moved,
)
from engine.studies.tripping.pins import (
    pins_of,
    unpinned,
)
from engine.studies.tripping.reach import with_limits_in_reach
from engine.studies.tripping.record import Switching, TripRecord
from engine.wording import listing


def switched(case: Case, index: int, record: TripRecord) -> Switching:
    """Off line for the whole run, or on line again. Nothing is held any longer."""
    case = unpinned(case, record.pins).with_unit(index, online=not case.units[index].online)
    return Switching(case, record.still_in(case), _staying_news(case, index, 0))


def with_trip(
    case: Case, index: int, period: int, audit: Audit | None, record: TripRecord
) -> Switching:
    """The unit is out from a period on. `audit` is the dispatch to hold before that."""
    case, record = held(case, period, audit, record)
    tripped = with_outage(case, index, period)
    switching = with_limits_in_reach(tripped, index, record)
    news = (
        *lost_pins_news(case, tripped, index),
        *switching.news,
        *_staying_news(tripped, index, period),
    )
    return switching._replace(news=news)


def with_return(
    case: Case, index: int, period: int, audit: Audit | None, record: TripRecord
) -> Switching:
    """The outage that the unit is in ends at a period. Any later one stays."""
    case, record = held(case, period, audit, record)
    return with_limits_in_reach(with_outage_moved(case, index, period, period), index, record)


def lost_pins_news(before: Case, after: Case, index: int) -> tuple[str, ...]:
    """A sentence on the pins that an outage has taken from a unit, if it has."""
    unit = before.units[index]
    lost = {*pins_of(unit)} - {*pins_of(after.units[index])}
    if not lost:
        return ()
    when = listing([before.clock.short(n) for n in sorted({pin.period for pin in lost})], 3)
    return (f"{unit.name} loses its pin {'at' if before.start_time else 'in period'} {when}.",)


def _staying_news(case: Case, index: int, period: int) -> tuple[str, ...]:
    """Pins may keep the others from making up for the unit."""
    names = [
        unit.name
        for other, unit in enumerate(case.units)
        if other != index
        and any(
            pin.period >= period and not is_down(case, other, pin.period) for pin in pins_of(unit)
        )
    ]
    return (f"The pins on {listing(names, 3)} stay, until you clear them.",) if names else ()
