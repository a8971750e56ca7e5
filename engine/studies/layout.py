"""Places for buses in a diagram, so that distances on the page follow those along the lines."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from engine.model.case import Case
from engine.model.ranges import Floats

MOST_BUSES, BUSES_AROUND_CONGESTION = 300, 120
ROUNDS = 150


def buses_to_show(case: Case, flows_mw: Floats | None) -> tuple[int, ...]:
    """All of a small network. Of a large one, those nearest to its fullest lines."""
    if len(case.buses) <= MOST_BUSES:
        return tuple(range(len(case.buses)))
    from scipy.sparse.csgraph import dijkstra

    grid = case.network.grid
    loading = (
        np.zeros(len(case.lines))
        if flows_mw is None
        else np.abs(flows_mw) / np.maximum(grid.limits_mw, 1e-9)
    )
    fullest = np.argsort(-loading.round(4), kind="stable")[
        : np.clip((loading > 0.999).sum(), 1, 25)
    ]
    hops = dijkstra(
        abs(grid.incidence.T @ grid.incidence),
        indices=grid.ends[fullest].ravel(),
        unweighted=True,
        min_only=True,
    )
    return tuple(sorted(np.argsort(hops, kind="stable")[:BUSES_AROUND_CONGESTION].tolist()))


@lru_cache(maxsize=8)
def places(size: int, links: tuple[tuple[int, int], ...]) -> Floats:
    """From 0 to 1 each way, wider than tall: classical scaling, and then stress majorisation."""
    from scipy.sparse.csgraph import shortest_path

    joined = np.zeros((size, size))
    joined[tuple(np.array(links, int).reshape(-1, 2).T)] = 1
    hops = shortest_path(joined, directed=False, unweighted=True)
    hops[np.isinf(hops)] = 0.6 * hops[np.isfinite(hops)].max() + 2
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    at = np.random.default_rng(0).normal(0, 0.1, (size, 2))
    at[:, : min(size, 2)] += (vectors * np.sqrt(np.abs(values)))[:, :-3:-1]
    hops **= 0.8  # Spreads crowded corners, at the cost of long chains.
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(ROUNDS):
        pull = weights * hops / np.maximum(np.hypot(*(at.T[:, :, None] - at.T[:, None, :])), 1e-9)
        at = inverse @ (pull.sum(axis=1)[:, None] * at - pull @ at)
    at = at @ np.linalg.eigh(at.T @ at)[1][:, ::-1]
    return np.asarray((at - at.min(axis=0) + 1e-6) / (np.ptp(at, axis=0) + 2e-6))
