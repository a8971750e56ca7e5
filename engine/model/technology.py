"""What kind of plant a unit is, as a legend would name it. No dispatch depends on this."""

from __future__ import annotations

import re
from enum import Enum

from engine.model.plant_kinds import SUN, WATER, WIND, kind_named, kind_of
from engine.model.unit import Unit


class Technology(Enum):
    """A fuel, or a source that burns none."""

    SOLAR = "Solar"
    WIND = "Wind"
    HYDRO = "Hydro"
    GAS = "Gas"
    COAL = "Coal"
    OIL = "Oil"
    NUCLEAR = "Nuclear"
    STORAGE = "Storage"
    IMPORT = "Import"
    BIOMASS = "Biomass"
    GEOTHERMAL = "Geothermal"


_OF_KIND: dict[str | None, Technology] = {
    SUN: Technology.SOLAR,
    WIND: Technology.WIND,
    WATER: Technology.HYDRO,
}
# The first that matches decides: landfill gas is biomass, gas oil is oil, and a turbine burns gas
# unless another fuel is named.
_WORDS = {
    Technology.STORAGE: r"batter\w+|bater[ií]a|bess|storage|stores?|pumped|phs|\w*speicher",
    Technology.BIOMASS: r"bio(mass[ae]?|gas|fuel|diesel|energy)?|wood|waste|landfill|bagasse",
    Technology.GEOTHERMAL: r"geo|g[eé]oth?[eé]rm\w+",
    Technology.NUCLEAR: r"nucl[eé]a\w+|nuke|uranium|kern(kraft|energie)\w*",
    Technology.OIL: r"(fuel|gas)?oil|di[eé]sel|[hl]fo|distillate|kerosene|petroleum|(heiz)?öl",
    Technology.COAL: r"coal|lignite?|anthracite|peat|\w*kohle|carbón|charbon",
    Technology.SOLAR: r"solar|(rt)?pv|csp",
    Technology.WIND: r"wind(farm|park)?",
    Technology.HYDRO: r"h[yi]dro(electric|power)?|reservoirs?",
    Technology.GAS: r"(erd)?gas|gaz|l?ng|[co]cgt|ngcc|cc|ct|gt|combined cycle|combustion turbine",
    Technology.IMPORT: r"imports?|interconnect\w+|intertie|tie ?line|purchases?",
}
_PLACES = "creek|river|valley|bay|hills?|ridge|point|springs|city|road|street"
"""Coal Creek Wind burns no coal."""
_PATTERNS = {
    technology: re.compile(rf"(?i)(?<![^\W\d_])({words})(?![^\W\d_]| (?:{_PLACES})\b)")
    for technology, words in _WORDS.items()
}
_BETWEEN_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z])|[_-]")


def technology_of(unit: Unit) -> Technology | None:
    """Its fuel says which; or else its figures do; or else a plain word in its name."""
    if named := technology_of_fuel(unit.fuel):
        return named
    if unit.storage is not None:
        is_reservoir = unit.p_min_mw >= 0 and bool(unit.storage.inflow_mw)
        return Technology.HYDRO if is_reservoir else Technology.STORAGE
    return _OF_KIND.get(kind_of(unit)) or _plainly_named(unit.name)


def technology_of_fuel(fuel: str) -> Technology | None:
    """A fuel may also be "sun" or "water", which in a unit's name may be only a place."""
    return _plainly_named(fuel) or _OF_KIND.get(kind_named(fuel))


def _plainly_named(label: str) -> Technology | None:
    words = _BETWEEN_WORDS.sub(" ", label)
    return next((one for one, pattern in _PATTERNS.items() if pattern.search(words)), None)
