"""The pictures of the planner's first steps: a day, a trip, and the next day."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from engine.locations import EXAMPLES
from gui.dispatch.planning.next_day_dialog import NextDayDialog
from gui.dispatch.planning.replan_dialog import BACK, ReplanDialog
from gui.shell.self_test import wait_while
from scripts.picturing.camera import solve, take

TRIP_PERIOD = 14


def answer(command: QAction, fill_in: Callable[[Any], None]) -> None:
    """A modal dialog holds up its caller, so it is filled in from the event loop."""
    QTimer.singleShot(0, lambda: fill_in(QApplication.activeModalWidget()))
    command.trigger()


def trip_the_turbine(dialog: ReplanDialog) -> None:
    units = dialog.units.entries
    units.setData(units.index(0, BACK), "18:00")
    dialog.resize(dialog.width(), 460)
    take(dialog, "planner-trip")
    dialog.accept()


def raise_the_gas_price(dialog: NextDayDialog) -> None:
    prices = dialog.prices.entries
    prices.setData(prices.index(0, 1), "13")
    dialog.resize(dialog.width(), 400)
    take(dialog, "planner-next-day")
    dialog.reject()


def take_pictures(window: Any) -> None:
    window.files.open(EXAMPLES / "utility_day.json")
    solve(window)
    take(window.dispatch.show_view("Day"), "planner-sheet")

    window.document.select_period(TRIP_PERIOD)
    answer(window.planner.replan, trip_the_turbine)
    wait_while(lambda: window.solving.is_busy)
    take(window.planner.changed_orders, "planner-orders")
    window.planner.changed_orders.close()

    answer(window.planner.next_day, raise_the_gas_price)
