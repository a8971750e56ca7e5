"""The rules that each search supports, and so which solver a case gets. It never imports numba.

The exact solver supports every rule that has rows in the formulation. A field that is new to the
schema is in none of the sets here, so a case that uses it goes to the exact solver, with no
shortcuts. `model.rules_used` says how rules are named.
"""

from __future__ import annotations

from dataclasses import replace

from engine.model.case import Case
from engine.model.rules_used import MOVING_FUEL_PRICES, NETWORK_LIMITS, PINS_OVER_TIME
from engine.solvers.settings import SOLVER_LABELS, Settings
from engine.wording import listing


def _of(rows: str, keys: str) -> frozenset[str]:
    return frozenset(f"{rows}.{key}" for key in keys.split())


_CLASSIC = frozenset().union(
    {"units", "demand_mw", "reserve_mw", "period_hours", "loss", "shed_price"},
    _of("units", "online p_min_mw p_max_mw cost valve cost_pieces zones_mw reserve_max_mw"),
    _of("units", "p_prev_mw ramp_up_mw ramp_down_mw pinned_mw"),
    _of("units.cost_pieces", "from_mw to_mw cost valve"),
)
"""The paper's problem, in which all units run and feed one bus. Shedding is one more unit."""

_DORMANT = frozenset().union(
    # Without `units.can_stop`:
    _of("units", "min_up_hours min_down_hours start_cost stop_cost start_mw stop_mw"),
    _of("units", "prev_hours pinned_on"),
    # Without NETWORK_LIMITS:
    {"buses", "buses.load_mw", "units.bus", "lines", "secure_against"},
    _of("lines", "from to online reactance_pu shift_deg limit_mw emergency_limit_mw"),
    # Without `pollutants.price` or `pollutants.cap`:
    {"pollutants", "units.emissions"},
    _of("units.emissions", "pollutant rate exp per_start"),
)
"""These bind nothing by themselves."""

_SCHEDULING = frozenset().union(
    {"reserve_within_ramp", "links", NETWORK_LIMITS, PINS_OVER_TIME},
    _of("units", "can_stop available_mw required_mw extra_price"),
    _of("units", "min_energy_mwh max_energy_mwh storage"),
    _of("units.storage", "capacity_mwh min_mwh initial_mwh final_mwh inflow_mw"),
    _of("units.storage", "charge_efficiency discharge_efficiency loss_per_hour"),
    _of("links", "from to online min_mw max_mw efficiency"),
    _of("pollutants", "price cap"),
)

UP_TO_FORMAT_3 = _CLASSIC | _DORMANT | _SCHEDULING
"""These are closed, and a test keeps them so. A later rule joins each set below by itself, as in
`UP_TO_FORMAT_3 | {"units.key"}`, once the code which that set speaks for allows for it.
"""

RESERVE_RULES = frozenset().union(
    {"reserves", "reserve_shortage_price", "zoned_units_give_reserve"},
    _of("reserves", "kind mw share_of_load output_shares largest_unit"),
    _of("reserves", "minutes units shortage_price"),
)
"""Each period has them by itself."""

_STEADY_FUEL = frozenset().union(
    {"fuels", "fuels.price", "units.cost_pieces.fuel_use"},
    _of("units", "fuel_use start_fuel"),
)
"""A fuel whose price stays is part of the units' costs."""

PLANNING_RULES = _STEADY_FUEL.union(
    {"fuels.cap", MOVING_FUEL_PRICES},
    _of("units", "outages energy_per energy_before_mwh energy_kept_mwh"),
    _of("units.outages", "from to available_mw"),
)
"""Fuels, outages by date, and budgets by the calendar."""

PAPERS_SEARCH = _CLASSIC | _DORMANT | _STEADY_FUEL
COMMITMENT_SEARCH = UP_TO_FORMAT_3 | RESERVE_RULES | PLANNING_RULES
"""It takes whatever the paper's search cannot, so a rule must come to it first."""
SHORTCUTS = UP_TO_FORMAT_3 | PLANNING_RULES
"""The rules allowed for by all that reasons about a case outside the formulation: the diagnosis,
the bound by prices, pruning, the order of twins and polishing. A rule that only forbids outputs
or adds cost, and treats equal units alike, leaves them true.
"""


def supports(supported: frozenset[str], case: Case) -> bool:
    """Whether one of the sets above has every rule that a case uses."""
    return supported.issuperset(case.rules)


def has_search(case: Case) -> bool:
    """Whether either search can take it."""
    return supports(COMMITMENT_SEARCH, case)


def is_annealed(case: Case, settings: Settings) -> bool:
    """Whether a case that has a search gets that of whole schedules, and not the paper's.

    Where both support it, the paper's does better on a day with valve points, unless it must be
    brief. A day without the acceleration is left to it too, to be comparable with the paper.
    """
    if not supports(PAPERS_SEARCH, case):
        return True
    return case.periods > 1 and settings.accelerates and (settings.brief or not case.has_ripples)


def settings_for(case: Case, asked: Settings) -> Settings:
    """Those asked for, but with the exact solver if no search supports the case."""
    return asked if has_search(case) else replace(asked, solver="exact")


def why_not_searched(case: Case, asked: Settings) -> str:
    """The note on a result for which `settings_for` changed the solver."""
    lacking = [f"“{label}”" for rule, label in case.rules.items() if rule not in COMMITMENT_SEARCH]
    return (
        f"{SOLVER_LABELS[asked.solver]} does not support {listing(lacking)}, so the exact solver "
        "took this case."
    )
