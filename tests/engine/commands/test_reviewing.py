import json

import pytest

from engine import InputError
from engine.commands.parser import _parser
from engine.commands.reviewing import review
from tests.support import unit


@pytest.fixture
def options(tmp_path):
    units = [
        unit("Base", 10, 100, (0, 20), can_stop=True),
        unit("Peaker", 5, 100, (100, 50), can_stop=True, p_prev_mw=0),
    ]
    case = {"start_time": "2027-07-14T13:00", "demand_mw": [70, 70], "units": units}
    (tmp_path / "case.json").write_text(json.dumps(case))
    (tmp_path / "meters.csv").write_text("Time,Base,Peaker\n13:00,30,0\n14:00,0,30.5\n")
    parsed = _parser().parse_args(["solve", str(tmp_path / "case.json"), "--json"])
    parsed.meters = tmp_path / "meters.csv"
    return parsed


@pytest.mark.parametrize(("tripped", "best_cost"), [([], 1210), (["base@14:00"], 2225)])
def test_the_command_gives_both_costs_with_the_trips_named(options, capsys, tripped, best_cost):
    options.tripped = tripped
    assert review(options) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["actual_cost"], found["best_cost"]) == pytest.approx((2225, best_cost))


def test_a_trip_that_the_meters_do_not_show_is_refused(options):
    options.tripped = ["Base@13:00"]
    with pytest.raises(InputError, match=r'The meters show "Base@14:00"'):
        review(options)
