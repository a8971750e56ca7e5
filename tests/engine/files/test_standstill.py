import pytest

from engine import load_case


@pytest.mark.parametrize("header", ["Min standstill (h)", "Minimum standstill time (h)"])
def test_a_standstill_is_the_minimum_down_time(tmp_path, header):
    path = tmp_path / "units.csv"
    path.write_text(f"Name,Pmin,Pmax,Cost ($/MWh),{header}\nG,10,100,20,4\n")
    assert load_case(path, demand_mw=50).units[0].min_down_hours == 4
