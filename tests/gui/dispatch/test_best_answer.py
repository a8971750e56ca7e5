"""The exact solver's cheaper dispatch takes the search's place, but never the user's."""

import csv
import json
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine import Result, check, prove
from tests.gui.driving import PATIENCE_MS
from tests.support import unit

# 100 MW from A at 10 $/MWh costs 1,000 $/h. With 20 MW of it from B at 30, it is 1,400.
CASE = """{"demand_mw": 100, "units": [
    {"name": "A", "p_min_mw": 0, "p_max_mw": 150, "cost": [0, 10]},
    {"name": "B", "p_min_mw": 0, "p_max_mw": 150, "cost": [0, 30]}]}"""


@pytest.fixture
def audited(window, tmp_path):
    (tmp_path / "two.json").write_text(CASE)
    window.files.open(tmp_path / "two.json")
    return check(window.document.case, [80, 20])


@pytest.fixture
def searched(audited):
    return replace(audited, solver="iia-mu", seed=1)


def settle(qtbot, window):
    qtbot.waitUntil(lambda: not window.solving.is_busy, timeout=PATIENCE_MS)
    summary = window.dispatch.summary
    return summary.badge.caption.text(), summary.cost.value.text()


def test_the_cheaper_is_shown_and_exported_unasked(qtbot, window, user, searched, tmp_path):
    window.solving.show_result(searched, then_prove=True)
    assert settle(qtbot, window) == ("Exact solver", "1,000.00 $/h")
    summary = window.dispatch.summary
    assert "400.00 $/h (29%) cheaper than IIA-MU's 1,400.00 $/h" in summary.remark.said
    assert (summary.price.value.text(), summary.take.isVisible()) == ("10.00 $/MWh", False)
    user.will(report := tmp_path / "report.csv")
    window.menus.report.trigger()
    total = list(csv.DictReader(report.read_text("utf-8-sig").splitlines()))[-1]
    assert (float(total["cost_usd_per_h"]), total["solver"]) == (1000, "exact")


def test_it_is_shown_where_the_search_found_none(qtbot, window, audited):
    none = Result(case=audited.case, status="not_found", solver="iia-mu")
    window.solving.show_result(none, then_prove=True)
    assert settle(qtbot, window) == ("Exact solver", "1,000.00 $/h")
    assert window.dispatch.summary.remark.said.startswith("IIA-MU found no dispatch.")


def test_it_gets_the_prices_that_a_stopped_proof_left_out(qtbot, window, searched):
    proven = prove(searched)
    window.solving.show_result(replace(proven, proof=replace(proven.proof, prices=())))
    settle(qtbot, window)
    assert window.solving.result.marginal_price == pytest.approx(10)


def test_the_users_own_dispatch_stays_until_the_offer_is_taken(qtbot, window, audited):
    window.solving.show_audited(audited)
    assert settle(qtbot, window) == ("Your dispatch", "1,400.00 $/h")
    QTest.mouseClick(window.dispatch.summary.take, Qt.MouseButton.LeftButton)
    assert settle(qtbot, window) == ("Exact solver", "1,000.00 $/h")


def test_a_dragged_dispatch_stays_until_it_is_let_go(qtbot, window, searched):
    window.solving.trial = searched.case
    window.solving.show_result(searched, then_prove=True)
    assert settle(qtbot, window) == ("IIA-MU", "1,400.00 $/h")
    assert window.dispatch.summary.take.isVisible()
    window.solving.keep_trial("dragging")
    assert settle(qtbot, window) == ("Exact solver", "1,000.00 $/h")


def test_next_day_saves_the_plan_that_it_goes_on_from(qtbot, window, user, tmp_path):
    units = [
        unit(name, 0, 150, [0, price], ramp_up_mw=200) for name, price in (("A", 10), ("B", 30))
    ]
    path = tmp_path / "two.json"
    path.write_text(json.dumps({"demand_mw": [100, 100], "units": units}))
    window.files.open(path)
    dear = replace(check(window.document.case, [[80, 20], [80, 20]]), solver="iia-mu", seed=1)
    window.solving.show_result(dear, then_prove=True)

    def accept_once_proven(dialog):
        qtbot.waitUntil(lambda: not window.solving.is_busy, timeout=PATIENCE_MS)
        assert window.solving.result.cheaper is not None
        dialog.accept()

    user.will(accept_once_proven)
    window.planner.next_day.trigger()
    assert [one.p_prev_mw for one in window.document.case.units] == [80, 20]
    window.document.mark_saved()
    window.files.open(path)
    qtbot.waitUntil(lambda: window.solving.result is not None)
    assert window.solving.result.outputs_mw[-1].tolist() == [80, 20]
