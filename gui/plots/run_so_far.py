"""What the plots of a long run draw: its result, or the periods that are done while it rolls."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from engine.model.case import Case
from engine.ranges import Floats
from engine.results.accounts import energy_prices
from gui.document.solving import Solving

REDRAW_MS = 700
"""Windows are solved faster than is worth drawing, and drawing takes a core from them."""


class RunSoFar(NamedTuple):
    """The outputs and prices may be of only the case's first periods."""

    case: Case
    outputs_mw: Floats
    energy_prices: Floats


def run_so_far(solving: Solving) -> RunSoFar | None:
    """None if there is neither a dispatch nor a rolling run under way."""
    if answer := solving.standing.answer(0):
        return RunSoFar(answer.case, answer.audit.outputs_mw, energy_prices(answer.result))
    reached = solving.frame.reached if solving.frame else None
    if reached is None or not reached.periods or not solving.is_searching or not solving.runs:
        return None
    return RunSoFar(solving.runs[-1].case, reached.outputs_mw, reached.energy_prices)


def redraw_as_it_rolls(owner: QWidget, solving: Solving, redraw: Callable[[], None]) -> None:
    """Call `redraw` now and then, for as long as a rolling run moves on."""
    timer = QTimer(owner, singleShot=True, interval=REDRAW_MS)
    timer.timeout.connect(redraw)

    def note_move() -> None:
        if solving.frame and solving.frame.reached and not timer.isActive():
            timer.start()

    solving.moved.connect(note_move)
