"""A rolling run's prices as they are stored beside its dispatch.

They come from its windows, so they cannot be found again without solving it again, and no audit
can check them. A fingerprint ties them to the case and the dispatch that they were found for.
"""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.files.reports.dispatch import Dispatch
from engine.model.case import Case
from engine.results.result import OutagePrice, Prices
from engine.schema.plain_data import case_to_dict

PRICES = "prices"
_FINGERPRINT = "fingerprint"
_OF_PERIOD = ("energy_up", "energy_down", "reserve")
_LISTS_OF_PERIOD = ("buses", "lines", "stored", "outages", "reserves")


def prices_data(prices: Sequence[Prices], case: Case, dispatch: Dispatch) -> dict[str, Any]:
    """Each kind of price by period. `dispatch` is as it will be read back, to the last digit."""
    data: dict[str, Any] = {key: [getattr(one, key) for one in prices] for key in _OF_PERIOD}
    for key in _LISTS_OF_PERIOD:
        rows = [list(getattr(one, key)) for one in prices]
        if key == "buses":
            rows = [[None if math.isnan(price) else price for price in row] for row in rows]
        if any(rows):
            data[key] = rows
    data["budgets"] = list(prices[0].budgets)
    return {_FINGERPRINT: _fingerprint(data, case, dispatch)} | data


def read_prices(data: Any, case: Case, dispatch: Dispatch) -> tuple[Prices, ...]:
    """There are none if they, the case or the dispatch have changed since they were written."""
    if not isinstance(data, dict):
        return ()
    figures = {key: value for key, value in data.items() if key != _FINGERPRINT}
    if data.get(_FINGERPRINT) != _fingerprint(figures, case, dispatch):
        return ()
    budgets = tuple(data["budgets"])
    lists = {key: data.get(key, [()] * case.periods) for key in _LISTS_OF_PERIOD}
    return tuple(
        Prices(
            **{key: data[key][period] for key in _OF_PERIOD},
            buses=tuple(math.nan if one is None else one for one in lists["buses"][period]),
            lines=tuple((line, price) for line, price in lists["lines"][period]),
            stored=tuple(lists["stored"][period]),
            budgets=budgets,
            outages=tuple(OutagePrice(*one) for one in lists["outages"][period]),
            reserves=tuple(lists["reserves"][period]),
        )
        for period in range(case.periods)
    )


def _fingerprint(figures: dict[str, Any], case: Case, dispatch: Dispatch) -> str:
    digest = hashlib.sha256(json.dumps([figures, case_to_dict(case)], sort_keys=True).encode())
    for name, values in dispatch._asdict().items():
        if values is not None:
            # Zero and NaN can each be held in more than one way.
            plain = np.where(np.isnan(values), np.inf, values + 0.0)
            digest.update(name.encode() + plain.astype("<f8").tobytes())
    return digest.hexdigest()
