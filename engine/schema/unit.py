"""What a generating unit holds. `model.unit` adds what follows from it."""

from dataclasses import dataclass
from typing import Annotated

from engine import limits
from engine.ranges import Range
from engine.schema.cost_curve import COST, FUEL, FUEL_CURVE, FUEL_USE, VALVE, CostPiece
from engine.schema.fields import Choice, Name, Number, Steps, Switch, Text, Values
from engine.schema.outage import Outage
from engine.schema.pollutant import Emission
from engine.schema.rows import Part, Rows, RowsByName, Zones
from engine.schema.series import Pins, UnitSeries
from engine.schema.store import Storage

COMMITMENT = "starts"
BUDGETS = "budgets"
STORES = "stores"
"""The subjects whose columns have pages of their own."""

RUN = "run"
DAY = "day"
WEEK = "week"
MONTH = "month"


def _lowest_output(unit: Values) -> float:
    return float(min(unit["p_min_mw"], 0))


@dataclass(frozen=True)
class UnitFields:
    """The order is released, so a new field goes last."""

    name: Annotated[str, Text("Name", help="The unit's name. No two units share one.")]
    p_min_mw: Annotated[
        float, Number("Minimum", "MW", "The least output while on line. It may be negative.")
    ]
    p_max_mw: Annotated[float, Number("Maximum", "MW", "The greatest output.")]
    cost: Annotated[tuple[float, ...], COST] = ()
    valve: Annotated[tuple[float, float] | None, VALVE] = None
    cost_pieces: Annotated[
        tuple[CostPiece, ...],
        Rows(
            "Cost pieces",
            help="In place of its cost: pieces that adjoin, and cover its limits.",
            empty="none",
            kind=CostPiece,
            noun="cost piece",
            most=limits.PIECES_PER_UNIT,
            table="pieces",
        ),
    ] = ()
    zones_mw: Annotated[
        tuple[Range, ...],
        Zones(
            "Zones", "MW", "Prohibited `[low, high]` ranges, whose edges are allowed.", empty="none"
        ),
    ] = ()
    reserve_max_mw: Annotated[
        float | None,
        Number(
            "Reserve cap",
            "MW",
            "The most spinning reserve that the unit gives. By default, one with zones gives none.",
            least=0,
            empty="its whole range",
        ),
    ] = None
    p_prev_mw: Annotated[
        float | None,
        Number(
            "Previous output",
            "MW",
            "The output just before the first period, from which the ramps count. It may lie "
            "outside the limits.",
            empty="no ramp limit in the first period",
        ),
    ] = None
    ramp_up_mw: Annotated[
        float | None,
        Number(
            "Ramp up",
            "MW",
            "The largest rise from one period to the next.",
            least=0,
            empty="unlimited",
        ),
    ] = None
    ramp_down_mw: Annotated[
        float | None,
        Number(
            "Ramp down",
            "MW",
            "The largest fall from one period to the next.",
            least=0,
            empty="unlimited",
        ),
    ] = None
    online: Annotated[
        bool,
        Switch(
            "On line",
            help="A unit that is off line has no output, cost or reserve.",
            empty="yes",
            shown_before="p_min_mw",
        ),
    ] = True
    fuel: Annotated[
        str, Text("Fuel", help=FUEL.help, since=2, is_rare=True, of=FUEL.of, choices=FUEL.choices)
    ] = ""
    available_mw: Annotated[
        tuple[float, ...] | None,
        UnitSeries(
            "Available",
            "MW",
            "The most that a unit can give. Under its minimum, or at 0, it is out. It limits a "
            "store's output, and not its charging.",
            least=_lowest_output,
            empty="its maximum",
            empty_like="p_max_mw",
            since=2,
        ),
    ] = None
    required_mw: Annotated[
        tuple[float, ...] | None,
        UnitSeries(
            "Required",
            "MW",
            "The least that a unit must give. Above 0, it must run.",
            least=_lowest_output,
            empty="none",
            since=2,
        ),
    ] = None
    can_stop: Annotated[
        bool,
        Switch(
            "Can stop",
            help="Whether unit commitment may start and stop it. Its minimum times, and its costs "
            "and caps for starts and stops, count only then.",
            empty="no",
            since=2,
            subject=COMMITMENT,
        ),
    ] = False
    min_up_hours: Annotated[
        float,
        Number(
            "Minimum up",
            "h",
            "How long the unit stays on, once started.",
            least=0,
            empty="0",
            since=2,
            subject=COMMITMENT,
        ),
    ] = 0.0
    min_down_hours: Annotated[
        float,
        Number(
            "Minimum down",
            "h",
            "How long it stays off, once stopped.",
            least=0,
            empty="0",
            since=2,
            subject=COMMITMENT,
        ),
    ] = 0.0
    start_cost: Annotated[
        float | tuple[tuple[float, float], ...],
        Steps(
            "Start cost",
            "$",
            "Money for a start. It may grow with the hours off, in steps that do not fall. The "
            "last step reached applies, or else the first.",
            least=0,
            empty="0",
            since=2,
            subject=COMMITMENT,
        ),
    ] = 0.0
    start_mw: Annotated[
        float | None,
        Number(
            "Start cap",
            "MW",
            "The most output in the first period of a run.",
            least=_lowest_output,
            empty="its maximum",
            since=2,
            subject=COMMITMENT,
        ),
    ] = None
    stop_mw: Annotated[
        float | None,
        Number(
            "Stop cap",
            "MW",
            "The most output in the last period of a run.",
            least=_lowest_output,
            empty="its maximum",
            since=2,
            subject=COMMITMENT,
        ),
    ] = None
    prev_hours: Annotated[
        float | None,
        Number(
            "Hours before",
            "h",
            "How long the unit has been on (+) or off (−) before the first period.",
            empty="long, in the state that its previous output shows, or else that it has in the "
            "first period",
            since=2,
            subject=COMMITMENT,
        ),
    ] = None
    pinned_on: Annotated[
        tuple[bool | None, ...] | None,
        Pins(
            "Pins",
            help="On or off holds the unit so.",
            empty="the solver chooses",
            since=2,
            are_switches=True,
        ),
    ] = None
    pinned_mw: Annotated[
        tuple[float | None, ...] | None,
        Pins("Pinned output", "MW", "Holds the unit there.", empty="the solver chooses", since=2),
    ] = None
    bus: Annotated[
        str, Name("Bus", help="The name of its bus.", since=2, of="buses", is_rare=True)
    ] = ""
    zones_off_mw: Annotated[
        tuple[Range, ...],
        Zones(
            "Zones that are off",
            "MW",
            "Zones that are kept, and bind nothing.",
            noun="switched-off zone",
            empty="none",
            since=2,
        ),
    ] = ()
    extra_price: Annotated[
        tuple[float, ...] | None,
        UnitSeries(
            "Extra price",
            "$/MWh",
            "A fuel or market price that moves. Times the output, it is added to the cost.",
            empty="0",
            since=3,
            is_added=True,
        ),
    ] = None
    stop_cost: Annotated[
        float,
        Number(
            "Stop cost",
            "$",
            "Money for a stop. An outage is no stop.",
            least=0,
            empty="0",
            since=3,
            subject=COMMITMENT,
        ),
    ] = 0.0
    min_energy_mwh: Annotated[
        float | None,
        Number(
            "Least energy",
            "MWh",
            "The least that the unit must give over the run, or in each day, week or month.",
            empty="no limit",
            limits_run_total=True,
            since=3,
            subject=BUDGETS,
        ),
    ] = None
    max_energy_mwh: Annotated[
        float | None,
        Number(
            "Most energy",
            "MWh",
            "The most that the unit may give over the run, or in each day, week or month.",
            empty="no limit",
            limits_run_total=True,
            since=3,
            subject=BUDGETS,
        ),
    ] = None
    emissions: Annotated[
        tuple[Emission, ...],
        RowsByName(
            "Emissions",
            help="What it emits of each pollutant.",
            empty="none",
            since=3,
            kind=Emission,
            noun="emission",
            most=limits.POLLUTANTS,
        ),
    ] = ()
    storage: Annotated[
        Storage | None,
        Part(
            "Store",
            help="Makes the unit a battery, a pumped store or a reservoir.",
            empty="none",
            since=3,
            subject=STORES,
            kind=Storage,
            noun="store",
        ),
    ] = None
    fuel_use: Annotated[tuple[float, ...], FUEL_CURVE] = ()
    start_fuel: Annotated[
        float,
        Number(
            "Start fuel",
            help="Fuel for each start, at the price of the period in which it starts.",
            least=0,
            empty="0",
            since=4,
            subject=FUEL_USE,
        ),
    ] = 0.0
    outages: Annotated[
        tuple[Outage, ...],
        Rows(
            "Outages",
            help="Its outages and derates, by date. An outage is no stop.",
            empty="none",
            since=4,
            kind=Outage,
            noun="outage",
            most=limits.OUTAGES_PER_UNIT,
        ),
    ] = ()
    energy_per: Annotated[
        str,
        Choice(
            "Energy per",
            help="Its least and most energy hold over the run, or in each day, week or month. "
            "Weeks begin on Monday. The least holds only in one that ends within the run.",
            empty=RUN,
            since=4,
            subject=BUDGETS,
            choices=(RUN, DAY, WEEK, MONTH),
        ),
    ] = RUN
    energy_before_mwh: Annotated[
        float,
        Number(
            "Energy before",
            "MWh",
            "What it has already given in the first day, week or month, before the run begins.",
            empty="0",
            since=4,
            subject=BUDGETS,
        ),
    ] = 0.0
    energy_kept_mwh: Annotated[
        float,
        Number(
            "Energy kept",
            "MWh",
            "What is kept for the rest of the day, week or month in which the run ends. It is "
            "taken off the most energy there, unless the run lasts to its end.",
            least=0,
            empty="0",
            since=4,
            subject=BUDGETS,
            is_rare=True,
        ),
    ] = 0.0
