"""One round of the exact solver: the relaxation as a SCIP model."""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from engine.case import Floats
from engine.exact.relaxation import Relaxation
from engine.exact.segments import Segment
from engine.tracing import Trace

MOST_SOLUTIONS = 4


@dataclass(frozen=True)
class Solution:
    outputs_mw: Floats
    chosen: list[list[Segment]]


@dataclass(frozen=True)
class Round:
    bound: float
    """No dispatch costs less, in the sum of $/h. Infinite if there is none at all."""
    solutions: list[Solution]


def solve_round(
    relaxation: Relaxation,
    trace: Trace,
    cutoff: float,
    allowed_gap: float,
    only: list[list[Segment]] | None = None,
) -> Round:
    """Minimise the relaxation below a cutoff; with `only`, on those segments alone."""
    case = relaxation.case
    model = _new_model(allowed_gap)
    segments = [[[one] for one in row] for row in only] if only else relaxation.segments
    outputs: list[list[Any]] = []
    switches: list[list[list[Any]]] = []
    for period in range(case.periods):
        outputs.append([])
        switches.append([])
        for choices in segments[period]:
            if trace.is_set():
                return Round(-math.inf, [])
            output, unit_switches = _add_unit(model, choices)
            outputs[period].append(output)
            switches[period].append(unit_switches)
        _add_balance(model, relaxation, period, outputs[period], trace)
        _add_reserve(model, relaxation, period, outputs[period])
    _add_ramps(model, relaxation, outputs)
    for index, group in relaxation.twins.items():
        if index == group[0] and not only:
            for first, second in pairwise(group):
                model.addCons(outputs[0][first] >= outputs[0][second])
    if trace.is_set():
        return Round(-math.inf, [])
    if cutoff < math.inf:
        model.setObjlimit(cutoff)
    _optimise(model, trace)

    if model.getStatus() == "infeasible":
        return Round(cutoff, [])
    solutions = [
        Solution(
            np.array([[found[output] for output in row] for row in outputs]),
            [
                [
                    choices[int(np.argmax([found[z] for z in zs])) if len(zs) > 1 else 0]
                    for choices, zs in zip(segments[period], switches[period], strict=True)
                ]
                for period in range(case.periods)
            ],
        )
        for found in model.getSols()[:MOST_SOLUTIONS]
    ]
    bound = model.getDualbound()
    return Round(min(bound, cutoff) if abs(bound) < model.infinity() else -math.inf, solutions)


def _new_model(allowed_gap: float) -> Any:
    model = Model()
    model.hideOutput()
    # The model's linear relaxation is already tight, and these cost more time than they save.
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    model.setParam("misc/usesymmetry", 0)
    model.setParam("misc/catchctrlc", False)
    model.setParam("numerics/feastol", 1e-7)
    model.setParam("limits/absgap", allowed_gap)
    return model


def _add_unit(model: Any, segments: list[Segment]) -> tuple[Any, list[Any]]:
    """Each segment has a binary switch and its own share of the output."""
    output = model.addVar(lb=min(s.low_mw for s in segments), ub=max(s.high_mw for s in segments))
    switches, shares = [], []
    for segment in segments:
        (intercept, slope), *others = segment.lines()
        # The first line is in the objective, and the others add to it. Counting from the
        # segment's start keeps the rows' numbers small, and so their tolerances.
        base = intercept + slope * segment.low_mw
        width_mw = segment.high_mw - segment.low_mw
        alone = len(segments) == 1
        switch = model.addVar(vtype="C" if alone else "B", lb=int(alone), ub=1, obj=base)
        above = model.addVar(ub=width_mw, obj=slope)
        if not alone:
            model.addCons(above <= width_mw * switch)
        if others:
            extra = model.addVar(obj=1.0)
            for other_intercept, other_slope in others:
                offset = other_intercept + other_slope * segment.low_mw - base
                model.addCons(extra >= offset * switch + (other_slope - slope) * above)
        switches.append(switch)
        shares.append(segment.low_mw * switch + above)
    model.addCons(quicksum(switches) == 1)
    model.addCons(quicksum(shares) == output)
    return output, switches


def _weighted(weights: Floats, outputs: list[Any]) -> Any:
    return quicksum(w * output for w, output in zip(weights.tolist(), outputs, strict=True) if w)


def _add_balance(
    model: Any, relaxation: Relaxation, period: int, outputs: list[Any], trace: Trace
) -> None:
    loss, demand_mw = relaxation.case.loss, float(relaxation.case.demands_mw[period])
    if loss is None:
        model.addCons(quicksum(outputs) == demand_mw)
        return
    quadratic = model.addVar(lb=None)
    model.addCons(_weighted(1 - loss.b0, outputs) - quadratic == demand_mw + loss.b00_mw)
    if relaxation.exact_losses:
        products = (
            output * _weighted(row, outputs)
            for row, output in zip(loss.symmetric_b, outputs, strict=True)
            if not trace.is_set()
        )
        model.addCons(quicksum(products) == quadratic)
    if relaxation.loss_factors is None:
        return
    squares = []
    touched = relaxation.loss_factors @ np.array(relaxation.loss_points[period]).T
    for factor, points in zip(relaxation.loss_factors, touched, strict=True):
        if trace.is_set():
            return
        root, square = model.addVar(lb=None), model.addVar()
        model.addCons(_weighted(factor, outputs) == root)
        for point in points.tolist():
            model.addCons(square >= 2 * point * root - point**2)
        squares.append(square)
    model.addCons(quadratic >= quicksum(squares))


def _add_reserve(model: Any, relaxation: Relaxation, period: int, outputs: list[Any]) -> None:
    required_mw = float(relaxation.case.reserves_mw[period])
    if required_mw <= 0:
        return
    held = [model.addVar(ub=0)]
    for unit, output in zip(relaxation.case.units, outputs, strict=True):
        if unit.reserve_cap_mw > 0:
            held.append(model.addVar(ub=unit.reserve_cap_mw))
            model.addCons(held[-1] + output <= unit.p_max_mw)
    model.addCons(quicksum(held) >= required_mw)


def _add_ramps(model: Any, relaxation: Relaxation, outputs: list[list[Any]]) -> None:
    for before, after in pairwise(outputs):
        for index, unit in enumerate(relaxation.case.units):
            if unit.ramp_up_mw is not None:
                model.addCons(after[index] - before[index] <= unit.ramp_up_mw)
            if unit.ramp_down_mw is not None:
                model.addCons(before[index] - after[index] <= unit.ramp_down_mw)


def _optimise(model: Any, trace: Trace) -> None:
    """SCIP runs without the interpreter lock, while a watcher passes on a request to stop."""
    model.setParam("limits/time", min(max(trace.seconds_left, 0.0), 1e9))
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(0.02):
            if trace.is_set():
                model.interruptSolve()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        model.optimizeNogil()
    finally:
        finished.set()
        watcher.join()
