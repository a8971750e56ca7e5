"""Hints and debriefs, in words and figures, derived from the best plan."""

from __future__ import annotations

import math

import numpy as np

from engine.model.network.flowgates import NO_CONTINGENCY
from engine.model.unit import Unit
from engine.ranges import Floats
from engine.results.accounts import curtailed_mw
from engine.results.readout import delivered_cost, unit_lines
from engine.results.violations import violation_texts
from engine.rules.audit import DEFAULT_TOLERANCE_MW, Audit
from engine.rules.reserve import NO_UNIT
from engine.solvers.outcome import StopFlag
from engine.studies.holding import free_count
from engine.training.attempt import Attempt
from engine.training.drill import with_move
from engine.training.reference import best_plan
from engine.training.scoring import Grade, StepScore, score_step
from engine.training.store_advice import store_advice
from engine.wording import listing, money, mw, span


def hint(
    attempt: Attempt, outputs_mw: Floats, stop: StopFlag | None = None
) -> tuple[str, Floats | None]:
    """The hint at the level that the attempt has reached; at the third, also the answer.

    Of a move that breaks a rule, the first only dwells on the alarm, and is given at level 0.
    """
    step = attempt.step
    level = attempt.hint_level(attempt.step)
    scored = score_step(attempt.with_move(outputs_mw), step, stop)
    best_mw = scored.best_mw
    if best_mw is None:
        return f"{_no_way_out(scored)} Keep the breach as small as you can.", None
    if level <= 1:
        text = " ".join([what_is_wrong(scored), *_who_can_help(scored)])
    elif level == 2:
        text = _what_to_move(scored, best_mw - outputs_mw, attempt.drill.tolerance_mw, stop)
    else:
        settings = [f"{u.name} {mw(p, 1)}" for u, p in zip(scored.case.units, best_mw, strict=True)]
        settings = settings[: free_count(scored.case)]
        text = f"The best move is marked on the map: {listing(settings, 12)}."
    is_said = level <= 1 and scored.is_secure
    if scored.is_forecast_lost and not is_said:
        text += " But from here the forecast can no longer be met in full."
    return text, best_mw if level >= 3 else None


def _who_can_help(scored: StepScore) -> list[str]:
    """The units that can do most about the first fault, which the alarm does not name."""
    case = scored.case
    audit = scored.audit
    if not audit.violations:
        return []
    fault = audit.violations[0]
    outputs_mw = audit.outputs_mw[0]
    low_mw, high_mw = np.array([unit.opening_window_mw for unit in case.units]).T
    rise_mw, fall_mw = (
        np.where(audit.running[0], room_mw, 0.0)
        for room_mw in (high_mw - outputs_mw, outputs_mw - low_mw)
    )

    def foremost(merits: Floats) -> str:
        return listing([case.units[n].name for n in np.argsort(-merits)[:2] if merits[n] > 0.01])

    if fault.kind == "balance":
        way, room_mw = ("rise", rise_mw) if audit.surplus_mw[0] < 0 else ("fall", fall_mw)
        return [f"The most room to {way} is on {names}."] if (names := foremost(room_mw)) else []
    if fault.reserve is not None:
        holding = next(one for one in audit.holdings if one.rule.name == fault.reserve)
        if (lost := holding.lost_unit[0]) != NO_UNIT:
            return [f"Lower {case.units[lost].name}, or find more reserve on the other units."]
    if fault.kind not in ("line", "outage"):
        return []
    titles = [line.name for line in case.lines]
    contingency = NO_CONTINGENCY if fault.lost is None else titles.index(fault.lost)
    flowgate = case.flowgates.after_contingency(
        np.array([titles.index(fault.line or "")]), np.array([contingency])
    )
    sign = np.sign(case.flowgates.flows_mw(flowgate, audit.facts.flows_mw[0]))
    pushes = case.flowgates.terms(flowgate).of_units[0] * sign
    if not (rise_mw > 1).any() or not (fall_mw > 1).any():
        return []
    behind = int(np.where(fall_mw > 1, pushes, -np.inf).argmax())
    beyond = int(np.where(rise_mw > 1, pushes, np.inf).argmin())
    if pushes[behind] - pushes[beyond] < 0.01:
        return []
    return [
        f"Each MW moved from {case.units[behind].name} to {case.units[beyond].name} takes "
        f"{mw(pushes[behind] - pushes[beyond], 2)} off it."
    ]


def _what_to_move(
    scored: StepScore, change_mw: Floats, tolerance_mw: float, stop: StopFlag | None
) -> str:
    names = [unit.name for unit in scored.case.units]
    order = np.argsort(-np.abs(change_mw))
    advice = [
        f"{verb} {listing(moved, 4)}."
        for verb, sign in (("Raise", 1), ("Lower", -1))
        if (moved := [names[i] for i in order if sign * change_mw[i] > tolerance_mw])
    ]
    return " ".join([*advice, *_reasons(scored, "runs", "has", stop)]) or "Nothing needs to move."


def points_earned(scored: StepScore) -> str:
    """For the trainee to read, such as “85 of 100, after 15 for hints”."""
    spent = round(scored.points_for_hints)
    return f"{scored.points:.0f} of 100" + (f", after {spent} for hints" if spent else "")


def what_is_wrong(scored: StepScore) -> str:
    """The rules that a move broke, or else how it compares with the best. It gives no answer."""
    if not scored.is_secure:
        return " ".join(violation_texts(scored.audit, 4))
    if scored.lost_in_step is not None:
        return (
            "Secure for now, but the forecast can no longer be met in full: "
            f"the move in step {scored.lost_in_step + 1} put it out of reach."
        )
    if scored.excess_per_h == math.inf:
        return "Secure for now, but from there the units cannot follow the forecast."
    if scored.is_forecast_lost and scored.best_mw is not None:
        return f"Secure for now, but the forecast can no longer be met in full. {_cost_of(scored)}"
    if not scored.excess_per_h or scored.excess_per_h < 0.05:
        return f"Secure, and as cheap as {'it can be' if scored.is_proven else 'the best found'}."
    if scored.plan.case.periods > 1:
        excess = money(scored.excess_per_h, scored.case.currency)
        return f"Secure, but {excess} dearer over the forecast than the best plan."
    return (
        f"Secure, but {money(scored.excess_per_h, scored.case.cost_unit)} dearer than the "
        f"best from there."
    )


def _cost_of(scored: StepScore) -> str:
    """Against a plan that stops short of the forecast's end."""
    if not scored.excess_per_h or scored.excess_per_h < 0.05:
        return "No move in this step could have changed that."
    excess = money(scored.excess_per_h, scored.case.currency)
    return f"Over the part that can be met, it is {excess} dearer than the best plan."


def _no_way_out(scored: StepScore) -> str:
    if scored.plan.status == "infeasible":
        # The rest of a reason tells a planner how to mend the case.
        return f"No secure dispatch exists from here. {scored.plan.reasons[0].split('. ')[0]}."
    return "No secure dispatch was found from here."


def _zone_between(unit: Unit, first_mw: float, second_mw: float) -> tuple[float, float] | None:
    low_mw, high_mw = sorted((first_mw, second_mw))
    return next((z for z in unit.zones_mw if low_mw < z[0] + 0.5 and z[1] - 0.5 < high_mw), None)


def _reasons(scored: StepScore, runs: str, has: str, stop: StopFlag | None) -> list[str]:
    """Why the best move differs from the trainee's. The verbs set the tense."""
    best = scored.plan.audit
    if best is None:
        return []
    of_stores = store_advice(scored, stop)
    return [
        *_of_commitment(scored, best),
        *_of_curtailment(scored, best),
        *_of_flowgates(scored),
        *_of_zones(scored, best, runs),
        *of_stores,
        *_of_incremental_costs(scored, best, runs, has),
        *_of_reserve(best),
        *([] if of_stores else _of_forecast(scored, best)),
    ]


def _of_commitment(scored: StepScore, best: Audit) -> list[str]:
    states = zip(scored.case.units, best.running[0], scored.audit.running[0], strict=True)
    return [
        f"The best move has {unit.name} {'running' if is_on else 'off'}."
        for unit, is_on, was_on in states
        if is_on != was_on
    ][:2]


def _of_curtailment(scored: StepScore, best: Audit) -> list[str]:
    excess_mw = curtailed_mw(scored.audit)[0].sum() - curtailed_mw(best)[0].sum()
    if excess_mw > 1:
        return [f"{mw(excess_mw, 0)} more of the wind could be used."]
    if excess_mw < -1:
        return [f"The best move curtails {mw(-excess_mw, 0)} more of the wind."]
    return []


def _of_flowgates(scored: StepScore) -> list[str]:
    lines = scored.case.lines
    prices = scored.plan.prices[0]
    full = [f"Line {lines[n].name} holds the cheap power back." for n, _ in prices.lines[:1]]
    after_contingency = [
        f"Line {lines[n].name} must keep room for the outage of {lines[contingency].name}."
        for n, contingency, _ in prices.outages[:1]
    ]
    return full + after_contingency


def _of_zones(scored: StepScore, best: Audit, runs: str) -> list[str]:
    played_mw = scored.audit.outputs_mw[0]
    change_mw = best.outputs_mw[0] - played_mw
    reasons = []
    for index in np.argsort(-np.abs(change_mw))[:2]:
        unit = scored.case.units[index]
        if zone := _zone_between(unit, played_mw[index], best.outputs_mw[0, index]):
            wrong, right = ("below", "above") if change_mw[index] > 0 else ("above", "below")
            reasons.append(
                f"{unit.name} {runs} {wrong} its zone {span(*zone)}; the better side is {right}."
            )
    return reasons


def _change_without_stores_mw(scored: StepScore, best: Audit) -> Floats:
    """What stores give is not free, whatever their costs say, so they have advice of their own."""
    change_mw: Floats = best.outputs_mw[0] - scored.audit.outputs_mw[0]
    change_mw[list(scored.case.stores)] = 0.0
    return change_mw


def _of_incremental_costs(scored: StepScore, best: Audit, runs: str, has: str) -> list[str]:
    case = scored.case
    played_mw = scored.audit.outputs_mw[0]
    change_mw = _change_without_stores_mw(scored, best)
    dear = int(change_mw.argmin())
    cheap = int(change_mw.argmax())
    if not (change_mw[dear] < -0.5 and change_mw[cheap] > 0.5 and played_mw[cheap]):
        return []
    paid = delivered_cost(case, played_mw, dear, rising=False)
    offered = delivered_cost(case, played_mw, cheap, rising=True)
    if not (paid and offered and paid > offered):
        return []
    return [
        f"{case.units[dear].name} {runs} at {money(paid, case.in_currency('$/MWh'))} while "
        f"{case.units[cheap].name} {has} room at {offered:,.2f}"
        f"{', counting losses' * bool(case.loss)}."
    ]


def _of_reserve(best: Audit) -> list[str]:
    for one in best.holdings:
        if (lost := one.lost_unit[0]) != NO_UNIT and one.spare_mw[0] < DEFAULT_TOLERANCE_MW:
            name = best.facts.case.units[lost].name
            return [f"The best move holds {name} down to what the others can cover if it trips."]
    holding = [line.name for line in unit_lines(best) if "holding reserve" in line.held_by]
    return [f"The reserve is cheapest to hold on {listing(holding)}."] if holding else []


def _of_forecast(scored: StepScore, best: Audit) -> list[str]:
    ahead = scored.plan.case
    if ahead.periods == 1 or np.abs(_change_without_stores_mw(scored, best)).max() <= 0.5:
        return []
    peak_mw = ahead.demands_mw[1:].max()
    if peak_mw > ahead.demands_mw[0] and not curtailed_mw(best).any():
        return [f"The best plan gets ready for the {mw(peak_mw)} that is forecast."]
    return ["The best plan gets ready for what is forecast."]


def _cause_of_dead_end(attempt: Attempt, dead_end: int, stop: StopFlag | None) -> int | None:
    """The last step from which better play would still have kept `dead_end` secure."""
    drill = attempt.drill
    for step in range(dead_end - 1, -1, -1):
        for looks_ahead in (True, False):
            before_mw = attempt.before_mw(step)
            for later in range(step, dead_end + 1):
                plan = best_plan(
                    drill, later, before_mw, stop, (dead_end - later) * looks_ahead or None
                )
                if plan.audit is None:
                    break
                before_mw = with_move(before_mw, plan.audit.outputs_mw[0])
            else:
                return step
    return None


def debrief(graded: Grade, stop: StopFlag | None = None) -> list[str]:
    """A paragraph for each step."""
    paragraphs = []
    for step, scored in enumerate(graded.steps):
        if scored.best_mw is None and not scored.is_secure:
            cause = _cause_of_dead_end(graded.attempt, step, stop)
            blame = "Best play would not have avoided this."
            if cause is not None:
                blame = f"The cause was step {cause + 1}: the last chance to get ready for this."
            paragraphs.append(f"{_no_way_out(scored)} {blame}")
        else:
            is_fine = scored.is_secure and (scored.excess_per_h or 0) < 0.05
            # A plan that stops short of the forecast would advise spending what is left.
            was_too_late = scored.is_secure and scored.lost_in_step is not None
            reasons = [] if is_fine or was_too_late else _reasons(scored, "ran", "had", stop)
            paragraphs.append(" ".join([what_is_wrong(scored), *reasons]))
    return paragraphs
