"""Figures as they are written in messages and tables."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence


def fixed(value: float, decimals: int) -> str:
    """A grouped number with so many decimals, for a column. All rounding for show is done here."""
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


def figure(value: float, decimals: int = 3) -> str:
    """A grouped number without trailing zeros. Something small never reads as nothing."""
    if 1e-7 < abs(value) < 10**-decimals:
        return f"{value:.1g}"
    text = fixed(value, decimals)
    return text.rstrip("0").rstrip(".") if decimals else text


def significant(value: float, digits: int = 3) -> str:
    """A figure with about so many digits, however large or small it is."""
    return figure(value, min(max(digits - 1 - math.floor(math.log10(abs(value) or 1)), 0), 9))


def rounded_up(value: float, digits: int) -> float:
    """To so many digits, so that a limit of that size is enough."""
    decimals = digits - 1 - math.floor(math.log10(abs(value) or 1))
    return round(math.ceil(value * 10.0**decimals) / 10.0**decimals, decimals)


def mw(value_mw: float, decimals: int = 3) -> str:
    """A power with its unit, such as "1,250.5 MW"."""
    return f"{figure(value_mw, decimals)} MW"


def held_against_required(held_mw: float, required_mw: float, decimals: int = 1) -> str:
    """Of a reserve: "10 of 40 MW" if it is short, and else "430 MW, 50 required"."""
    if round(held_mw, decimals) < round(required_mw, decimals):
        return f"{figure(held_mw, decimals)} of {mw(required_mw, decimals)}"
    required = f", {figure(required_mw, decimals)} required" if required_mw else ""
    return mw(held_mw, decimals) + required


def mwh(value_mwh: float, decimals: int = 3) -> str:
    """An energy with its unit, such as "300 MWh"."""
    return f"{figure(value_mwh, decimals)} MWh"


def quantity(value: float, measure: str) -> str:
    """An amount of a pollutant, whose measure may make it large or small."""
    return f"{significant(value, 6)} {measure}".strip()


def span(low_mw: float, high_mw: float) -> str:
    """A range of output: "390–480 MW", or "-50 to 50 MW" where a dash would mislead."""
    dash = " to " if min(low_mw, high_mw) < 0 else "–"
    return f"{figure(low_mw)}{dash}{mw(high_mw)}"


def money(value: float, unit: str = "$/h", money_scale: float = 1.0) -> str:
    """For a price, give the case's `money_scale`: in k$, two decimals would say too little."""
    return f"{fixed(value, decimals_in(money_scale))} {unit}"


def decimals_in(money_scale: float, in_dollars: int = 2) -> int:
    """The decimals that show a price as finely as so many do in dollars, and never fewer."""
    return in_dollars + max(-round(math.log10(money_scale)), 0)


def exact_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def duration(seconds: float) -> str:
    """Of a solve, such as "3.2 ms" or "12.5 s"."""
    return f"{significant(seconds)} s" if seconds >= 1 else f"{significant(1000 * seconds)} ms"


def count(number: int, noun: str) -> str:
    """A number with its noun, such as "1 unit" or "1,200 units"."""
    if number >= 10**12:
        exponent = math.log10(number)
        return f"{10 ** (exponent % 1):.1f}e{int(exponent)} {noun}s"
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Sequence[str], most: int = 5) -> str:
    """Names in a sentence: "A, B and C", or "A, B and 7 more" if there are over `most`."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def as_subject(name: str) -> str:
    """A unit's name where it opens a sentence. Papers number their units, as in "Unit 3"."""
    return f"Unit {name}" if name.isdecimal() else name


def natural_order(name: str) -> list[tuple[int, int | str]]:
    """A key by which G2 sorts before G10."""
    parts = re.findall(r"(\d{1,18})|(\D+)", name.casefold())
    return [(0, int(digits)) if digits else (1, text) for digits, text in parts]


def quoted(value: object, most: int = 40) -> str:
    """A value that the user gave, cut short, for a message."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = "null" if value is None else str(value)
    if len(text) > most:
        text = f"{text[:most]}…"
    text = "".join(c if c.isprintable() else " " for c in text)
    return f'"{text}"' if isinstance(value, str) else text
