"""One case, written in any measures, reads back the same."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.files.reading import Question
from tests.support import read

GJ_PER_MBTU = 1.05505585262
POWER = {"MW": 1, "kW": 1e3, "GW": 1e-3, "MWe": 1, "megawatts": 1}
PER_MWH = {
    "$/MWh": 1,
    "cents/kWh": 0.1,
    "$/kWh": 1e-3,
    "mills/kWh": 1,
    "USD per MWh": 1,
    "k$/GWh": 1,
}
# Each header's value in our measures, and so many of each other measure in one of ours.
COLUMNS = {
    "Pmax": (400, POWER),
    "Pmin": (100, POWER | {"%": 1 / 4, "pu": 1 / 400, "% of capacity": 1 / 4}),
    "Ramp up": (
        120,
        {"MW/h": 1, "MW/min": 1 / 60, "kW/s": 1 / 3.6, "%/min": 1 / 240, "MW/15min": 0.25},
    ),
    "No-load cost": (300, {"$/h": 1, "$/day": 24, "k$/h": 1e-3, "$/min": 1 / 60}),
    "Heat rate": (
        9,
        {
            "MBtu/MWh": 1,
            "Btu/kWh": 1e3,
            "GJ/MWh": GJ_PER_MBTU,
            "kJ/kWh": 1e3 * GJ_PER_MBTU,
            "kcal/kWh": 1e3 * GJ_PER_MBTU / 4.1868,
        },
    ),
    "Fuel price": (
        2,
        {"$/MMBtu": 1, "$/GJ": 1 / GJ_PER_MBTU, "cents/therm": 10, "$/MWh_th": 3.6 / GJ_PER_MBTU},
    ),
    "Variable O&M": (3, PER_MWH),
    "Min up time": (3, {"h": 1, "min": 60, "days": 1 / 24}),
    "Start cost": (800, {"$": 1, "k$": 1e-3, "$/MW": 1 / 400, "$/start": 1}),
}
STYLES = ("{} ({})", "{} [{}]", "{}, {}", "{} in {}")


@pytest.mark.slow
@settings(max_examples=300)
@given(st.data(), st.sampled_from([5, 15, 30, 60]), st.sampled_from(STYLES), st.booleans())
def test_a_case_in_random_measures_reads_back(data, minutes, style, is_newest_first):
    headers, cells = ["Name"], ["A"]
    for label, (value, measures) in data.draw(st.permutations(list(COLUMNS.items()))):
        measure = data.draw(st.sampled_from(list(measures)))
        headers.append(style.format(label, measure))
        cells.append(f"{value * measures[measure]:.12e}")
    hours = minutes / 60
    measure, scale = data.draw(
        st.sampled_from([*POWER.items(), ("MWh", hours), ("kWh", 1e3 * hours)])
    )
    rows = [
        f"2026-03-14 {n * minutes // 60:02}:{n * minutes % 60:02}\t{load_mw * scale:.12e}"
        for n, load_mw in enumerate((200, 210, 230))
    ]
    profile = [f"Time\t{style.format('Load', measure)}", *rows[:: -1 if is_newest_first else 1]]
    case, _ = read("\t".join(headers) + "\n" + "\t".join(cells), "\n".join(profile))
    unit = case.units[0].with_fuel_in_costs()
    assert [*case.demand_mw, case.period_hours] == pytest.approx([200, 210, 230, hours])
    figures = [unit.p_min_mw, unit.p_max_mw, unit.ramp_up_mw, *unit.cost, unit.min_up_hours]
    assert [*figures, unit.start_cost] == pytest.approx([100, 400, 120 * hours, 300, 21, 3, 800])


@pytest.mark.parametrize(
    "header",
    [
        "Cost ($/barrel)",
        "Marginal cost ($/t)",
        "Price (groats/MWh)",
        "Price ($/MWh x 100)",
        "Marginal cost (MW)",
    ],
)
def test_a_measure_that_is_unknown_or_does_not_fit_is_a_question(header):
    table = f"Name,Pmax,{header}\nA,500,20"
    with pytest.raises(Question):
        read(table)
    assert read(table, column=(f"{header}=c1:cents/kWh",))[0].units[0].cost == (0, 200)
