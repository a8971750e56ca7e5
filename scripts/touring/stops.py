"""Takes a window through each kind of case, in each state of its result and in each view."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from engine import Settings, case_to_dict, check, load_case
from engine.locations import EXAMPLES
from gui.dispatch.views.day import DayView
from gui.document.draft import Draft
from gui.document.review import draft_of
from gui.document.standing import State
from gui.document.tables import TABLES
from gui.shell.self_test import wait_while
from gui.shell.window import MainWindow

KINDS = [
    EXAMPLES / f"{name}.json"
    for name in (
        "lee_breipohl_15_losses",
        "largest_unit_15",
        "korea_140",
        "battery_day",
        "utility_day",
        "rts_july",
        "zones_on_24_buses",
    )
]
STUDIED = EXAMPLES / "lee_breipohl_15.json"
BRIEF = Settings(exact_step=False, outer_iterations=2, inner_iterations=60)
PROOF_SECONDS = 3


@dataclass(frozen=True)
class Stop:
    case: str
    state: str
    view: str
    has_dispatch: bool


def stops(window: MainWindow, paths: list[Path]) -> Iterator[Stop]:
    """The window stands at each while it is looked at."""
    solving = window.solving
    solving.solves_by_itself = False
    solving.settings = BRIEF
    window.menus.start.trigger()
    QApplication.processEvents()
    yield Stop("start", "none", _laid_out("Start page"), False)
    window.document.start(Draft())
    for view in _tables(window):
        yield Stop("new", "invalid", view, False)
    for path in paths:
        window.document.start(draft_of(case_to_dict(load_case(path))))
        for view in _tables(window):
            yield Stop(path.stem, "none", view, False)
        for state, expected in _states(window):
            if solving.standing.state not in expected:
                raise RuntimeError(f"{path.stem} is {solving.standing.state}, and not {state}.")
            has_dispatch = State.FOUND in expected
            for view in _views(window, has_dispatch=has_dispatch):
                yield Stop(path.stem, state, view, has_dispatch)
    window.document.start(draft_of(case_to_dict(load_case(STUDIED))))
    for view in _studies(window):
        yield Stop("studies", "run", view, True)


def _states(window: MainWindow) -> Iterator[tuple[str, set[State]]]:
    document = window.document
    solving = window.solving
    yield "none", {State.NONE}
    solving.proof_seconds = None
    window.solve()
    yield "running", {State.RUNNING}  # It lasts, as the worker's signals are not yet let in.
    wait_while(lambda: solving.is_busy)
    yield "found", {State.FOUND, State.PROVEN}  # The exact solver may have taken the case.
    solving.proof_seconds = PROOF_SECONDS
    found = solving.result
    solving.show_result(found, then_prove=True)
    wait_while(lambda: solving.is_busy)
    document.select("units", str(document.draft.units[1][0]))
    yield "checked", {State.FOUND, State.PROVEN}
    solving.proof_seconds = None
    if found is not None and found.audit is not None:
        solving.show_audited(check(found.case, 0.97 * found.audit.outputs_mw))
        yield "breaks rules", {State.FOUND}
    document.edit("", TABLES["periods"].with_texts(document.draft, {(0, 0): "999999"}))
    document.edit("", document.draft.with_settings(shed_price=None))
    yield "out of date", {State.OUT_OF_DATE}
    window.solve()
    wait_while(lambda: solving.is_busy)
    yield "infeasible", {State.INFEASIBLE}
    document.edit("", TABLES["units"].with_texts(document.draft, {(0, 3): "lots"}))
    yield "invalid", {State.INVALID}


def _laid_out(name: str) -> str:
    for _ in range(4):  # A layout that moves asks for those around and within it.
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    return name


def _tables(window: MainWindow) -> Iterator[str]:
    tabs = window.dispatch.case_panel.tabs
    for title in reversed(tabs.offered):
        tabs.show_page(title)
        QApplication.processEvents()
        yield _laid_out(f"{title} table")


def _studies(window: MainWindow) -> Iterator[str]:
    """Each with something to show."""
    solving = window.solving
    desk = window.dispatch
    window.solve()
    wait_while(lambda: solving.is_busy)
    desk.convergence.race.click()
    wait_while(lambda: solving.is_busy)
    yield _laid_out("IA-MU beside IIA-MU")
    studies = desk.show_view("Studies")
    studies.show_study("Compare").keep.click()
    window.document.edit("", TABLES["units"].with_texts(window.document.draft, {(0, 3): "400"}))
    window.solve()
    wait_while(lambda: solving.is_busy)
    yield _laid_out("Compare")
    studies.show_study("Sweep").count.setValue(8)
    studies.show_study("Trials").runs.setValue(3)
    for title in ("Prices and rules", "Sweep", "Trials"):
        studies.show_study(title).run_button.click()
        wait_while(lambda: solving.can_stop)
        yield _laid_out(title)
    window.document.start(draft_of(case_to_dict(load_case(EXAMPLES / "emission_6.json"))))
    studies = desk.show_view("Studies")
    studies.show_study("Trade-off").count.setValue(6)
    studies.show_study("Trade-off").run_button.click()
    wait_while(lambda: solving.can_stop)
    yield _laid_out("Trade-off")
    window.document.mark_saved()


def _views(window: MainWindow, *, has_dispatch: bool) -> Iterator[str]:
    desk = window.dispatch
    for title in desk.views.offered:
        view = desk.show_view(title)
        if title == "Studies":
            for study in view.offered:
                view.show_study(study)
                yield _laid_out(study)
        elif title == "Network":
            for table in view.tables.tabs.offered:
                view.tables.tabs.show_page(table)
                if has_dispatch:
                    wait_while(lambda: window.solving.can_stop)
                yield _laid_out(f"Network, {table}")
        elif title == "Day":
            yield from _day_pages(view)
        else:
            yield _laid_out(title)
    desk.show_view("Overview")
    if has_dispatch:
        yield from _filled_panels(window)


def _day_pages(day: DayView) -> Iterator[str]:
    for title in day.offered:
        page = day.open_page(title)
        if title == "Charts" and page.commitment.isVisible():
            for choice in reversed(range(page.commitment.shows.count())):
                page.commitment.shows.setCurrentIndex(choice)
                yield _laid_out(f"Day, {page.commitment.shows.currentText()}")
        else:
            yield _laid_out(f"Day, {title}")


def _filled_panels(window: MainWindow) -> Iterator[str]:
    desk = window.dispatch
    for layer in desk.convergence.layers.values():
        layer.trigger()
    desk.convergence.fill.click()
    yield _laid_out("Convergence, filled")
    desk.convergence.fill.click()
    for layer in desk.convergence.layers.values():
        layer.trigger()
    desk.map_panel.fill.click()
    yield _laid_out("Zone map, filled")
    desk.map_panel.fill.click()
