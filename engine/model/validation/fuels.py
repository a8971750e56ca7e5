"""Checks that what units burn is among the fuels, and has a price."""

from __future__ import annotations

from engine.model.case import Case
from engine.model.unit import Unit
from engine.schema.place import Place
from engine.schema.tables import CASE_TABLES
from engine.wording import listing, quoted


def check_fuels(case: Case, place: Place) -> None:
    names = [fuel.name for fuel in case.fuels]
    burners: dict[str, list[Unit]] = {name: [] for name in names}
    for index, unit in enumerate(case.units):
        for name in unit.fuels_burnt:
            if name in burners:
                burners[name].append(unit)
            else:
                place.of(quoted(unit.name)[1:-1], index).report("fuel", _unlisted(name, names))
    for item, fuel in enumerate(case.fuels):
        here = CASE_TABLES["fuels"].place_of(place, item, fuel.name)
        units = burners[fuel.name]
        if not units and (fuel.price or fuel.cap is not None):
            here.report(
                "fuel", "no unit has a heat rate for it, so it is not used.", is_notice=True
            )
        elif units and fuel.price is None and not _has_bad_price(here):
            has_own_cost = all(piece.cost for unit in units for piece in unit.pieces)
            here.report(
                "price",
                f"this fuel has no price, so what is burnt by {listing([u.name for u in units])} "
                "would cost nothing. Give its price, or 0 if it is free.",
                is_notice=has_own_cost or fuel.cap is not None,
            )


def _has_bad_price(fuel: Place) -> bool:
    """Whether it was given one that could not be read, which has been reported."""
    own = ("price", fuel.part, fuel.item)
    return any((one.field, one.part, one.item) == own for one in fuel.problems)


def _unlisted(name: str, names: list[str]) -> str:
    if not name:
        return "it has a heat rate or start fuel, but its fuel is not named."
    known = f"They are {listing(names, 10)}." if names else "Add it there, with its price."
    return f"it burns {quoted(name)}, which has no price, as it is not among the fuels. {known}"
