"""Inflow and availability by the day or the month, beside an hourly load."""

import datetime as dt

import pytest

from engine import InputError
from engine.files.reading import Question
from tests.support import read

UNITS = "Name,Type,Pmax,Cost ($/MWh),Energy capacity (MWh)\nGas,Gas,100,10,\nLake,Storage,10,0,8000"
MONTHS = ("2027-01-01", "2027-02-01", "2027-03-01")
DAYS = ("2027-01-30", "2027-01-31", "2027-02-01")


def opened(header, dates, figures, start="2027-01-31 22:00", hours=range(4), **answers):
    times = (dt.datetime.fromisoformat(start) + dt.timedelta(hours=n) for n in hours)
    load = "Time,Load (MW)\n" + "".join(f"{time:%Y-%m-%d %H:%M},50\n" for time in times)
    rows = "".join(f"{date},{figure}\n" for date, figure in zip(dates, figures, strict=True))
    return read(UNITS, load, f"Date,{header}\n{rows}", **answers)


@pytest.mark.parametrize(
    ("measure", "dates", "figures", "said"),
    [
        ("MW", MONTHS, (2, 3, 9), "holds from its date"),
        ("MW", DAYS, (9, 2, 3), "holds from its date"),
        ("MWh", DAYS, (9, 48, 72), "spread evenly"),
        ("GWh", MONTHS, (1.488, 2.016, 9), "spread evenly"),
        ("GWh", ("2027-01", "2027-02"), (1.488, 2.016), "spread evenly"),
        ("MW", ("Jan 2027", "February 2027"), (2, 3), "holds from its date"),
        ("MWh/month", MONTHS, (1488, 2016, 9), "spread evenly"),
        ("MWh per month", MONTHS, (1488, 2016, 9), "spread evenly"),
        ("MWh/day", MONTHS, (48, 72, 9), "holds from its date"),
        ("MWh", ("2027-01-25", "2027-02-01"), (336, 504), "spread evenly"),
        ("MWh", ("2027-01-31 22:00", "2027-02-01 00:00"), (4, 6), "spread evenly"),
    ],
)
def test_a_power_holds_and_an_energy_is_spread(measure, dates, figures, said):
    case, notices = opened(f"Lake inflow ({measure})", dates, figures)
    assert case.units[1].storage.inflow_mw == pytest.approx((2, 2, 3, 3))
    assert any(said in notice for notice in notices)


@pytest.mark.parametrize("measure", ["MW", "%"])
def test_availability_holds_too(measure):
    case, _ = opened(f"Gas ({measure})", MONTHS, (80, 60, 1))
    assert case.units[0].available_mw == (80, 80, 60, 60)


def test_a_short_day_gets_all_its_energy():
    hours = [n for n in range(48) if n != 2]
    days = ("2027-03-14", "2027-03-15")
    case, _ = opened("Lake inflow (MWh)", days, (46, 72), days[0], hours)
    assert case.units[1].storage.inflow_mw == (2,) * 23 + (3,) * 24


@pytest.mark.parametrize(
    ("header", "dates", "error", "text"),
    [
        ("Lake inflow (MW)", ("2026-12-01", "2027-01-01"), InputError, "does not cover"),
        ("Lake inflow (MW)", MONTHS[1:], InputError, "does not cover"),
        ("Lake inflow", MONTHS, Question, "has no measure"),
        ("Lake daily inflow (MWh)", MONTHS, Question, "What is each amount for"),
        ("Lake inflow (MWh)", ("2027-01-31", "2027-02-28", "2027-03-31"), InputError, "evenly"),
        ("Lake inflow (MWh)", (*DAYS[:2], "2027-02-02"), Question, "02-01 00:00 is missing"),
        ("Lake inflow (MWh)", ("01/01/2027", "01/02/2027"), Question, "firsts of months"),
    ],
)
def test_what_is_unclear_is_not_guessed(header, dates, error, text):
    with pytest.raises(error, match=text):
        opened(header, dates, [5] * len(dates))
