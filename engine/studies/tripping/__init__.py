"""A unit trips, or comes back, in the course of a run. What came before has happened, and is held.

Holding is done with pins, so the run stays one case, with one audit and one cost. Outputs and
states then fix the stores' levels, and all that counts against budgets and caps. A case does not
say who made a pin, so a `TripRecord` does. Any pin that is not in it is the user's.
"""

from engine.studies.tripping.holding import held, periods_held, pinned_by_user
from engine.studies.tripping.outages import (
    back_at,
    can_return,
    can_trip,
    outage_text,
    stays_out,
    with_outage,
    with_outage_moved,
)
from engine.studies.tripping.pins import without_pins_at
from engine.studies.tripping.reach import with_all_in_reach
from engine.studies.tripping.record import CutOff, Switching, TripRecord, as_asked, eased_units
from engine.studies.tripping.switching import lost_pins_news, switched, with_return, with_trip

__all__ = [
    "CutOff",
    "Switching",
    "TripRecord",
    "as_asked",
    "back_at",
    "can_return",
    "can_trip",
    "eased_units",
    "held",
    "lost_pins_news",
    "outage_text",
    "periods_held",
    "pinned_by_user",
    "stays_out",
    "switched",
    "with_all_in_reach",
    "with_outage",
    "with_outage_moved",
    "with_return",
    "with_trip",
    "without_pins_at",
]
