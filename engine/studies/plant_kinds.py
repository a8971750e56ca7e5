"""Which units live on sun, wind or water. A case says so only by a unit's fuel, or its name."""

from __future__ import annotations

import re

from engine.model.unit import Unit

SUN = "Sun"
WIND = "Wind"
WATER = "Water"
_WORDS = {
    SUN: r"solar\w*|solaire|sun|sol|sonne|(rt)?pv|csp|[pf]h?otovolt\w+",
    WIND: r"wind(farm|park|kraft|power)?|[eé][oó]li[ce]\w+|(on|off)(shore|wind)",
    WATER: r"h[yi]dr[oa](?!gen)\w*|water|wasser\w*|agua|ror|river",
}
_PATTERNS = {
    kind: re.compile(rf"(?i)(?<![^\W\d_])({words})(?![^\W\d_])") for kind, words in _WORDS.items()
}


def kind_of(unit: Unit) -> str | None:
    """`SUN`, `WIND`, `WATER` or None. The name counts only where no fuel is given."""
    label = unit.fuel or unit.name
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.search(label)), None)


def follows_weather(unit: Unit) -> bool:
    """Whether it is a solar or wind farm. A battery beside one is not."""
    return unit.storage is None and unit.p_min_mw >= 0 and kind_of(unit) in (SUN, WIND)
