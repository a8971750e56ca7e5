"""What a case holds. `model.case` adds what follows from it."""

import math
from dataclasses import dataclass
from typing import Annotated

from engine import limits
from engine.schema.fields import Number, Sentences, Switch, Text, Values
from engine.schema.fuel import Fuel
from engine.schema.loss import Loss, LossFormula
from engine.schema.network import Bus, Line, LineNames, Link
from engine.schema.pollutant import Pollutant
from engine.schema.reserve import RESERVES, Reserve
from engine.schema.rows import Rows, RowsByName
from engine.schema.series import CaseSeries
from engine.schema.unit import UnitFields

FORMAT = Number(
    "Format",
    help="The oldest format that has all the file's keys.",
    least=1,
    is_whole=True,
    empty="1",
    key="format",
    column="format",
    default=1,
)
"""A key of the file, but no part of the case: it follows from the other keys."""
PLAN = "plan"
"""Another such key: a dispatch that is saved with the case."""


def _least_demand(case: Values) -> float:
    return -math.inf if any(unit.p_min_mw < 0 for unit in case["units"]) else 0.0


@dataclass(frozen=True)
class CaseFields:
    """The order is released, so a new field goes last."""

    units: Annotated[
        tuple[UnitFields, ...],
        Rows("Units", help="The units.", kind=UnitFields, noun="unit", most=limits.UNITS),
    ]
    demand_mw: Annotated[
        float | tuple[float, ...],
        CaseSeries(
            "Demand", "MW", "The load to serve, without transmission losses.", least=_least_demand
        ),
    ]
    reserve_mw: Annotated[
        float | tuple[float, ...],
        CaseSeries(
            "Reserve",
            "MW",
            "Spinning reserve required: spare output that running units hold ready.",
            least=0,
            empty="0",
        ),
    ] = 0.0
    period_hours: Annotated[
        float, Number("Period length", "h", "A run's cost is the sum of $/h times this.", empty="1")
    ] = 1.0
    loss: Annotated[
        Loss | None,
        LossFormula(
            "Losses", help="`B` (a matrix, in 1/MW), `B0` (a list) and `B00` (MW).", empty="none"
        ),
    ] = None
    name: Annotated[str, Text("Name", help="A title.", is_stripped=False)] = ""
    sources: Annotated[
        tuple[str, ...], Sentences("Source", help="Notes on where the figures come from.")
    ] = ()
    start_time: Annotated[
        str | None,
        Text(
            "Start time",
            help="When the first period begins: 2026-06-15 06:00, say, perhaps with an offset.",
            empty="periods are numbered",
            since=2,
            most=40,
        ),
    ] = None
    currency: Annotated[
        str,
        Text(
            "Currency",
            help="A label for money, such as € or Rs. Nothing is converted.",
            empty="$",
            since=2,
            most=12,
        ),
    ] = "$"
    reserve_within_ramp: Annotated[
        bool,
        Switch(
            "Reserve within the ramp",
            help="Count only the upward reserve that a unit could reach from its output in the "
            "period before.",
            empty="no",
            since=2,
        ),
    ] = False
    buses: Annotated[
        tuple[Bus, ...],
        Rows(
            "Buses",
            help="The buses.",
            empty="one bus",
            since=2,
            kind=Bus,
            noun="bus",
            most=limits.BUSES,
        ),
    ] = ()
    lines: Annotated[
        tuple[Line, ...],
        Rows(
            "Lines",
            help="AC lines and transformers.",
            empty="none",
            since=2,
            kind=Line,
            noun="line",
            most=limits.LINES,
        ),
    ] = ()
    left_out: Annotated[
        tuple[str, ...],
        Sentences(
            "Left out",
            help="Sentences on what the case's source held that would change the answer.",
            empty="none",
            since=3,
        ),
    ] = ()
    shed_price: Annotated[
        float | None,
        Number(
            "Shed price",
            "$/MWh",
            "The price at which load may go unserved.",
            least=0,
            empty="none may be shed",
            is_rare=True,
            since=3,
        ),
    ] = None
    pollutants: Annotated[
        tuple[Pollutant, ...],
        RowsByName(
            "Pollutants",
            help="Their measures, prices and caps.",
            empty="none",
            since=3,
            kind=Pollutant,
            noun="pollutant",
            most=limits.POLLUTANTS,
        ),
    ] = ()
    links: Annotated[
        tuple[Link, ...],
        Rows(
            "Links",
            help="DC lines, whose flow is chosen.",
            empty="none",
            since=3,
            kind=Link,
            noun="link",
            most=limits.LINKS,
        ),
    ] = ()
    secure_against: Annotated[
        str | tuple[str, ...],
        LineNames(
            "Secure against",
            help='For N-1 security: the lines whose outage must overload no other, or `"all"`.',
            of="lines",
            empty="none",
            since=3,
        ),
    ] = ()
    reserves: Annotated[
        tuple[Reserve, ...],
        Rows(
            "Reserve rules",
            help="Further requirements, which hold beside `reserve_mw`.",
            empty="none",
            since=4,
            kind=Reserve,
            noun="reserve rule",
            most=limits.RESERVES,
        ),
    ] = ()
    reserve_shortage_price: Annotated[
        float | None,
        Number(
            "Reserve shortage price",
            "$/MWh",
            "The price at which the case's own reserve may fall short.",
            least=0,
            empty="it may not",
            subject=RESERVES,
            since=4,
        ),
    ] = None
    zoned_units_give_reserve: Annotated[
        bool,
        Switch(
            "Units with zones give reserve",
            help="They give it as far as the edges of the allowed range that they are in.",
            empty="no, as in the paper",
            subject=RESERVES,
            since=4,
        ),
    ] = False
    fuels: Annotated[
        tuple[Fuel, ...],
        RowsByName(
            "Fuels",
            help="Their measures, prices and caps.",
            empty="none",
            since=4,
            kind=Fuel,
            noun="fuel",
            most=limits.FUELS,
        ),
    ] = ()
