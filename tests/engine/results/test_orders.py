from engine import check
from engine.results.operating.orders import orders_of
from tests.support import make, unit


def orders(case, outputs, **more):
    result = check(case, outputs, **more)
    assert not result.audit.violations
    return [(one.period, one.text) for one in orders_of(result)]


def test_starts_come_before_stops_and_an_outage_says_when_it_ends():
    case = make(
        [50, 50, 50, 50],
        unit("Old", 10, can_stop=True, p_prev_mw=50),
        unit("New", 5, can_stop=True, p_prev_mw=0, available_mw=[100, 100, 0, 60]),
        start_time="2027-07-14T05:00",
    )
    assert orders(case, [[50, 0], [0, 50], [50, 0], [45, 5]]) == [
        (1, "Start New, to 50 MW"),
        (1, "Stop Old"),
        (2, "Start Old, to 50 MW"),
        (2, "Take New out of service, until 14 Jul 08:00"),
        (3, "New is back in service"),
        (3, "Start New, to 5 MW"),
        (3, "New is derated to 60 MW"),
    ]


def test_a_store_has_an_order_only_when_it_changes_its_way():
    store = {"capacity_mwh": 40, "initial_mwh": 10}
    case = make([20] * 4, unit("G"), unit("Battery", -10, 10, [0], storage=store))
    assert orders(case, [[24, -4], [26, -6], [15, 5], [20, 0]]) == [
        (0, "Charge Battery, at 4 MW"),
        (2, "Discharge Battery, at 5 MW"),
        (3, "Hold Battery at 0 MW"),
    ]


def test_sunset_is_no_outage_but_curtailment_and_shedding_are_ordered():
    sun = unit("Sun", 0, 30, [0], available_mw=[0, 30, 10, 0])
    case = make([25, 20, 20, 20], unit("G", 0, 20), sun, shed_price=1000)
    assert orders(case, [[20, 0], [0, 20], [10, 10], [20, 0]], shed_mw=[5, 0, 0, 0]) == [
        (0, "Shed 5 MW of load in all"),
        (1, "Restore all load"),
        (1, "Curtail Sun, to 20 MW"),
        (2, "End the curtailment of Sun"),
    ]


def test_a_dated_outage_of_the_sun_is_ordered_as_any_other():
    outage = {"from": "2027-07-14T06:00", "to": "2027-07-14T07:00"}
    sun = unit("Sun", 0, 30, [0], available_mw=[5, 10, 15], outages=[outage])
    case = make([20] * 3, unit("G"), sun, start_time="2027-07-14T05:00")
    assert orders(case, [[15, 5], [20, 0], [5, 15]]) == [
        (1, "Take Sun out of service, until 14 Jul 07:00"),
        (2, "Sun is back in service, at 15 MW"),
    ]
