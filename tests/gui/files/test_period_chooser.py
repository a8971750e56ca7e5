"""Choosing the periods to take from a year."""

import pytest
from PySide6.QtCore import Qt

from engine.files.reading import ProfilePreview
from engine.model.clock import Clock
from gui.files.period_chooser import PeriodChooser


@pytest.fixture
def chooser(qtbot):
    made = PeriodChooser(ProfilePreview(Clock("2027-01-01T00:00", 1.0), [100.0] * 8760, 1))
    qtbot.addWidget(made)
    return made


@pytest.mark.parametrize("typed", ["8760", "8784"])
def test_no_typed_digit_is_dropped(qtbot, chooser, typed):
    chooser.day.click()
    chooser.periods.selectAll()
    qtbot.keyClicks(chooser.periods, typed)
    qtbot.keyClick(chooser.periods, Qt.Key.Key_Return)
    assert (chooser.choice, chooser.periods.text()) == (("1", 8760), "8760")


def test_one_click_takes_a_week_or_the_whole_year(chooser):
    chooser.first.setValue(49)
    chooser.week.click()
    assert chooser.choice == ("49", 168)
    chooser.whole.click()
    assert (chooser.whole.text(), chooser.choice) == ("The whole year", ("1", 8760))
