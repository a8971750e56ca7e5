import pytest

from tests.support import command


@pytest.mark.parametrize(
    ("times", "is_said"),
    [
        (("06:00", "07:00"), True),
        (("2027-03-15 06:00", "2027-03-15 07:00"), False),
        (("1", "2"), False),
    ],
)
def test_times_with_no_date_are_not_dropped_in_silence(tmp_path, times, is_said):
    (tmp_path / "units.csv").write_text("Name,Pmin,Pmax,a,b,c\nG,0,100,0,10,0\n")
    (tmp_path / "load.csv").write_text(f"Hour,Load (MW)\n{times[0]},40\n{times[1]},50\n")
    ran = command("solve", tmp_path, "--solver", "exact")
    assert ran.code == 0
    assert ("period 1 begins at 06:00" in " ".join((ran.out + ran.err).split())) == is_said
