"""What PyPSA's carriers emit, and its global constraints on that."""

from __future__ import annotations

from typing import Any

from engine.files.systems.pypsa.folder import Folder

Data = dict[str, Any]
CO2 = "co2_emissions"


def add_emissions(folder: Folder, units: list[Data]) -> Data:
    """Each generator gets its rates. Returns the case's pollutants."""
    caps = _caps(folder)
    pollutants = {}
    for attribute in dict.fromkeys((CO2, *caps)):
        name = "CO2" if attribute == CO2 else attribute
        per_fuel = {c: folder.number("carriers", c, attribute, 0) for c in folder.table("carriers")}
        emitters = [unit for unit in units if per_fuel.get(unit["fuel"])]
        for unit in emitters:
            if "storage" not in unit:
                efficiency = folder.steady("generators", unit["name"], "efficiency", 1) or 1
                rate = [0, per_fuel[unit["fuel"]] / efficiency]
                unit.setdefault("emissions", {})[name] = {"rate": rate}
            elif attribute in caps:
                folder.leave_out(unit["name"], "the carrier", "what a store emits")
        if emitters or attribute in caps:
            pollutants[name] = {
                "measure": "t" if attribute == CO2 else "",
                "cap": caps.get(attribute),
            }
    return pollutants


def _caps(folder: Folder) -> dict[str, float]:
    """For each attribute of the carriers, the least of its limits."""
    caps: dict[str, float] = {}
    for name, row in folder.table("global_constraints").items():
        is_cap = (row.get("type") or "primary_energy") == "primary_energy" and row.get(
            "sense"
        ) == "<="
        if is_cap and not row.get("bus"):
            attribute = (row.get("carrier_attribute") or CO2).lower()
            limit = folder.number("global_constraints", name, "constant", 0)
            caps[attribute] = min(caps.get(attribute, limit), limit)
        else:
            folder.leave_out(name, "the limit", "a global constraint that is no cap on emissions")
    return caps
