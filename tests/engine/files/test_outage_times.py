import pytest

from tests.support import command

SUMMER = [f"2027-07-01T0{hour}:00+02:00" for hour in range(4)]
SPRING = [
    f"2027-03-28T{time}" for time in ("00:00+01:00", "01:00+01:00", "03:00+02:00", "04:00+02:00")
]
PLAIN_SPRING = [time[:16] for time in SPRING]
PLAIN_AUTUMN = [f"2027-10-31 0{hour}:00" for hour in (0, 1, 2, 2, 3, 4)]


def solved(folder, times, outage, *flags, header="From,To"):
    (folder / "units.csv").write_text("Name,Pmin,Pmax,Cost ($/MWh)\nA,0,60,10\nB,0,60,100\n")
    (folder / "load.csv").write_text("Time,Load (MW)\n" + "".join(f"{one},50\n" for one in times))
    (folder / "outages.csv").write_text(f"Unit,{header}\nA,{outage}\n")
    return command("solve", folder, "--solver", "exact", "--json", *flags)


def periods_out(ran):
    return [period for period, row in enumerate(ran.json["outputs_mw"]) if row[0] < 1]


@pytest.mark.parametrize(
    ("times", "outage", "out"),
    [
        (SUMMER, "2027-07-01T00:00Z,2027-07-01T01:00Z", [2]),
        (SUMMER, "2027-07-01 01:00,2027-07-01 02:00", [1]),
        (SPRING, "2027-03-28T03:00+02:00,2027-03-28T04:00+02:00", [2]),
        (SPRING, "2027-03-28 03:00,2027-03-28 04:00", [2]),
        (PLAIN_SPRING, "2027-03-28 01:00,2027-03-28 04:00", [1, 2]),
        (PLAIN_AUTUMN, "2027-10-31 03:00,2027-10-31 04:00", [4]),
    ],
)
def test_an_outage_falls_in_the_periods_that_the_load_has_for_its_times(
    tmp_path, times, outage, out
):
    assert periods_out(solved(tmp_path, times, outage)) == out


def test_a_case_that_begins_after_the_clocks_change_is_on_the_new_time(tmp_path):
    ran = solved(tmp_path, SPRING, "2027-03-28 01:00,2027-03-28 04:00", "--from", "03:00")
    assert periods_out(ran) == [0]


def test_a_header_may_say_utc(tmp_path):
    ran = solved(
        tmp_path, SUMMER, "2027-07-01 00:00,2027-07-01 01:00", header="From (UTC),To (UTC)"
    )
    assert periods_out(ran) == [2]


def test_an_offset_that_the_load_cannot_be_matched_to_is_warned_of(tmp_path):
    ran = solved(tmp_path, [time[:16] for time in SUMMER], "2027-07-01T00:00Z,2027-07-01T01:00Z")
    assert (periods_out(ran), "Warning: The outages' times have an offset" in ran.err) == (
        [0],
        True,
    )
