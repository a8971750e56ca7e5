from engine import check
from engine.results.operating.orders import orders_of
from engine.results.operating.pages import pages_of, title_with_hours
from engine.results.operating.sheet import legend_of, sheet_rows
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
        (3, "New is derated to 60 MW, to the end of the plan"),
    ]


def test_a_store_has_an_order_only_when_it_changes_its_way():
    store = {"capacity_mwh": 40, "initial_mwh": 10}
    case = make([20] * 4, unit("G"), unit("Battery", -10, 10, [0], storage=store))
    assert orders(case, [[24, -4], [26, -6], [15, 5], [20, 0]]) == [
        (0, "Charge Battery until period 3, at 4 to 6 MW, as on the sheet"),
        (2, "Discharge Battery until period 4, at 5 MW"),
        (3, "Hold Battery to the end of the plan, at 0 MW"),
    ]


def test_sunset_is_no_outage_but_curtailment_and_shedding_are_ordered():
    sun = unit("Sun", 0, 30, [0], available_mw=[0, 30, 10, 0])
    case = make([25, 20, 20, 20], unit("G", 0, 20), sun, shed_price=1000)
    assert orders(case, [[20, 0], [0, 20], [10, 10], [20, 0]], shed_mw=[5, 0, 0, 0]) == [
        (0, "Shed 5 MW of load in all"),
        (1, "Restore all load"),
        (1, "Curtail Sun until period 3, at 20 MW"),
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


def test_a_pause_or_a_trickle_is_no_new_order_and_no_cell_hides_an_output():
    battery = unit("B", -10, 10, [0], storage={"capacity_mwh": 40, "initial_mwh": 10})
    case = make([20] * 8, unit("G"), battery, start_time="2027-07-14T16:00")
    result = check(case, [[20 - one, one] for one in (-0.4, -6, 0, -5, 0, 0.4, -0.3, 3)])
    assert [(one.period, one.text) for one in orders_of(result)] == [
        (0, "Charge B until 20:00, at 0 to 6 MW, as on the sheet"),
        (4, "Hold B until 23:00"),
        (7, "Discharge B until 24:00, at 3 MW"),
    ]
    _, move, hold, afresh, *_ = orders_of(result, held=2)
    assert (move.text, hold.text) == ("Lower G from 26 to 20 MW", "Hold B until 19:00, at 0 MW")
    assert (afresh.period, afresh.text) == (3, "Charge B until 20:00, at 5 MW")
    (page,) = pages_of(case)
    row = sheet_rows(result, page)[2]
    assert " ".join(map(row.text, range(8))) == "-0.4 -6 0 -5 0 0.4 -0.3 3"
    assert title_with_hours(case, page) == "Wed 14 Jul 2027, 16:00–24:00"


def test_a_derate_is_marked_and_says_when_it_ends_even_after_the_run():
    outages = [
        {"from": "2027-07-14T05:00", "to": "2027-07-14T06:00", "available_mw": 40},
        {"from": "2027-07-14T07:00", "to": "2027-07-16T17:00", "available_mw": 34},
    ]
    case = make([20] * 3, unit("G", outages=outages), start_time="2027-07-14T05:00")
    assert orders(case, [[20]] * 3) == [
        (0, "G is derated to 40 MW, until 06:00"),
        (1, "G is back to its full 100 MW"),
        (2, "G is derated to 34 MW, until 16 Jul 17:00"),
    ]
    rows = sheet_rows(check(case, [[20]] * 3), pages_of(case)[0])
    assert list(map(rows[1].text, range(3))) == ["20*", "20", "20*"]
    assert legend_of(rows).endswith("* derated")


def test_a_solvers_noise_changes_neither_a_cell_nor_an_order():
    case = make([10.75], unit("G"), unit("New", 5, can_stop=True, p_prev_mw=0))
    for noise_mw in (-1e-6, 0, 1e-6):
        outputs = [[5.5 + noise_mw, 5.25 - noise_mw]]
        assert sheet_rows(check(case, outputs), pages_of(case)[0])[1].text(0) == "6"
        assert orders(case, outputs) == [(0, "Start New, to 5.3 MW")]
