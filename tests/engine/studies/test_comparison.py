import pytest

from engine import check
from engine.studies.comparison import (
    case_differences,
    commitment_differences,
    compared,
    comparison_rows,
)
from tests.support import make, unit

NAMES = ("A", "B")


def run(loads_mw, start=None, hours=1):
    """One unit at 10 $/MWh serves the load."""
    clock = {"start_time": f"2026-06-{start}"} if start else {}
    case = make(loads_mw, unit("G", cost=(0, 10)), period_hours=hours, **clock)
    return check(case, [[load_mw] for load_mw in loads_mw])


def figures(first, second, period):
    return {pair.what: (pair.first, pair.second) for pair in compared(first, second, period)}


@pytest.mark.parametrize(
    ("start", "other", "paired_mw", "remark"),
    [
        ("15T06:00", run([1, 2, 3, 5], "15T06:00", 0.5), 4, "1 → 0.5"),
        ("15T06:00", run([1, 3], "15T06:30"), 2, "Only “A” covers 15 Jun 06:00 to 15 Jun 06:30."),
        ("15T06:00+02:00", run([7, 8], "15T05:00+00:00"), 7, "Their offsets from UTC differ."),
        ("15T06:00+02:00", run([7, 8], "15T06:00"), 8, "“B” has no offset from UTC"),
        ("15T06:00", run([7, 8]), 8, "“B” has no clock"),
        (None, run([1, 2, 3, 5, 9], None, 0.5), 4, "Only “B” covers hour 2 to hour 2.5."),
        ("15T06:00", run([7, 8], "16T06:00"), None, "They have no time in common"),
    ],
)
def test_the_second_hour_is_paired_with_the_same_time(start, other, paired_mw, remark):
    hourly = run([10, 20], start)
    assert figures(hourly, other, 1)["G, MW"] == (20, paired_mw)
    assert any(remark in text for text in case_differences(hourly.case, other.case, NAMES))


def test_the_cost_of_the_shared_time_takes_its_part_of_each_period():
    found = figures(run([10, 20], "15T06:00"), run([1, 3], "15T06:30"), 0)
    assert found["Cost of the shared time, $"] == pytest.approx((50 + 200, 10 + 15))


def test_the_export_cuts_periods_where_either_has_an_edge():
    rows = comparison_rows(NAMES, run([10], "15T06:00"), run([1], "15T06:30"))
    assert [row[1:] for row in rows if row[0] == "G, MW"] == [
        [1, 10, None, None, "2026-06-15T06:00", 0.5],
        [2, 10, 1, -9, "2026-06-15T06:30", 0.5],
        [3, None, 1, None, "2026-06-15T07:00", 0.5],
    ]


def test_the_same_figures_at_other_hours_are_a_difference():
    first, second = run([10, 20], "15T06:00"), run([10, 20], "15T07:00")
    assert "Demand (MW): 20 → 10" in case_differences(first.case, second.case, NAMES)


def test_the_units_and_hours_whose_commitment_differs_are_named():
    case = make([50] * 4, unit("G"), unit("P", 10, 30, can_stop=True))
    first = check(case, [[40, 10], [40, 10], [40, 10], [50, 0]])
    second = check(case, [[50, 0], [50, 0], [30, 20], [40, 10]])
    assert commitment_differences(first, second, NAMES) == [
        "P runs only in “A”: hour 0 to hour 2.",
        "P runs only in “B”: hour 3 to hour 4.",
    ]
    assert commitment_differences(first, first, NAMES) == []


def test_the_export_leads_with_the_totals_and_has_no_noise():
    rows = comparison_rows(NAMES, run([10 / 3], "15T06:00"), run([1 / 7], "15T06:00"))
    figures = [cell for row in rows for cell in row[2:5] if isinstance(cell, float)]
    assert rows[2][0].startswith("Cost")
    assert figures
    assert figures == [round(one, 6) for one in figures]
