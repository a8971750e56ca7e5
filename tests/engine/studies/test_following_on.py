"""The next day goes on where today ends, in a longer plan or in a file."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from engine import check
from engine.files.forecasts import CLOCK_KEPT, as_forecast, read_following, read_forecast
from engine.files.reading import Reading
from engine.planning.forecast import DEMAND
from engine.studies.next_day import NextDay, part_of
from engine.studies.tripping import TripRecord
from tests.support import make, unit


def met(case):
    return check(case, [[load_mw] for load_mw in case.demand_mw])


@pytest.mark.parametrize(("follows", "expected"), [(True, (3, 4)), (False, (1, 2))])
def test_bus_loads_and_named_reserves_come_from_the_plan(follows, expected):
    rising = [1, 2, 3, 4, 5, 6]
    whole = make(
        [10] * 6,
        unit("A", 0, 100, bus="N"),
        buses=[{"name": "N", "load_mw": rising}, {"name": "S", "load_mw": rising[::-1]}],
        lines=[{"name": "L", "from": "N", "to": "S", "reactance_pu": 0.1}],
        reserves=[{"name": "R", "mw": rising}],
        period_hours=12,
    )
    today, record, _ = part_of(whole, 0, 2, met(whole), TripRecord())
    case = NextDay(met(today), record).planned({}, {}, renews_limits=True, follows_plan=follows)[0]
    assert case.buses[0].load_mw == case.reserves[0].mw == expected


@pytest.mark.parametrize(
    ("day", "first_row", "scale", "is_off"),
    [(12, 24, 1, False), (14, 72, 1, True), (16, 120, 1, True), (16, 120, 1.1, True),
     (16, 119, 1, False)],
)  # fmt: skip
def test_a_file_in_local_time_is_read_on_the_clock_of_todays_load(day, first_row, scale, is_off):
    """Its clocks go forward on 14 March, so row 119 is 00:00 summer time on the 16th."""
    start = datetime(2027, 3, 11, 5, tzinfo=UTC)
    loads_mw = [20 + row * row % 37 for row in range(24 * 9)]
    lines = [
        f"{(start + timedelta(hours=row)).astimezone(ZoneInfo('America/New_York')):%F %H:%M},{mw}"
        for row, mw in enumerate(loads_mw)
    ]
    file = as_forecast("\n".join(["Time,Load (MW)", *lines]).encode(), "load.csv")
    today_mw = [scale * mw for mw in loads_mw[first_row : first_row + 24]]
    today = make(today_mw, unit("A", 0, 100), start_time=f"2027-03-{day}T00:00")
    reading = Reading()
    found = read_following([file], NextDay(met(today), TripRecord()), reading, is_new=False)
    assert found[DEMAND].tolist() == loads_mw[first_row + 24 : first_row + 48]
    assert (CLOCK_KEPT in reading.warnings) == is_off

    reading = Reading()
    from_two_pm = read_forecast([file], today, 14, reading)
    assert from_two_pm[DEMAND].tolist() == loads_mw[first_row + 14 : first_row + 24]
    assert (CLOCK_KEPT in reading.warnings) == is_off


def test_a_load_that_now_comes_an_hour_late_is_no_change_of_the_clocks():
    planned_mw = [20 + hour * hour % 37 for hour in range(24)]
    late_mw = planned_mw[:6] + planned_mw[5:]
    start = datetime(2027, 1, 12, tzinfo=UTC)
    lines = [f"{start + timedelta(hours=n):%F %H:%M},{mw}" for n, mw in enumerate(late_mw)]
    file = as_forecast("\n".join(["Time,Load (MW)", *lines]).encode(), "load.csv")
    today = make(planned_mw, unit("A", 0, 100), start_time="2027-01-12T00:00")
    assert read_forecast([file], today, 6, Reading())[DEMAND].tolist() == late_mw[6:24]
