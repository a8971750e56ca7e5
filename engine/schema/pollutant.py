"""Pollutants, and what a unit emits of each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from engine.schema.fields import Name, Number, Pair, Polynomial, Text, part
from engine.schema.series import CellSeries

_NAME = Name(
    "Pollutant",
    help="Its name, such as CO2.",
    column="pollutant",
    of="pollutants",
    choices=("CO2", "NOx", "SO2"),
)
_RATE_TERMS = (
    part("e0", "Per hour", "", "What running emits in an hour at no load.", empty="0"),
    part("e1", "Per MWh", "", "The term of the rate that multiplies the output P.", empty="0"),
    part("e2", "Per MW²h", "", "The term of the rate that multiplies P squared.", empty="0"),
    part("e3", "Per MW³h", "", "The term of the rate that multiplies P cubed.", empty="0"),
)
_EXP_TERMS = (
    part("exp_a", "Exp a", "", "The rate also has a term a·exp(b·P).", empty="no such term"),
    part("exp_b", "Exp b", "1/MW", "The b of a·exp(b·P).", empty="no such term"),
)
SPENT_BEFORE = Number(
    "Spent before",
    help="What earlier runs have taken off the cap, which is now only what they left. Next day "
    "adds it back if the limits start afresh.",
    empty="0",
    since=4,
    subject="budgets",  # As Energy before is, so its column waits until it is used.
    is_rare=True,
)
EXP_KEYS = tuple(term.column for term in _EXP_TERMS)


@dataclass(frozen=True)
class Pollutant:
    """Something that units emit, which may have a price and a cap."""

    name: Annotated[str, _NAME]
    measure: Annotated[
        str, Text("Measure", help="A label, such as t or lb. Nothing is converted.", most=20)
    ] = ""
    price: Annotated[
        float | tuple[float, ...],
        CellSeries(
            "Price",
            "$",
            "Money for each t, or lb, of it. It is part of the cost, and may move by period.",
            least=0,
            empty="0",
            list_since=4,
        ),
    ] = 0.0
    cap: Annotated[
        float | None,
        Number(
            "Cap",
            help="The most that all units may emit over the whole run.",
            empty="no cap",
            limits_run_total=True,
        ),
    ] = None
    spent_before: Annotated[float, SPENT_BEFORE] = 0.0

    @property
    def is_counted(self) -> bool:
        """Whether it can change a dispatch."""
        return bool(np.any(self.price)) or self.cap is not None


@dataclass(frozen=True)
class Emission:
    """An hour's amount at an output P is a polynomial, constant first, plus a·exp(b·P)."""

    pollutant: Annotated[str, _NAME]
    rate: Annotated[
        tuple[float, ...],
        Polynomial(
            "Rate",
            help="An hour's amount as coefficients, constant first, up to cubic.",
            empty="0",
            parts=_RATE_TERMS,
        ),
    ] = ()
    exp: Annotated[
        tuple[float, float] | None,
        Pair(
            "Exponential term",
            help="`[a, b]` adds a·exp(b·P) to the rate.",
            empty="no such term",
            parts=_EXP_TERMS,
            symbols="[a, b]",
        ),
    ] = None
    per_start: Annotated[
        float, Number("Per start", help="What a start emits.", least=0, empty="0")
    ] = 0.0

    @cached_property
    def terms(self) -> tuple[float, ...]:
        """The polynomial's four coefficients, and then a and b."""
        return (*(*self.rate, 0.0, 0.0, 0.0, 0.0)[:4], *(self.exp or (0.0, 0.0)))

    @property
    def is_straight(self) -> bool:
        return not (any(self.terms[2:4]) or all(self.terms[4:]))

    def least_bend(self, low_mw: float, high_mw: float) -> float:
        """The rate's second derivative is never less, between two outputs."""
        _, _, square, cube, a, b = self.terms
        ends_mw = np.array([low_mw, high_mw])
        return float(
            (2 * square + 6 * cube * ends_mw).min() + (a * b**2 * np.exp(b * ends_mw)).min()
        )
