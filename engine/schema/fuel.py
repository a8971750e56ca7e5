"""The fuels that units burn."""

from dataclasses import dataclass
from typing import Annotated

from engine.schema.cost_curve import FUEL
from engine.schema.fields import Name, Number, Text
from engine.schema.pollutant import SPENT_BEFORE
from engine.schema.series import CellSeries


@dataclass(frozen=True)
class Fuel:
    """Something that units burn, which may have a price and a cap."""

    name: Annotated[
        str, Name("Fuel", help="Its name, such as Gas.", column="fuel", choices=FUEL.choices)
    ]
    measure: Annotated[
        str,
        Text("Measure", help="A label, such as MMBtu, GJ or t. Nothing is converted.", most=20),
    ] = ""
    price: Annotated[
        float | tuple[float, ...] | None,
        CellSeries(
            "Price",
            "$",
            "Money for each MMBtu, or whatever its measure is. It may move by period.",
            least=0,
            empty="no price",
        ),
    ] = None
    cap: Annotated[
        float | None,
        Number(
            "Cap",
            help="The most that all units may burn over the whole run.",
            empty="no cap",
            limits_run_total=True,
        ),
    ] = None
    spent_before: Annotated[float, SPENT_BEFORE] = 0.0

    @property
    def lowest_price(self) -> float:
        return min(self.price, default=0.0) if isinstance(self.price, tuple) else self.price or 0.0

    @property
    def has_moving_price(self) -> bool:
        return isinstance(self.price, tuple) and len(set(self.price)) > 1
