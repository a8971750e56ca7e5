"""The arrays of a schedule's search. Times are in periods, and money in $/h."""

from __future__ import annotations

from typing import Any, NamedTuple

from engine.solvers.immune.compiled.layout import Records, record

# `before` is how long the unit has been on (+) or off (−); NaN if that is as it is at first.
# `reserve_ramp_mw` is the ramp up if the reserve must be within it, and else infinite.
# `first` and `last` are its spans, and `first_step` and `last_step` its start costs.
UNIT = record(
    "down_mw up_mw start_mw stop_mw reserve_ramp_mw min_up min_down before previous_mw stop_cost",
    "index first last first_step last_step first_use end_use first_stake end_stake store",
    "can_stop ramps_bind is_convex zones_cut_reserve",
)
# A smooth span of allowed output, within the range from `floor_mw` to `roof_mw` that no zone
# cuts. `slope` and `bend` give a parabola near its cost.
SPAN = record(
    "low_mw high_mw floor_mw roof_mw c0 c1 c2 c3 ripple frequency origin_mw slope bend",
    flags="is_convex",
)
STEP = record("after cost")
# One unit in one period: what it can reach while running, and what is allowed and available.
# `start_price` is for what a start emits and burns, and `budget` is the unit's own in that period.
CELL = record(
    "low_mw high_mw bottom_mw top_mw extra_price start_price", "budget", "is_out must_run must_rest"
)
# `paid` is for a start or a stop. `delivery` is the share of the output that reaches the load.
# `bias` and `tilt` are mutations: a false cost of running, and a false price.
GENE = record("mw paid delivery bias tilt", flags="on")
# One period: the balance's multiplier, what is wanted, and how far the antibody is short of that.
MARKET = record(
    "price demand_mw short_mw stride reserve_short_mw overload_mw margin_mw level_short_mw"
)
# A row of `reserves`. Its shortage price is infinite if it may not fall short.
REQUIREMENT = record("shortage_price", "first_cover end_cover")
# A unit's part in one of those rows: it gives weight × what it holds, less share × its output.
STAKE = record("cap_mw weight share", "row way")
# One of those rows in one period of an antibody. `price` is its multiplier.
RESERVE = record("price required_mw short_mw stride")
# A stake, as its unit sees it in one period.
CLAIM = record("worth penalty shortage_price cap_mw weight share", "stake way")
# A limit on a sum over some periods, in MW × periods; or a pollutant or a fuel with only a price.
BUDGET = record("low_mw high_mw periods")
# What a unit's output from `from_mw` up to `to_mw`, and a start, use of a budget. `column` is of
# the fleet's prices. A unit's own energy has none, and its budget is that of the cell.
USE = record("from_mw to_mw c0 c1 c2 c3 a b per_start", "budget column")
# A budget in one antibody. `price` is its multiplier, and `toll` that with the penalty's pull.
ACCOUNT = record("price toll used_mw excess_mw stride margin_mw")
# A store. Its levels are in MW × periods, and `initial` is NaN if it ends where it began.
STORE = record("floor roof initial final kept charging discharging period_hours", "unit")
# A store in one period: the value of what it holds, and a draw that keeps its level.
PLAN = record("value drawn_mw level inflow_mw")
# A watched line in one period. Its multiplier has the sign of the flow that it holds back.
FLOW = record("price mw idle_mw stride")
# One annealing, of the periods from `first` to `end`. Those at its ends *stand*: they keep their
# states and outputs, unless they end the case. `plan_share` of the penalty holds a store to its
# plan.
COOLING = record(
    "penalty reserve_penalty plan_share growth calm_mw violation_mw",
    "first end calm_sweeps changes",
    "has_paths",
)
# What one unit sees in one period: the worth of its first MW and of its first MW of upward reserve,
# its bounds, its best output, and lower bounds on the cost from here on.
STAGE = record(
    "worth stiffness upward_worth low_mw high_mw bottom_mw top_mw bias best_mw ahead_mw least "
    "charging_slope least_so_far if_on if_off if_started rest_cost rest_began",
    "claims next_rest rest_parent best_rest",
    "must_run must_rest is_out",
)
# The search for one unit's path: the labels of the latest period, and how many levels it has.
# `next_change` is when the state at the end of the window next changes.
WALK = record(
    "to_beat next_change start_toll", "first_label end_label oldest_rest levels", "may_stop"
)
# A way to be running at an output. `began` is when the run did.
LABEL = record("mw cost began", "parent")
# `reserve_term` is with the ceiling at `roof_mw`, which a ramp or a start may lower.
LEVEL = record("mw cost floor_mw roof_mw reserve_term best best_of_older", "parent")

NO_STORE = -1
OWN_ENERGY = -1
# The ways in which reserve is held. Each is also what a MW more of output takes from it.
UPWARD = 1
DOWNWARD = -1
BY_RUNNING = 0
MOST_LEVELS = 24
LABELS_PER_PERIOD = 160
SLACK_MW = 1e-8
SLACK_PERIODS = 1e-5


class Fleet(NamedTuple):
    """`cells` has a row for each unit."""

    units: Records
    spans: Records
    steps: Records
    cells: Records
    factors: Any
    """For each unit, its PTDF on each watched line."""
    limits_mw: Any
    requirements: Records
    stakes: Records
    budgets: Records
    uses: Records
    prices: Any
    """For each period, of each pollutant and fuel that counts."""
    stores: Records


class Antibody(NamedTuple):
    """`genes` has a row for each unit, `plans` for each store and `reserves` for each period."""

    genes: Records
    markets: Records
    reserves: Records
    flows: Records
    accounts: Records
    plans: Records


class Workspace(NamedTuple):
    """The room that one thread needs to anneal."""

    cooling: Records
    walk: Records
    stages: Records
    labels: Records
    levels: Records
    claims: Records
    given_mw: Any
    """By stake and period."""
    order: Any
    idle: Any
    random: Any
