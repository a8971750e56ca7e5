"""A long load in local time, across both changes of the clocks."""

import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from engine import InputError
from engine.files.importing import finish, read_case_data
from engine.files.reading import Reading
from engine.files.sources import Source

UNITS = Source(b"Name,Pmin,Pmax,c0,c1\nA,0,500,0,10\n", "units.csv")


def local_times(first, hours):
    zone = ZoneInfo("America/New_York")
    start = dt.datetime.fromisoformat(first).replace(tzinfo=zone).astimezone(dt.UTC)
    return [(start + dt.timedelta(hours=n)).astimezone(zone) for n in range(hours)]


def opened(times):
    rows = "".join(f"{time:%Y-%m-%d %H:%M},{300 + n % 97}\n" for n, time in enumerate(times))
    load = Source(f"Time,Load (MW)\n{rows}".encode(), "load.csv", "profile")
    reading = Reading()
    return finish(read_case_data([UNITS, load], reading), reading), reading


@pytest.mark.slow
def test_a_leap_year_keeps_every_hour_in_order():
    case, reading = opened(local_times("2024-01-01", 8784))
    assert case.demand_mw == tuple(300 + n % 97 for n in range(8784))
    assert not reading.warnings


def test_times_that_mark_the_ends_may_repeat_two_oclock():
    starts = local_times("2024-11-03", 25)
    case, reading = opened([t.replace(tzinfo=None) + dt.timedelta(hours=1) for t in starts])
    assert case.demand_mw == tuple(range(300, 325))
    assert "The clocks change on 3 Nov, which has 25 hours." in reading.notices


@pytest.mark.slow
def test_a_doubled_hour_that_was_dropped_gets_a_warning():
    _, reading = opened([time for time in local_times("2024-03-09", 5900) if not time.fold])
    assert "change on 10 Mar, but do not change back" in reading.warnings[0]


@pytest.mark.slow
def test_a_year_of_too_many_units_is_refused_as_it_is_read():
    units = [{"name": f"G{n}", "p_min_mw": 0, "p_max_mw": 9, "cost": [0, 1]} for n in range(1000)]
    load = Source(b"Load\n" + b"300\n" * 8760, "load.csv", "profile")
    with pytest.raises(InputError, match="Take at most 5,000 periods"):
        read_case_data([load], Reading(), base={"units": units})


@pytest.mark.parametrize(
    ("first", "shown"), [("2024-03-09", ["17:00."]), ("2024-11-02", ["19:00."]), ("2024-01-01", [])]
)
def test_the_one_clock_is_noted_only_where_the_clocks_change(first, shown):
    _, reading = opened(local_times(first, 200))
    assert [one.split()[-1] for one in reading.notices if "never changes" in one] == shown
