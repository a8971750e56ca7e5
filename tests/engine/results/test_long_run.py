"""What a long run comes to, against figures worked by hand."""

import numpy as np
import pytest

from engine import check, save_case
from engine.files.tables.writing import delimited
from engine.model.clock import Clock
from engine.results.long_run.series import DayGrid, duration_curve, means
from engine.results.long_run.table import (
    grain_of,
    lasts_over_a_week,
    spreadsheet_rows,
    totals_table,
)
from engine.results.long_run.usage import usages
from tests.support import command, make, unit


def ten_days():
    """In half days from 29 January. Coal gives 50 MW, and Peak 20 MW more after each noon."""
    coal = unit("Coal", 0, 100, (0, 10, 0), fuel="Coal", emissions={"CO2": {"rate": [0, 2]}})
    peak = unit("Peak", 10, 40, (0, 30, 0), fuel="Oil", can_stop=True, start_cost=100)
    return make([50, 70] * 10, coal, peak, period_hours=12, start_time="2027-01-29T00:00")


def audit_of_ten_days():
    return check(ten_days(), [[50, 0], [50, 20]] * 10).audit


def test_each_month_has_its_own_days_and_the_last_row_has_them_all():
    table = totals_table(audit_of_ten_days(), "month")
    a_day = {
        "Cost ($)": 50 * 24 * 10 + 20 * 12 * 30 + 100,
        "Starts": 1,
        "Demand (MWh)": 1440,
        "Coal (MWh)": 1200,
        "Oil (MWh)": 240,
        "CO2": 2400,
    }
    assert table.titles == ["Jan 2027 (part)", "Feb 2027 (part)", "Total"]
    assert {one.heading: one.values for one in table.measures} == {"Peak demand (MW)": [70] * 3} | {
        heading: pytest.approx([3 * one, 7 * one, 10 * one]) for heading, one in a_day.items()
    }


def test_capacity_factors_and_hours_run():
    coal, peak = usages(audit_of_ten_days())
    assert coal == ("Coal", "Coal", 50, 240, 12_000, None)
    assert peak == ("Peak", "Oil", 25, 120, 2400, 10)


@pytest.mark.parametrize(("days", "grain"), [(31, "day"), (59, "week"), (90, "month")])
def test_the_grain_follows_the_span(days, grain):
    assert grain_of(make([5] * days, unit("A"), period_hours=24)) == grain


def test_a_week_is_not_long():
    assert not lasts_over_a_week(Clock(None, 1.0), 168)
    assert lasts_over_a_week(Clock(None, 1.0), 169)


def test_the_map_begins_at_the_hour_that_the_run_does_and_has_only_what_is_done():
    grid = DayGrid(Clock("2027-03-01T12:00", 6.0), 5)
    blank = np.nan
    expected = [[blank, blank, 1, 2], [3, 4, blank, blank]]
    np.testing.assert_array_equal(grid.arranged(np.array([1.0, 2, 3, 4])), expected)
    assert [grid.period_at(*at) for at in ((0.5, 3), (1.2, 7), (2, 0))] == [None, 3, None]


def test_periods_with_no_price_count_in_no_curve_and_no_mean():
    prices = np.array([3, np.nan, 9, 5, 4])
    hours, values = duration_curve(prices, 0.5)
    assert (hours.tolist(), values.tolist()) == ([0.5, 1, 1.5, 2], [9, 5, 4, 3])
    assert means(prices, 2).tolist() == [3, 7, 4]


def test_the_printout_leads_with_the_table(tmp_path):
    save_case(ten_days(), tmp_path / "case.json")
    lines = command("solve", tmp_path / "case.json", "--solver", "exact").out.splitlines()
    rows = [line.split() for line in lines if line and line != "case"]
    assert rows[0][:2] == ["Day", "Cost"]
    assert rows[12][:2] == ["Total", "144,000"]  # Coal gives all 14,400 MWh.


def test_an_export_has_each_fuels_cost_the_stores_apart_plain_dates_and_no_noise():
    case = make(
        [30, 45],
        unit("A", 0, 50, (0,), fuel="Coal", fuel_use=[0, 2]),
        unit("B", 0, 50, (0,), fuel="Gas", fuel_use=[0, 1]),
        unit("Lake", 0, 9, (0,), storage={"capacity_mwh": 500, "initial_mwh": 500, "final_mwh": 0}),
        unit("Cell", -5, 5, (0,), storage={"capacity_mwh": 500, "initial_mwh": 0}),
        fuels={"Coal": {"price": 3}, "Gas": {"price": 7}},
        period_hours=24,
        start_time="2028-01-01T00:00",
    )
    table = totals_table(check(case, [[25, 10, 1e-12, -5], [30, 5, 6, 4]]).audit)
    lines = delimited(spreadsheet_rows(table, case.clock)).splitlines()
    columns = {name: cells for name, *cells in zip(*(one.split(",") for one in lines), strict=True)}
    assert columns["Day"] == ["2028-01-01", "2028-01-02", "Total"]
    assert columns["Coal cost ($)"] == ["3600", "4320", "7920"]
    assert columns["Gas cost ($)"] == ["1680", "840", "2520"]
    assert columns["Peak demand (MW)"] == ["30", "45", "45"]
    assert columns["Reservoirs (MWh)"] == ["0", "144", "144"]
    assert columns["Storage discharge (MWh)"] == ["0", "96", "96"]
    assert columns["Storage charge (MWh)"] == ["120", "0", "120"]


def test_spilled_water_and_the_time_of_each_peak():
    """A full lake gets 5 MW, and gives 2 MW on the first day and 5 MW on the second."""
    store = {"capacity_mwh": 10, "initial_mwh": 10, "inflow_mw": [5] * 4}
    units = unit("Coal", 0, 100), unit("Lake", 0, 9, (0,), storage=store)
    case = make([12, 22, 35, 15], *units, period_hours=12)
    table = totals_table(check(case, [[10, 2], [20, 2], [30, 5], [10, 5]]).audit)
    assert {one.name: one.values for one in table.measures}["Spilled"] == pytest.approx([72, 0, 72])
    assert table.peak_periods == [1, 2, 2]
