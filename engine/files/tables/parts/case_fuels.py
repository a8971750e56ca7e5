"""The case's fuels, from the price that each unit and cost piece pays."""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count, zip_longest
from typing import Any, NamedTuple

from engine import limits
from engine.files.reading import Reading
from engine.files.tables.headers.measures import tidied
from engine.schema.rows import RowsByName
from engine.wording import listing, quoted

Data = dict[str, Any]
BURNS = "burns"
"""Where a unit or a piece keeps its `PricedFuel`, until the case's fuels have their names."""
_UNNAMED = "Fuel"


class PricedFuel(NamedTuple):
    """What one row burns. Its label is empty if the row does not say."""

    label: str
    measure: str
    price: float
    cap: float | None = None


def holders_of(unit: Data) -> list[Data]:
    """The unit and its cost pieces, each of which may burn a fuel."""
    return [unit, *unit.get("cost_pieces", ())]


def multiplied_out(curve: Data, price: float) -> Data:
    """A unit or a cost piece, with its fuel at one price as part of its costs."""
    paid = {key: value for key, value in curve.items() if key not in ("fuel_use", "start_fuel")}
    if "fuel_use" in curve:
        terms = zip_longest(curve.get("cost", ()), curve["fuel_use"], fillvalue=0.0)
        paid["cost"] = [_plus(money, burnt, price) for money, burnt in terms]
    if burnt := curve.get("start_fuel"):
        steps = curve.get("start_cost", 0.0)
        paid["start_cost"] = (
            [[hours, _plus(money, burnt, price)] for hours, money in steps]
            if isinstance(steps, list)
            else _plus(steps, burnt, price)
        )
    return paid


def _plus(money: Any, burnt: Any, price: float) -> Any:
    """Text in a figure's place is validation's to name."""
    are_figures = isinstance(money, int | float) and isinstance(burnt, int | float)
    return tidied(money + burnt * price) if are_figures else money


def name_fuels(data: Data, reading: Reading) -> None:
    """Give the case its `fuels`, and each unit and piece the name of the one that it burns."""
    burners = [
        (str(unit.get("name")), holder, holder.pop(BURNS))
        for unit in data["units"]
        for holder in holders_of(unit)
        if BURNS in holder
    ]
    own = data.get("fuels") or {}
    names = _names([(owner, fuel) for owner, _, fuel in burners], own) if burners else {}
    if not names:
        return
    if len({*names.values(), *own}) > limits.FUELS or any(fuel.price < 0 for fuel in names):
        reading.notice(
            f"A case has at most {limits.FUELS} fuels, and none at a price under 0. So each cost "
            "is the fuel burnt times its price, and will not follow that price."
        )
        for _, holder, fuel in burners:
            paid = multiplied_out(holder, fuel.price)
            holder.clear()
            holder.update(paid)
        return
    data["fuels"] = own | {name: _fuel_data(fuel) for fuel, name in names.items()}
    for _, holder, fuel in burners:
        holder["fuel"] = names[fuel]
    for unit in data["units"]:
        _name_fuel_once(unit)
    reading.notice("Each cost is the fuel burnt times its price, which is under Fuels.")
    apart = (name for fuel, name in names.items() if fuel.label and _folded(name) != _label(fuel))
    if further := [quoted(name) for name in dict.fromkeys(apart)]:
        reading.notice(f"A fuel has one price, so other prices make {listing(further, 3)}.")


def _fuel_data(fuel: PricedFuel) -> Data:
    given = {"measure": fuel.measure or None, "price": fuel.price, "cap": fuel.cap}
    return {key: value for key, value in given.items() if value is not None}


def _name_fuel_once(unit: Data) -> None:
    """Pieces that all burn one fuel leave its name to their unit."""
    burning = [one for one in holders_of(unit) if one.keys() & {"fuel_use", "start_fuel"}]
    if len({one.get("fuel") for one in burning}) == 1 and burning[0].get("fuel"):
        unit["fuel"] = burning[0]["fuel"]
        for piece in (one for one in burning if one is not unit):
            del piece["fuel"]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name[: RowsByName.LONGEST_NAME]).strip().casefold()


def _label(fuel: PricedFuel) -> str:
    return _folded(fuel.label)


def _names(burners: list[tuple[str, PricedFuel]], taken: Data) -> dict[PricedFuel, str]:
    """Of a label's prices, the commonest keeps the label. Each other adds its first unit's name."""
    first_burners: dict[PricedFuel, tuple[str, str]] = {}
    by_label: dict[str, Counter[PricedFuel]] = defaultdict(Counter)
    for owner, fuel in burners:
        alike = fuel._replace(label=_label(fuel))
        first_burners.setdefault(alike, (fuel.label, owner))
        by_label[alike.label][alike] += 1
    names: dict[PricedFuel, str] = {}
    used = set(map(_folded, taken))
    for prices in by_label.values():
        for alike, _ in prices.most_common():
            label, owner = first_burners[alike]
            candidates = _candidates(label, owner, is_alone=len(prices) == 1)
            name = next(one for one in candidates if _folded(one) not in used)
            used.add(_folded(name))
            names[alike] = name[: RowsByName.LONGEST_NAME].strip()
    return {fuel: names[fuel._replace(label=_label(fuel))] for _, fuel in burners}


def _candidates(label: str, owner: str, *, is_alone: bool) -> Iterator[str]:
    if label or is_alone:
        yield label or _UNNAMED
    stem = (label or _UNNAMED)[: RowsByName.LONGEST_NAME - 8]
    if len(name := f"{stem} ({owner})") <= RowsByName.LONGEST_NAME:
        yield name
    yield from (f"{stem} {number}" for number in count(2))
