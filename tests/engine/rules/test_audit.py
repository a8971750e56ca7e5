import json
import math

import pytest

from engine.rules.audit import audit_dispatch
from tests.support import DATA, example, make, unit

PRINTED = json.loads((DATA / "chiang_tables.json").read_text())["dispatches"]
TABLE_IV = [row for row in PRINTED if row["table"] == "IV"]


def printed(table, method):
    row = next(one for one in PRINTED if (one["table"], one["method"]) == (table, method))
    return row, audit_dispatch(example(row["case"].split()[0]), row["outputs_mw"], 0.02)


@pytest.mark.parametrize(
    ("table", "method", "within"),
    [
        ("II", "EP", 0.01),
        ("II", "IIA-MU", 0.01),
        ("III", "lambda-delta (Fan)", 0.025),
        ("III", "IA-MU", 0.002),
        ("III", "IIA-MU", 0.002),
        ("IV", "IA-MU", 0.002),
        ("IV", "IIA-MU", 0.002),
    ],
)
def test_the_papers_costs_are_reproduced(table, method, within):
    row, audit = printed(table, method)
    assert audit.cost == pytest.approx(row["printed_cost"], abs=within)


@pytest.mark.parametrize(
    "row", [r for r in PRINTED if "printed_reserve" in r], ids=lambda r: r["method"]
)
def test_the_papers_reserves_are_reproduced(row):
    _, audit = printed(row["table"], row["method"])
    assert audit.reserve_mw[0] == pytest.approx(row["printed_reserve"], abs=0.03)


def test_the_hopfield_dispatch_is_short():
    (violation,) = printed("III", "Hopfield (Su)")[1].violations
    assert (violation.kind, violation.mw) == ("balance", pytest.approx(0.7))


def test_vshde_is_in_two_zones_and_over_a_limit():
    found = {(v.kind, v.unit) for v in printed("IV", "VSHDE")[1].violations if v.unit}
    assert found == {("zone", "G2"), ("zone", "G5"), ("limit", "G6")}


@pytest.mark.parametrize("row", TABLE_IV, ids=lambda row: row["method"])
def test_the_fitted_losses_are_those_of_table_iv(row):
    outputs_mw = row.get("corrected_mw", row["outputs_mw"])
    audit = audit_dispatch(example("chiang_example_3"), outputs_mw)
    assert audit.loss_mw[0] == pytest.approx(row["printed_loss"], abs=0.02)


def test_the_papers_best_dispatch_of_example_3_passes_the_audit_at_its_printed_cost():
    audit = audit_dispatch(example("chiang_example_3"), TABLE_IV[-1]["outputs_mw"])
    assert (audit.cost, audit.violations) == (pytest.approx(33_329.59, abs=0.005), ())


def test_vshdes_500_mw_is_a_misprint_for_460():
    row, _ = printed("IV", "VSHDE")
    mended = audit_dispatch(example("chiang_example_3"), row["corrected_mw"], 0.02)
    # Its outputs are printed to 0.01 MW, and each of those costs about 0.1 $/h.
    assert mended.cost == pytest.approx(row["printed_cost"], abs=0.2)
    assert {violation.kind for violation in mended.violations} == {"zone"}


def test_zone_edges_are_allowed_and_give_no_reserve():
    audit = audit_dispatch(make(40, unit("A", zones_mw=[[40, 60]])), [40])
    assert not audit.violations
    assert audit.reserve_mw[0] == 0


def test_the_cheaper_piece_applies_where_two_meet_and_a_ripple_starts_with_its_piece():
    pieces = [
        {"from_mw": 0, "to_mw": 50, "cost": [100, 1]},
        {"from_mw": 50, "to_mw": 100, "cost": [20, 1], "valve": [10, 0.1]},
    ]
    case = make(50, unit("A", cost_pieces=pieces))
    assert audit_dispatch(case, [50]).cost == 70
    assert audit_dispatch(case, [60]).cost == pytest.approx(80 + 10 * math.sin(1))


def test_ramps_losses_hours_and_off_line_units_are_counted():
    loss = {"B": [[0.001, 0], [0, 0.5]], "B0": [0.01, 0], "B00": 2}
    first = unit("A", cost=[5, 1], p_prev_mw=10, ramp_up_mw=30, ramp_down_mw=5)
    case = make([45, 35], first, unit("B", online=False), loss=loss, period_hours=0.5)
    audit = audit_dispatch(case, [[50, 0], [40, 3]], 1e-9)
    assert audit.cost == (55 + 45) / 2
    assert audit.loss_mw == pytest.approx([5, 4])
    assert [(v.kind, v.period, round(v.mw, 6)) for v in audit.violations] == [
        ("ramp", 0, 10), ("limit", 1, 3), ("ramp", 1, 5), ("balance", 1, 1),
    ]  # fmt: skip


def test_sub_spaces_are_counted_as_in_the_paper():
    assert [example(name).subspaces for name in ("fan_mcdonald_5", "lee_breipohl_15")] == [27, 192]
