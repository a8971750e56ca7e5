"""The colour of each unit and fuel: the same in every view, in both themes and on paper.

The fuels' colours stay apart under protanopia, deuteranopia and tritanopia. A test measures that,
so run it after changing one.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import cycle

from PySide6.QtGui import QColor

from engine.model.case import Case
from engine.model.technology import Technology, technology_of, technology_of_fuel

SHADES = {
    Technology.SOLAR: ("#ffdc19", "#d2a53c", "#fff58c", "#beaf5f", "#ebc350", "#ebb400"),
    Technology.WIND: ("#91dcff", "#46aad7", "#c8ebf5", "#5f91a5", "#5ac8ff", "#1e87b9"),
    Technology.HYDRO: ("#3769d2", "#96b9f5", "#23468c", "#5096e6", "#7896d2", "#0a46c8"),
    Technology.GAS: ("#ff8c1e", "#ffbe87", "#d25500", "#b9824b", "#faa555", "#cd7d37"),
    Technology.COAL: ("#504b50", "#9b918c", "#697378", "#36352b", "#69645f", "#555f64"),
    Technology.OIL: ("#82321e", "#be7369", "#b45541", "#824b46", "#dc7d5f", "#642823"),
    Technology.NUCLEAR: ("#733291", "#be78eb", "#8c73aa", "#dc87dc", "#4b2d64", "#7350be"),
    Technology.STORAGE: ("#ff87cd", "#af5f8c", "#d25ab4", "#fab4cd", "#cd82a5", "#ffc8f0"),
    Technology.IMPORT: ("#0f9ba0", "#37dce1", "#006469", "#73beb9", "#147d87", "#05bec8"),
    Technology.BIOMASS: ("#508c2d", "#aad7a5", "#3c5523", "#6ed773", "#8ca56e", "#236400"),
    Technology.GEOTHERMAL: ("#c82d78", "#780a55", "#eb698c", "#961e4b", "#d25a9b", "#af0f7d"),
}
"""A fuel's own colour is first. Further units of that fuel take the others."""
# fmt: off
NO_FUEL = (
    "#8791af", "#e6c3af", "#466e7d", "#cdd7eb", "#a09173", "#91b9b4", "#875f5a", "#b4b4d7",
    "#648782", "#be9691", "#b4dccd", "#7d6e50", "#c3af91", "#82a0aa", "#967869", "#827896",
)
"""Greyed, so that none poses as a fuel."""
# fmt: on
TEXT_CONTRAST = 4.5
LINE_CONTRAST = 2.0


def unit_colours(case: Case) -> dict[str, str]:
    """By each unit's name."""
    return _shaded({unit.name: technology_of(unit) for unit in case.units})


def band_colours(case: Case, bands: Collection[str]) -> dict[str, str]:
    """The bands of a stack are units; or in a large fleet, fuels and parts of the merit order."""
    if set(bands) <= {unit.name for unit in case.units}:
        return unit_colours(case)
    fuels = {unit.fuel for unit in case.units if unit.fuel}  # Those that never run count too.
    return _shaded({name: technology_of_fuel(name) for name in fuels.union(bands)})


def legible(colour: str, background: str, contrast: float) -> str:
    """The same hue, darkened or lightened until it has this contrast ratio, as WCAG defines it.

    The palest shades suit a filled band, but are lost as text or as a thin line.
    """
    ink = QColor(colour)
    behind = _luminance(QColor(background))
    is_on_light = behind > 0.5
    for _ in range(40):
        darker, lighter = sorted((_luminance(ink), behind))
        if (lighter + 0.05) / (darker + 0.05) >= contrast:
            break
        ink = ink.darker(105) if is_on_light else ink.lighter(105)
    return ink.name()


def _luminance(colour: QColor) -> float:
    red, green, blue = (
        float(((part + 0.055) / 1.055) ** 2.4) if part > 0.04045 else part / 12.92
        for part in (colour.redF(), colour.greenF(), colour.blueF())
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def _shaded(technologies: Mapping[str, Technology | None]) -> dict[str, str]:
    """Shades go by name, so that neither the order of the table nor a dispatch moves them."""
    names: dict[Technology | None, list[str]] = defaultdict(list)
    for name in sorted(technologies, key=_natural_order):
        names[technologies[name]].append(name)
    colours: dict[str, str] = {}
    for technology, alike in names.items():
        colours.update(zip(alike, cycle(SHADES[technology] if technology else NO_FUEL)))
    return colours


def _natural_order(name: str) -> tuple[str, str]:
    """G2 comes before G10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold()), name
