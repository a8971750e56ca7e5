"""The balance, with tangents under a convex loss."""

from __future__ import annotations

import math

import numpy as np

from engine.model.ranges import Floats
from engine.solvers.exact.rows.columns import Columns
from engine.solvers.programs.program import Terms


def add(columns: Columns, period: int) -> None:
    program, relaxation, outputs = columns.program, columns.relaxation, columns.outputs[period]
    loss, demand_mw = columns.case.loss, float(columns.case.demands_mw[period])
    if loss is None:
        program.equal([(output, 1) for output in outputs], demand_mw)
        return

    def weighted(weights: Floats) -> Terms:
        return list(zip(outputs, weights.tolist(), strict=True))

    quadratic = program.column(-math.inf)
    program.equal([*weighted(1 - loss.b0), (quadratic, -1)], demand_mw + loss.b00_mw)
    if relaxation.exact_losses:
        program.squares.append((quadratic, outputs, loss.symmetric_b))
    if relaxation.loss_factors is None:
        return
    squares: Terms = [(quadratic, -1)]
    touched = relaxation.loss_factors @ np.array(relaxation.loss_points[period]).T
    for factor, points in zip(relaxation.loss_factors, touched, strict=True):
        root, square = program.column(-math.inf), program.column()
        program.equal([*weighted(factor), (root, -1)])
        for point in points.tolist():
            program.at_least([(square, 1), (root, -2 * point)], -(point**2))
        squares.append((square, 1))
    program.at_most(squares)
