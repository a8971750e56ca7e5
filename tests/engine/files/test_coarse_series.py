"""Inflow and availability by the day or the month, beside an hourly load."""

import datetime as dt

import pytest

from engine import InputError
from engine.files.reading import Question
from tests.support import read

UNITS = "Name,Type,Pmax,Cost ($/MWh),Energy capacity (MWh)\nGas,Gas,100,10,\nLake,Storage,10,0,8000"
MONTHS = ("2027-01-01", "2027-02-01", "2027-03-01")
DAYS = ("2027-01-30", "2027-01-31", "2027-02-01")


def opened(header, dates, figures, start="2027-01-31 22:00", hours=range(4), by="Date", **answers):
    times = (dt.datetime.fromisoformat(start) + dt.timedelta(hours=n) for n in hours)
    load = "Time,Load (MW)\n" + "".join(f"{time:%Y-%m-%d %H:%M},50\n" for time in times)
    rows = "".join(f"{date},{figure}\n" for date, figure in zip(dates, figures, strict=True))
    return read(UNITS, load, f"{by},{header}\n{rows}", **answers)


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


@pytest.mark.parametrize(
    ("by", "dates", "figures"),
    [
        ("Date (week ending)", ("2027-01-24", "2027-01-31", "2027-02-07"), (168, 336, 504)),
        ("Week ending", ("2027-01-24", "2027-01-31", "2027-02-07"), (168, 336, 504)),
        ("End date", ("2027-01-31 00:00:00", "2027-02-07 00:00:00"), (336, 504)),
        ("End date", ("2027-01-31", "2027-02-28"), (1488, 2016)),
        ("End date", DAYS, (9, 48, 72)),
    ],
)
def test_a_date_that_ends_its_period_includes_that_day(by, dates, figures):
    case, notices = opened("Lake inflow (MWh)", dates, figures, by=by)
    assert case.units[1].storage.inflow_mw == (2, 2, 3, 3)
    assert any("that its date ends" in notice for notice in notices)


def test_the_number_of_a_week_is_no_part_of_the_load_or_of_an_hour():
    case, _ = read("Name,Pmax,Linear cost\nA,100,10", "Week,MW\n10,50\n11,60\n12,70")
    assert case.demand_mw == (50, 60, 70)
    case, _ = read(
        "Name,Pmax,Linear cost\nA,100,10",
        "Date,Week,Hour,Load (MW)\n2027-01-31,4,23,50\n2027-02-01,5,0,60\n2027-02-01,5,1,70",
    )
    assert (case.start_time, case.period_hours) == ("2027-01-31T23:00", 1)


@pytest.mark.parametrize(
    ("by", "dates"),
    [
        ("Date (week ending)", ("2027-01-31", "2027-02-07")),
        ("Date", ("2026-11-05", "2027-02-01")),
        ("Month", ("2026-11", "2027-02")),
    ],
)
def test_fuel_prices_may_be_dated_by_their_ends_or_be_sparse(by, dates):
    case, _ = read(
        "Name,Pmax,Fuel,Heat rate (MMBtu/MWh)\nA,100,Gas,10",
        "Time,Load (MW)\n2027-01-31 23:00,50\n2027-02-01 00:00,50",
        f"{by},Gas price ($/MMBtu)\n{dates[0]},2\n{dates[1]},3",
    )
    assert case.fuels[0].price == (2, 3)


def test_a_weekly_load_may_be_dated_by_its_ends_too():
    table = "End date,{}\n2027-01-24,1\n2027-01-31,2"
    case, _ = read(UNITS, table.format("Load (MW)"), table.format("Lake inflow (MW)"))
    assert case.start_time.startswith("2027-01-18")
    assert case.units[1].storage.inflow_mw == (1, 2)


@pytest.mark.parametrize(
    "dates",
    [
        ("2027-01-05", "2027-03-20"),
        ("2027-01-01", "2027-03-01"),
        ("2027-01-05", "2027-01-06", "2027-03-20"),
        ("2026-11-30", "2026-12-31", "2027-01-31"),
    ],
)
def test_days_of_outage_do_not_last_for_months_unasked(dates):
    figures = [0] * len(dates)
    with pytest.raises(Question, match="time that each figure is for is not known"):
        opened("Gas (MW)", dates, figures)
    with pytest.raises(InputError, match="time that each is for is not known"):
        opened("Lake inflow (MWh)", dates, figures)


@pytest.mark.parametrize("header", ["Gas (MW)", "Gas (%)", "Gas"])
def test_uneven_figures_hold_once_the_user_says_so(header):
    table = (header, ("2026-11-05", "2027-02-01"), (80, 60))
    with pytest.raises(Question) as asked:
        opened(*table)
    case, _ = opened(*table, column=(next(iter(asked.value.choices)),))
    assert case.units[0].available_mw == (80, 80, 60, 60)


def test_three_rows_show_an_unusual_step():
    case, _ = opened("Lake inflow (MWh)", ("2027-01-12", "2027-01-22", MONTHS[1]), (9, 480, 720))
    assert case.units[1].storage.inflow_mw == (2, 2, 3, 3)


@pytest.mark.parametrize("months", [["2027-01"], ["2027-01", "2027-03"], ["2027-01", "2027-12"]])
def test_a_month_is_one_month(months):
    table = ("Lake inflow (MWh)", months, [1488] * len(months))
    case, _ = opened(*table, start="2027-01-10", by="Month")
    assert case.units[1].storage.inflow_mw == (2,) * 4
    with pytest.raises((Question, InputError), match=r"02-01 00:00(, which does not| is missing)"):
        opened(*table, by="Month")


@pytest.mark.parametrize("hours", [range(2), range(4)])
@pytest.mark.parametrize("months", [("Jan", "Feb"), ("Jan-27", "Feb-27"), ("1", "2")])
def test_months_with_no_year_are_named_as_the_cause(months, hours):
    with pytest.raises(InputError, match=f'"{months[0]}", seem to be months with no year'):
        opened("Lake inflow (MWh)", months, (1488, 2016), hours=hours, by="Month")


def test_a_lone_date_is_named_as_the_cause():
    with pytest.raises(InputError, match="only one date"):
        opened("Lake inflow (MWh)", DAYS[1:2], [48])


@pytest.mark.parametrize("dates", [MONTHS, ("2027-01", "2027-02")])
@pytest.mark.parametrize("header", ["Lake inflow (MWh)", "Gas (MW)"])
def test_a_table_that_has_lost_its_figures_is_not_passed_in_silence(header, dates):
    _, notices = opened(header, dates, [""] * len(dates))
    assert any(f'"{header}" has no figures' in notice for notice in notices)
