"""The window offers to release reserve first, and says what each rule then holds."""

import pytest
from PySide6.QtTest import QTest

from engine import save_case
from gui.files.paper import Paper
from tests.gui.driving import CONTROL, LEFT, Key, press, settle, solve, study, texts_in
from tests.support import make, unit

FLEET = unit("Big", 0, 100, (0, 10)), unit("Small", 0, 60, (0, 20))


@pytest.fixture
def solved(qtbot, window, tmp_path):
    def run(case):
        save_case(case, path := tmp_path / "case.json")
        window.files.open(path)
        return solve(qtbot, window)

    return run


def offers(window):
    return {"Release reserve", "Solve with shedding"} & set(texts_in(window.dispatch.summary))


def test_reserve_is_released_first_and_no_load_is_shed(qtbot, window, solved):
    summary = window.dispatch.summary
    solved(make(150, *FLEET, reserve_mw=30, reserves=[{"name": "Spin", "mw": 40}]))
    assert offers(window) == {"Release reserve"}
    QTest.mouseClick(summary.release, LEFT)
    assert settle(qtbot, window).cost == pytest.approx(2000 + (20 + 30) * 1000)
    assert {"⚠ Reserve is short", "Held: Spin", "10 of 40 MW"} <= set(texts_in(summary))
    assert not offers(window)
    said = study(window, "Prices and rules").text.toPlainText()
    assert "Reserve “Spin” is short for 1 h, by 30 MW of the 40 MW required." in said
    assert "Reserve: 10 MW held of 30 MW, so 20 MW short. Its price is 1,000 $/MWh." in said
    press(window, Key.Key_Z, CONTROL)
    assert window.document.case.reserves[0].shortage_price is None


def test_shedding_follows_a_release_that_was_not_enough(qtbot, window, solved):
    buses = [{"name": "a"}, {"name": "b", "load_mw": 150}]
    lines = [{"name": "L", "from": "a", "to": "b", "reactance_pu": 0.1, "limit_mw": 145}]
    solved(
        make(150, *(one | {"bus": "a"} for one in FLEET), reserve_mw=30, buses=buses, lines=lines)
    )
    QTest.mouseClick(window.dispatch.summary.release, LEFT)
    assert settle(qtbot, window).audit is None
    assert offers(window) == {"Solve with shedding"}
    QTest.mouseClick(window.dispatch.summary.shed, LEFT)
    assert settle(qtbot, window).audit.shed_mw == pytest.approx([5])


def test_solving_with_shedding_never_keeps_the_reserve(qtbot, window, solved):
    solved(make([100, 170], *FLEET, reserve_mw=30))
    assert offers(window) == {"Solve with shedding"}
    QTest.mouseClick(window.dispatch.summary.shed, LEFT)
    assert settle(qtbot, window).audit.shed_mw == pytest.approx([0, 10])


def test_a_case_that_sheds_to_keep_its_reserve_offers_to_release_it(qtbot, window, solved):
    result = solved(make(150, *FLEET, reserve_mw=30, shed_price=500))
    assert (result.audit.shed_mw, offers(window)) == (pytest.approx([20]), {"Release reserve"})
    QTest.mouseClick(window.dispatch.summary.release, LEFT)
    assert settle(qtbot, window).audit.shed_mw == pytest.approx([0])


def test_the_pdf_has_each_rule(window, solved, user, tmp_path, monkeypatch):
    solved(make(150, *FLEET, reserves=[{"name": "Spin", "mw": 40, "shortage_price": 75}]))
    written = []
    monkeypatch.setattr(Paper, "write", lambda _, box, text, *a, **k: written.append(text))
    user.will(tmp_path / "report.pdf")
    window.menus.pdf.trigger()
    assert written[written.index("Largest loss") + 1 :][:6] == [
        "Spin",
        "up",
        "40.0",
        "10.0",
        "30.0",
        "75.00",
    ]
