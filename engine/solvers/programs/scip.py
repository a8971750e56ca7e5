"""SCIP as a back end. It takes every program, and is the quicker on small ones."""

from __future__ import annotations

import math
import threading
from itertools import pairwise
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMEMPHASIS, SCIP_PARAMSETTING, ExprCons, Model, quicksum

from engine.solvers.programs.program import Answer, BackEndError, Program
from engine.solvers.trace import Trace

MOST_SOLUTIONS = 4


def solve_with_scip(
    program: Program, trace: Trace, cutoff: float, allowed_gap: float, gap_share: float
) -> Answer:
    """Minimise below a cutoff. After a failure it tries again, with safer settings."""
    for is_careful in (False, True):
        model = _new_model(allowed_gap, is_careful=is_careful)
        model.setParam("limits/gap", gap_share)
        variables = _fill(model, program, trace)
        if trace.is_set():
            return Answer(-math.inf, [])
        if cutoff < math.inf:
            model.setObjlimit(cutoff)
        try:
            _optimise(model, trace)
        except Exception as error:  # PySCIPOpt raises nothing more particular.
            if is_careful:
                raise BackEndError(str(error)) from error
        else:
            break
    if model.getStatus() == "infeasible":
        return Answer(cutoff, [])
    found = model.getSols()[:MOST_SOLUTIONS]
    bound = model.getDualbound()
    return Answer(
        min(bound, cutoff) if abs(bound) < model.infinity() else -math.inf,
        [np.array([model.getSolVal(one, variable) for variable in variables]) for one in found],
    )


def _new_model(allowed_gap: float, *, is_careful: bool) -> Any:
    model = Model()
    model.hideOutput()
    if is_careful:
        model.setEmphasis(SCIP_PARAMEMPHASIS.NUMERICS)
    else:
        # The linear relaxation is already tight, and these cost more time than they save.
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setSeparating(SCIP_PARAMSETTING.FAST)
        model.setHeuristics(SCIP_PARAMSETTING.FAST)
        model.setParam("numerics/feastol", 1e-7)
    model.setParam("misc/usesymmetry", 0)
    model.setParam("misc/catchctrlc", False)
    model.setParam("limits/absgap", allowed_gap)
    return model


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None


def _fill(model: Any, program: Program, trace: Trace) -> list[Any]:
    variables = [
        model.addVar(vtype="I" if whole else "C", lb=_finite(low), ub=_finite(high), obj=cost)
        for low, high, cost, whole in zip(
            program.low, program.high, program.cost, program.is_whole, strict=True
        )
        if not trace.is_set()
    ]
    rows = zip(pairwise(program.row_starts), program.row_low, program.row_high, strict=True)
    for (first, end), low, high in rows:
        if trace.is_set():
            return variables
        terms = (program.values[n] * variables[program.columns[n]] for n in range(first, end))
        model.addCons(ExprCons(quicksum(terms), _finite(low), _finite(high)))
    for total, columns, matrix in program.squares:
        products = (
            value * variables[first] * variables[second]
            for first, row in zip(columns, matrix, strict=True)
            if not trace.is_set()
            for second, value in zip(columns, row.tolist(), strict=True)
            if value
        )
        if not trace.is_set():
            model.addCons(quicksum(products) == variables[total])
    return variables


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
