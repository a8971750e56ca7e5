"""A unit's outages and derates, which are kept by date."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from engine.ranges import Flags, Floats
from engine.schema.fields import Number, Time


@dataclass(frozen=True)
class Outage:
    """A time in which a unit can give less, or nothing. A period that overlaps it is in it."""

    from_time: Annotated[
        str,
        Time("From", help="When it begins: 2027-07-14 08:00, say.", key="from", column="out_from"),
    ]
    to_time: Annotated[
        str | None,
        Time("To", help="When the unit is back.", empty="no end", key="to", column="out_to"),
    ] = None
    available_mw: Annotated[
        float,
        Number(
            "Available",
            "MW",
            "The most that the unit can give meanwhile. At 0, or under its minimum, it is out. "
            "It also limits a store's charging.",
            least=0,
            empty="0",
            column="out_available_mw",
        ),
    ] = 0.0


def takes_out(available_mw: float | Floats, p_min_mw: float) -> Flags:
    """Whether what an outage leaves is too little for a unit to run. If not, it is a derate."""
    return np.asarray((available_mw <= 0) | (available_mw < p_min_mw))
