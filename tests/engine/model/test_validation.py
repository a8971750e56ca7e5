import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError, case_from_dict, case_to_dict, load_case
from engine.model.validation import validate
from tests.support import example, make, unit


def test_every_problem_is_reported_at_once_by_unit_and_field():
    units = [unit("G1", 200, 100), unit("G2", zone_mw=[]), unit("G3", ramp_up_mw=-1), unit("G1")]
    with pytest.raises(InputError) as refused:
        make("lots", *units)
    lines = str(refused.value).splitlines()
    expected = [
        ("G1", "p_min_mw"),
        ("G2", '"zones_mw"'),
        ("G3", "ramp_up_mw"),
        ("G1", "duplicate"),
        ("Demand", '"lots"'),
    ]
    assert len(lines) == len(expected)
    assert all(
        line.startswith(who) and what in line
        for line, (who, what) in zip(lines, expected, strict=True)
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 99}, "format 99, which is newer"),
        ({"format": 1.5}, "Format must be a whole number, not 1.5"),
        ({"format": 0}, "Format is 0, but cannot be below 1"),
        ({"format": "2"}, "Format must be a number"),
        ({"demand_mw": float("nan")}, "finite"),
        ({"demand_mw": True}, "must be a number"),
        ({"demand_mw": 10**400}, "too large"),
        ({"demand_mw": [1] * 35_137}, "35,136"),
        ({"demand_mw": [1, 2], "reserve_mw": [1]}, "lists 1 period,"),
        ({"period_hours": 0}, "above zero"),
        ({"units": []}, "no units"),
        ({"units": [unit(f"G{n}") for n in range(5001)]}, "5,000"),
        ({"units": [unit(f"G{n}") for n in range(1001)], "loss": {"B": []}}, "1,000"),
        ({"units": [unit(f"G{n}") for n in range(700)], "demand_mw": [1] * 8000}, "5,000,000"),
        ({"units": [unit("A", valve=[1, 50])]}, "arches"),
        ({"units": [unit("A", zones_mw=[[n, n + 0.5] for n in range(21)])]}, "limit is 20"),
        ({"units": [unit("A", zones_mw=[[60, 40]])]}, "ends below its start"),
        ({"units": [unit("A", zones_mw=[[-1, 101]])]}, "whole range"),
        ({"units": [unit("A", cost=[1, 2, 3, 4, 5])]}, "one to four"),
        (
            {"units": [unit("A", cost_pieces=[{"from_mw": 0, "to_mw": 90, "cost": [1]}])]},
            "reach up",
        ),
        ({"loss": {"B": [[1, 2]]}}, "B row 1"),
    ],
)
def test_a_fault_is_named(change, words):
    with pytest.raises(InputError, match=words):
        case_from_dict({"demand_mw": 50, "units": [unit("A")]} | change)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"demand_mw": 1, "demand_mw": 2}', "twice"),
        ('{"a":' + "[" * 100_000, "nested"),
        ('{\n"a": 1,}', "Line 2"),
    ],
    ids=["duplicate key", "deep nesting", "trailing comma"],
)
def test_bad_json_is_refused(tmp_path, text, words):
    (tmp_path / "case.json").write_text(text)
    with pytest.raises(InputError, match=words):
        load_case(tmp_path / "case.json")


def test_overlapping_zones_merge_touching_ones_do_not_and_padding_goes():
    zones = [[30, 50], [0, 0], [10, 35], [50, 60], [90, 120]]
    case, notices = validate({"demand_mw": 5, "units": [unit("A", zones_mw=zones)]})
    assert case.units[0].allowed_mw() == [(0, 10), (50, 50), (60, 90)]
    assert [notice.message for notice in notices] == [
        "A: zone 90–120 MW ends above the unit's maximum of 100 MW.",
        "A: overlapping zones are merged into 10–50 MW.",
    ]


@pytest.mark.parametrize(("scale", "doubted"), [(1, False), (100, True), (0.01, True)])
def test_losses_that_are_out_by_a_hundred_get_a_warning(scale, doubted):
    data = case_to_dict(example("gaing_6"))
    data["loss"] = {"B": [[scale * b for b in row] for row in data["loss"]["B"]]}
    assert any("implausible" in notice.message for notice in validate(data)[1]) == doubted


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["B", "cost", "x"]), inner)
    ),
    max_leaves=6,
)


@settings(max_examples=400)
@given(st.data())
def test_any_value_anywhere_gives_a_case_or_problems(draw):
    data = case_to_dict(example("gaing_6"))
    data["units"][0] = unit(
        "A", cost_pieces=[{"from_mw": 0, "to_mw": 100, "cost": [1], "valve": [1, 0.1]}]
    )
    holder = data
    while True:
        key = draw.draw(
            st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder)))
        )
        if not isinstance(holder[key], dict | list) or draw.draw(st.integers(0, 4)) == 0:
            break
        holder = holder[key]
    holder[key] = draw.draw(ANY_JSON)
    case, problems = validate(data)
    assert (case is None) == any(not problem.is_notice for problem in problems)


def test_for_tables_no_message_names_a_key_of_the_file():
    piece = {"from_mw": 5, "to_mw": 20, "cost": [1]}
    units = [
        unit("A", 200, 100, ramp_up_mw="x", online="maybe", available_mw=[1, 2, 3], bus="1"),
        unit("B", zones_mw=[[60, 40]] * 21, zones_off_mw=[[1, 2]] * 21, fuel="\x01", bus="1"),
        unit("C", zones_mw=[[60, 40]], can_stop=True, prev_hours=0, start_cost=[[2, 9], [1, 5]]),
        unit(
            "D", can_stop=True, prev_hours=-2, p_prev_mw=9, min_up_hours=-1, start_cost=[["x", 1]]
        ),
        unit("E", cost_pieces=[piece, piece | {"from_mw": 30, "to_mw": 40}]) | {"cost": [1]},
        unit("F", cost_pieces=[{"cost": [1]}]),
    ]
    data = {
        "units": units,
        "demand_mw": [None, 2],
        "reserve_mw": [1],
        "start_time": "soon",
        "buses": [{"name": "1", "load_mw": [1, 2, 3]}],
        "lines": [{"name": "L", "from": "1", "shift_deg": "x", "limit_mw": -1}],
    }
    for change in ({}, {"period_hours": 0}, {"demand_mw": [1] * 2017}):
        for_files, for_tables = (
            [problem.message for problem in validate(data | change, names_keys=keys)[1]]
            for keys in (True, False)
        )
        assert len(for_files) == len(for_tables)
        assert any("_" in message for message in for_files)
        assert [message for message in for_tables if "_" in message] == []


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("inertia", ""),
        ("owner", ""),
        ("onlin", ' Did you mean "online"?'),
        ("Pmax", ' Did you mean "p_max_mw"?'),
        ("ramp_up", ' Did you mean "ramp_up_mw"?'),
    ],
)
def test_a_key_is_suggested_only_if_it_is_spelt_alike(key, hint):
    with pytest.raises(InputError) as refused:
        make(50, unit("A") | {key: 1})
    assert str(refused.value) == f'A: unknown key "{key}".{hint}'


@pytest.mark.parametrize(
    ("with_null", "without"),
    [
        ({"loss": {"B": [[1e-4]], "B0": None, "B00": None}}, {"loss": {"B": [[1e-4]]}}),
        ({"format": None}, {}),
        ({"pollutants": {"CO2": None}}, {}),
        ({"units": [unit("A", emissions={"CO2": None})]}, {}),
    ],
)
def test_a_key_that_is_null_counts_as_left_out(with_null, without):
    data = {"demand_mw": 50, "units": [unit("A")]}
    assert case_from_dict(data | with_null) == case_from_dict(data | without)
