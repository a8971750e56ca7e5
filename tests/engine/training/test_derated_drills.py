from engine.training.generator import _as_first_step
from tests.support import make, unit


def test_a_drill_keeps_each_derate_and_takes_no_calm_for_an_outage():
    derate = {"outages": [{"from": "2027-07-12T00:00", "available_mw": 10}]}
    case = make(
        [50, 50],
        unit("Wind", 0, 40, (0,), available_mw=[30, 30], **derate),
        unit("Calm", 0, 40, (0,), available_mw=[0, 30], **derate),
        unit("Battery", -20, 20, (0,), storage={"capacity_mwh": 50}, **derate),
        start_time="2027-07-12T00:00",
    )
    found = [(u.online, u.p_min_mw, u.p_max_mw, u.available_mw) for u in _as_first_step(case).units]
    assert found == [(True, 0, 10, (10,)), (True, 0, 10, (0,)), (True, -10, 10, None)]
