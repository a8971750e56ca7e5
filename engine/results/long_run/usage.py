"""How hard each unit is worked over a run."""

from __future__ import annotations

from typing import NamedTuple

from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit


class Usage(NamedTuple):
    """One unit's run."""

    name: str
    fuel: str | None
    capacity_factor_percent: float | None
    """Its energy, against its maximum output in every hour. None if it can give nothing."""
    hours_run: float
    """Those in which it gives power, or takes it in."""
    energy_mwh: float
    """What it gives. A store's charging is not taken off."""
    starts: int | None
    """None for a unit that cannot stop."""


def usages(audit: Audit) -> list[Usage]:
    """One for each unit, in the case's order."""
    case = audit.facts.case
    run_hours = case.periods * case.period_hours
    energies_mwh = audit.outputs_mw.clip(min=0).sum(axis=0) * case.period_hours
    hours = (abs(audit.outputs_mw) > DEFAULT_TOLERANCE_MW).sum(axis=0) * case.period_hours
    starts = audit.facts.starts.sum(axis=0)
    found = []
    for index, unit in enumerate(case.units):
        energy_mwh = float(energies_mwh[index])
        most_mwh = unit.p_max_mw * run_hours
        found.append(
            Usage(
                name=unit.name,
                fuel=unit.fuel or None,
                capacity_factor_percent=100 * energy_mwh / most_mwh if most_mwh > 0 else None,
                hours_run=float(hours[index]),
                energy_mwh=energy_mwh,
                starts=int(starts[index]) if unit.can_stop else None,
            )
        )
    return found
