"""The better of a search's answer and the exact solver's, under its own solver's name."""

from __future__ import annotations

from dataclasses import replace

from engine.results.deadline import Deadline
from engine.results.readout import verdict
from engine.results.result import Result
from engine.results.solving import CHECKED, NO_PRICES_BECAUSE, result_of
from engine.solvers.outcome import StopFlag
from engine.solvers.settings import SOLVER_LABELS
from engine.wording import money, significant


def best_of(result: Result) -> Result:
    """The exact solver's result if it is cheaper, with what it has `beaten`. Else the same."""
    cheaper = result.cheaper
    if cheaper is None:
        return result
    why_none_was_found = result.notes if result.audit is None else ()
    notes = tuple(dict.fromkeys([*why_none_was_found, *cheaper.notes]))
    return replace(cheaper, beaten=replace(result, proof=None), notes=notes)


def with_prices(result: Result, stop: StopFlag | None = None) -> Result:
    """A proof that was stopped, or ran out of time, may have left its dispatch without them."""
    if result.audit is None or result.prices:
        return result
    priced = result_of(result.audit, Deadline(None, stop))
    others = (note for note in result.notes if not note.startswith(NO_PRICES_BECAUSE))
    return replace(result, prices=priced.prices, notes=(*others, *priced.notes))


def cheaper_text(result: Result) -> str:
    """Of a cheaper dispatch that has not taken this one's place. Empty if there is none."""
    cheaper = result.cheaper
    if cheaper is None or cheaper.cost is None:
        return ""
    return f"The exact solver has {money(cheaper.cost, result.case.cost_unit)}: {verdict(cheaper)}."


def beaten_text(result: Result) -> str:
    """By how much the exact solver beat the answer before it. Empty if it replaced none."""
    beaten = result.beaten
    if beaten is None or result.cost is None:
        return ""
    name = SOLVER_LABELS.get(beaten.solver)
    if beaten.audit is None:
        return f"{name} found no dispatch. This is the exact solver's."
    if beaten.audit.violations:
        return "This is the exact solver's dispatch, in place of one that broke the rules."
    unit = result.case.cost_unit
    earlier = beaten.audit.cost
    saving = round(earlier, 2) - round(result.cost, 2)  # So that the figures on show add up.
    share = f" ({significant(100 * saving / abs(earlier), 2)}%)" if earlier else ""
    whose = "the audited" if beaten.solver == CHECKED else f"{name}'s"
    return (
        f"This is the exact solver's dispatch, {money(saving, unit)}{share} cheaper than "
        f"{whose} {money(earlier, unit)}."
    )
