"""Which units live on sun, wind or water. No field says so, and this is the one rule for it."""

from __future__ import annotations

import re

from engine.model.unit import Unit

SUN = "Sun"
WIND = "Wind"
WATER = "Water"
_WORDS = {
    SUN: r"solar\w*|solaire|sun|sol|sonne|(rt)?pv|csp|[pf]h?otovolt\w+",
    WIND: (
        r"wind(farm|park|kraft|power|turbine|energ[a-z]+)?s?"
        r"|[eé][oó]li[ce]\w+|(on|off)(shore|wind)"
    ),
    WATER: r"h[yi]dr[oa](?!gen)\w*|water|wasser\w*|agua|ror|river",
}
_PATTERNS = {
    kind: re.compile(rf"(?i)(?<![^\W\d_])({words})(?![^\W\d_])") for kind, words in _WORDS.items()
}
_RENEWABLE = re.compile(r"(?i)renew")
_JOINED_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z])")


def kind_of(unit: Unit) -> str | None:
    """`SUN`, `WIND`, `WATER` or None. A store is none of them, even beside a solar farm.

    Its fuel says which. With no fuel its name does, but only if its figures bear that out:
    Sun Valley and River Road may well burn gas.
    """
    if unit.storage is not None or unit.p_min_mw < 0:
        return None
    if unit.fuel:
        return kind_named(unit.fuel)
    kind = kind_named(unit.name)
    if kind == WATER:
        return kind if unit.available_mw is not None or unit.has_budget else None
    return kind if unit.available_mw is not None and not unit.p_min_mw else None


def follows_weather(unit: Unit) -> bool:
    """Whether it is sun or wind, or like them: what is available is free, and cannot be kept."""
    if kind_of(unit) in (SUN, WIND):
        return True
    can_keep = unit.storage is not None or unit.max_energy_mwh is not None
    if unit.available_mw is None or can_keep or unit.extra_price or unit.has_fuel_use:
        return False
    is_free = all(piece.polynomial_slope(piece.to_mw) <= 0 for piece in unit.curve)
    return is_free or bool(_RENEWABLE.search(unit.fuel))


def kind_named(label: str) -> str | None:
    """The kind that a word in a label names, if any."""
    words = _JOINED_WORDS.sub(" ", label)
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.search(words)), None)
