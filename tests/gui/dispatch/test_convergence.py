import csv
import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine import Settings
from engine.results.readout import gap_text
from gui.plots.convergence import Progress
from gui.widgets.theme import theme
from tests.gui.driving import LEFT, marker_mw, open_example, settle, solve, texts_in, view
from tests.support import OPTIMA, make, unit


@pytest.fixture
def panel(qtbot, window):
    solve(qtbot, window)
    return window.dispatch.convergence


def test_the_cost_falls_in_money_and_its_scale_stays_when_the_bound_arrives(qtbot, window):
    window.solving.proof_seconds, plot = None, window.dispatch.convergence.plot
    found = solve(qtbot, window)
    scale, costs = plot.cost_plot.viewRange(), plot.cost_plot.listDataItems()[0].yData
    assert costs[0] > costs[-1] == pytest.approx(OPTIMA["lee_breipohl_15"])
    assert (np.diff(costs) <= 0).all()
    assert {"its population", "There is no bound, so a cheaper dispatch may exist."} <= set(
        texts_in(plot)
    )
    window.solving.proof_seconds = 60
    window.solving.show_result(found, then_prove=True)
    settle(qtbot, window)
    assert plot.cost_plot.viewRange() == scale
    assert "bound: 32,544.97 $/h" in texts_in(plot)


@pytest.mark.parametrize(
    ("bound", "words", "is_success"),
    [
        (9999.995, "Optimal", True),
        (9991.29, "Within 0.088% of the optimum: at most 8.71 $ could be saved.", True),
        (9900, "Within 1% of the optimum: at most 100.00 $ could be saved.", False),
    ],
)
def test_the_gap_is_said_in_words_and_never_understated(bound, words, is_success):
    text, is_near = gap_text(10_000, bound, make([50], unit("A")))
    assert (text.startswith(words), is_near) == (True, is_success), text


@pytest.mark.slow
def test_one_button_runs_the_plain_search_beside_it_and_the_result_stays(qtbot, window, panel):
    result = window.solving.result
    window.solving.settings = Settings(seed=77)
    QTest.mouseClick(panel.race, LEFT)
    assert settle(qtbot, window) is result
    legend = [text.partition(":")[0] for text in texts_in(panel.plot)]
    assert {"IIA-MU, seed 1", "IA-MU, seed 1"} <= set(legend)
    assert window.solving.settings == Settings(seed=77)


def test_time_can_take_the_place_of_generations(panel):
    def times():
        return [text for text in texts_in(panel.plot) if re.fullmatch(r"[\d.]+ m?s", text)]

    assert not times()
    assert panel.plot.cost_plot.getAxis("bottom").labelText == "Generation"
    panel.layers["by_time"].trigger()
    assert times()
    assert panel.plot.cost_plot.getAxis("bottom").labelText == "Time"
    panel.plot.setFixedHeight(130)
    assert panel.plot.cost_plot.getAxis("bottom").labelText == ""


def test_spread_breach_and_gains_are_each_a_tick_away(panel):
    for key, text in (
        ("spread", "up to the dearest antibody"),
        ("breach", "multipliers updated"),
        ("gains", "gain by acceleration"),
    ):
        assert text not in texts_in(panel.plot)
        panel.layers[key].trigger()
        assert text in texts_in(panel.plot)


@pytest.mark.parametrize(("breach_mw", "is_shown"), [(1e-9, False), (42, True)])
def test_breaches_are_plotted_only_if_there_are_any(window, panel, breach_mw, is_shown):
    frames = window.solving.runs[0].frames
    frames[:] = [replace(frame, violation_mw=breach_mw) for frame in frames]
    panel.layers["breach"].trigger()
    texts = set(texts_in(panel.plot))
    assert (panel.plot.breach_plot in panel.plot.ci.items) == is_shown
    assert ({"none", "100 MW"} <= texts) == is_shown
    assert ("no breach of the rules to plot" in texts) != is_shown


def test_a_replay_pauses_goes_on_and_ends_when_the_view_is_left(qtbot, window, panel):
    zone_map, badge = window.dispatch.map_panel.map, window.dispatch.summary.badge.value
    QTest.mouseClick(panel.play, LEFT)
    QTest.mouseClick(panel.play, LEFT)
    qtbot.wait(400)
    assert (panel.slider.value(), badge.text()) == (0, "Replay")
    first = window.solving.runs[0].frames[0]
    assert marker_mw(zone_map, 0) == pytest.approx(first.outputs_mw[0, 0], abs=2)
    assert len(zone_map.scene.rows[0].antibodies_mw) == 5
    QTest.mouseClick(panel.play, LEFT)
    qtbot.waitUntil(lambda: panel.slider.value() > 1)
    view(window, "Units")
    assert (badge.text(), panel.play.text()) == ("✓ Proven optimal", "Replay")


def test_the_searchs_own_cost_stays_on_the_plot_beside_the_exact_solvers(qtbot, window):
    window.solving.settings = Settings(solver="ia-mu", outer_iterations=1)
    open_example(window, "valve_40")
    result = solve(qtbot, window)
    plot = window.dispatch.convergence.plot
    keys = " ".join(texts_in(plot))
    assert f"IA-MU, seed {result.beaten.seed}: {result.beaten.cost:,.2f} $/h" in keys
    assert f"Exact solver: {OPTIMA['valve_40']:,.2f} $/h" in keys
    low, high = plot.cost_plot.viewRange()[1]
    assert low < result.cost < result.beaten.cost < high


def test_the_same_search_run_again_is_drawn_once(qtbot, window, panel):
    solve(qtbot, window)
    assert sum(text.startswith("IIA-MU, seed 1") for text in texts_in(panel.plot)) == 1


def test_a_method_keeps_its_colour_in_any_order_and_its_runs_differ_in_stroke(window, panel):
    run = window.solving.runs[0]
    chosen = Settings(solver="ia-mu"), Settings(seed=1), Settings(seed=2)
    panel.plot.show_progress(Progress([replace(run, settings=one) for one in chosen]))
    pens = [item.opts["pen"] for item in panel.plot.cost_plot.listDataItems()[:6:2]]
    blue, orange = theme.colours.series[:2]
    assert [(one.color().name(), one.style()) for one in pens] == [
        (orange, Qt.PenStyle.SolidLine),
        (blue, Qt.PenStyle.DashLine),
        (blue, Qt.PenStyle.SolidLine),
    ]


def test_the_curves_are_exported_from_the_plots_menu(qtbot, window, user, tmp_path):
    export = window.dispatch.convergence.plot.actions()[-1]
    assert not export.isEnabled()
    solve(qtbot, window)
    user.will(tmp_path / "curves.csv")
    export.trigger()
    rows = list(csv.DictReader((tmp_path / "curves.csv").read_text("utf-8-sig").splitlines()))
    generations = [int(row["generation"]) for row in rows]
    assert {(row["method"], row["seed"]) for row in rows} == {("IIA-MU", "1")}
    assert generations == sorted(generations)
    assert float(rows[0]["best_cost"]) > OPTIMA["lee_breipohl_15"] + 1
    assert float(rows[-1]["best_cost"]) == pytest.approx(OPTIMA["lee_breipohl_15"])


def test_a_bound_that_is_met_but_rounds_to_another_cent_says_so(window, panel):
    panel.plot.show_progress(Progress(window.solving.runs, 32_544.9704, 32_544.9649))
    assert "bound: 32,544.96 $/h, met within tolerance" in texts_in(panel.plot)
