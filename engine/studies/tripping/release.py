"""The reserve that was released, and the shedding that was allowed, to get through one day."""

from __future__ import annotations

from dataclasses import dataclass, replace

from engine.model.case import Case
from engine.wording import listing


@dataclass(frozen=True)
class Release:
    """Prices that the application added to a case. One that the user typed is never here."""

    shortage_prices: frozenset[tuple[str, float]] = frozenset()
    """Each with its rule's name. The case's own reserve has none."""
    shed_price: float | None = None

    def with_added(self, before: Case, after: Case) -> Release:
        """With the prices that a case has just been given."""
        added = _shortage_prices(after) - _shortage_prices(before)
        shed_price = after.shed_price if before.shed_price is None else self.shed_price
        return Release(self.shortage_prices | added, shed_price)

    def still_in(self, case: Case) -> Release:
        """A price that the user has since changed is theirs."""
        shed_price = self.shed_price if self.shed_price == case.shed_price else None
        return Release(self.shortage_prices & _shortage_prices(case), shed_price)

    def ended(self, case: Case) -> Case:
        """The case without these prices."""
        names = {name for name, _ in self.shortage_prices}
        return replace(
            case,
            reserve_shortage_price=None if "" in names else case.reserve_shortage_price,
            reserves=tuple(
                replace(rule, shortage_price=None) if rule.name in names else rule
                for rule in case.reserves
            ),
            shed_price=case.shed_price if self.shed_price is None else None,
        )

    @property
    def ending_texts(self) -> list[str]:
        """A sentence for each of the two that there is to end."""
        texts = []
        if names := sorted(name or "the reserve" for name, _ in self.shortage_prices):
            texts.append(f"Today's release of reserve ends: {listing(names, 3)} must be held.")
        if self.shed_price is not None:
            texts.append("Today's shedding ends: all the load must be served.")
        return texts


def _shortage_prices(case: Case) -> frozenset[tuple[str, float]]:
    prices = {"": case.reserve_shortage_price} | {r.name: r.shortage_price for r in case.reserves}
    return frozenset((name, price) for name, price in prices.items() if price is not None)
