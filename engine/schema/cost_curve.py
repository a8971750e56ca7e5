"""A span of a unit's cost curve."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from engine.schema.fields import Name, Number, Pair, Polynomial, part

COST = Polynomial(
    "Cost terms",
    help="Money for an hour, as coefficients of the output, constant first, up to cubic.",
    empty="its cost pieces, or its fuel alone",
    fewest=1,
    parts=(
        part(
            "c0",
            "No-load cost",
            "$/h",
            "The constant term of the cost: what running costs at no load.",
            empty="0",
            formerly=("Cost × 1",),
        ),
        part(
            "c1",
            "Linear cost",
            "$/MWh",
            "The term of the cost that multiplies the output P.",
            empty="0",
            formerly=("Cost × P",),
        ),
        part(
            "c2",
            "Quadratic cost",
            "$/MW²h",
            "The term of the cost that multiplies P squared.",
            empty="0",
            formerly=("Cost × P²",),
        ),
        part(
            "c3",
            "Cubic cost",
            "$/MW³h",
            "The term of the cost that multiplies P cubed.",
            empty="0",
            formerly=("Cost × P³",),
            is_rare=True,
        ),
    ),
)
VALVE = Pair(
    "Valve ripple",
    help="`[e, f]` adds the size of e·sin(f·(P − P₀)), where P₀ is the least output of the curve.",
    empty="no ripple",
    symbols="[e, f]",
    parts=(
        part(
            "valve_e",
            "Valve e",
            "$/h",
            "Height of the ripple that opening steam valves add: |e·sin(f·(minimum − P))|.",
            empty="no ripple",
            is_rare=True,
        ),
        part(
            "valve_f",
            "Valve f",
            "rad/MW",
            "Frequency of the valve ripple.",
            empty="no ripple",
            is_rare=True,
        ),
    ),
)
COST_KEYS = tuple(term.column for term in COST.parts)
VALVE_KEYS = tuple(term.column for term in VALVE.parts)
FUEL = Name(
    "Fuel",
    help="What it burns, or else a label such as Wind. The schedule's stack groups units by it.",
    of="fuels",
    choices=("Biomass", "Coal", "Gas", "Hydro", "Nuclear", "Oil", "Solar", "Wind"),
)
FUEL_USE = "fuel_use"
"""The subject of a unit's heat rate and start fuel."""


def _fuel_term(power: int, label: str, per: str, help: str) -> Number:
    """A workbook must not call it Heat rate: the importer takes that for an average."""
    term = ("No-load", "Linear", "Quadratic", "Cubic")[power]
    return part(
        f"f{power}",
        label,
        f"per {per}",
        help,
        empty="0",
        since=4,
        subject=FUEL_USE,
        is_rare=power == 3,
        in_workbook=f"{term} fuel use",
    )


FUEL_CURVE = Polynomial(
    "Fuel use",
    help="Fuel for an hour of running, as coefficients of the output, constant first. Times the "
    "fuel's price, it is added to the cost.",
    empty="none",
    since=4,
    subject=FUEL_USE,
    parts=(
        _fuel_term(0, "No-load fuel", "h", "Fuel for an hour at no load, in the fuel's measure."),
        _fuel_term(1, "Heat rate", "MWh", "Fuel for each further MWh: the incremental heat rate."),
        _fuel_term(2, "Quadratic fuel", "MW²h", "The term of fuel use that multiplies P squared."),
        _fuel_term(3, "Cubic fuel", "MW³h", "The term of fuel use that multiplies P cubed."),
    ),
)
FUEL_USE_KEYS = tuple(term.column for term in FUEL_CURVE.parts)


@dataclass(frozen=True)
class CostPiece:
    """A span of a cost curve: a polynomial in $/h, constant first, and a valve ripple."""

    from_mw: Annotated[
        float,
        Number(
            "From", "MW", "Where the piece starts: the end of the piece before.", called="its start"
        ),
    ]
    to_mw: Annotated[
        float,
        Number(
            "To",
            "MW",
            "Where the piece ends. Where two meet, the cheaper applies.",
            called="its end",
        ),
    ]
    cost: Annotated[tuple[float, ...], COST] = ()
    valve: Annotated[tuple[float, float] | None, VALVE] = None
    fuel: Annotated[str, FUEL] = ""
    fuel_use: Annotated[tuple[float, ...], FUEL_CURVE] = ()

    @cached_property
    def cubic(self) -> tuple[float, ...]:
        return (*self.cost, 0.0, 0.0, 0.0, 0.0)[:4]

    @cached_property
    def ripple(self) -> tuple[float, float]:
        """Height in $/h and frequency in rad/MW; both are zero on a smooth piece."""
        if self.valve and all(self.valve):
            return abs(self.valve[0]), abs(self.valve[1])
        return 0.0, 0.0

    def cusps_mw(self) -> list[float]:
        """The outputs strictly inside the piece at which the ripple touches zero."""
        frequency = self.ripple[1]
        if not frequency:
            return []
        arch_mw = math.pi / frequency
        arches = math.ceil((self.to_mw - self.from_mw) / arch_mw - 1e-9)
        return [self.from_mw + arch * arch_mw for arch in range(1, arches)]

    def signed_ripple(self, within_mw: float) -> float:
        """The height h for which the ripple is h·sin(f·(P − from_mw)) on the arch at an output."""
        height, frequency = self.ripple
        return math.copysign(height, math.sin(frequency * (within_mw - self.from_mw)))

    def polynomial_at(self, output_mw: float) -> float:
        total = 0.0
        for coefficient in reversed(self.cost):
            total = total * output_mw + coefficient
        return total

    def ripple_at(self, output_mw: float) -> float:
        height, frequency = self.ripple
        return height * abs(math.sin(frequency * (output_mw - self.from_mw)))

    def cost_at(self, output_mw: float) -> float:
        """The solvers' view of the cost in $/h. The audit works it out for itself."""
        return self.polynomial_at(output_mw) + self.ripple_at(output_mw)

    def polynomial_slope(self, output_mw: float) -> float:
        _, linear, square, cube = self.cubic
        return linear + output_mw * (2 * square + 3 * cube * output_mw)

    def slope(self, output_mw: float, towards_mw: float) -> float:
        """Incremental cost in $/MWh, on the side of a cusp where `towards_mw` lies."""
        frequency = self.ripple[1]
        wave = frequency * math.cos(frequency * (output_mw - self.from_mw))
        return self.polynomial_slope(output_mw) + self.signed_ripple(towards_mw) * wave
