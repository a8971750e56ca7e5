"""The best answer that both solvers can give in a short while."""

from __future__ import annotations

from engine.model.case import Case
from engine.results.result import Result
from engine.rolling.solving import prove, solve
from engine.solvers.outcome import StopFlag
from engine.solvers.settings import Settings

PROOF_SECONDS = 15.0


def best_known(case: Case, stop: StopFlag | None = None, proof_s: float = PROOF_SECONDS) -> Result:
    """The search and then the proof; whichever result is cheaper, under its own solver's name."""
    result = prove(solve(case, Settings(), None, stop), proof_s, None, stop)
    return result.cheaper or result
