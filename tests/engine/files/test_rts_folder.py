"""RTS-GMLC's folder: a tiny one of the same layout, and the real one where it is present."""

import pytest

from engine import InputError, load_case
from engine.files.importing import finish, read_case_data
from engine.files.reading import Answers, Reading
from engine.files.sources import sources_at
from tests.support import OUTSIDE, needs_outside

HOURS = range(48)
SERIES = "../timeseries_data_files"
TABLES = {
    "gen.csv": """GEN UID,Bus ID,Category,Fuel,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,\
Ramp Rate MW/Min,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,HR_avg_0,HR_incr_1,\
HR_incr_2,Pump Load MW,Storage Roundtrip Efficiency
1_CT_1,1,Gas CT,NG,400,100,1,2,5,3,0.25,0.5,1,10000,8000,8500,0,0
3_CT_1,3,Gas CT,NG,200,50,1,2,5,3,0.25,0.5,1,12000,9000,9500,0,0
2_HYDRO_1,2,Hydro,Hydro,50,0,0,0,50,0,1,0,0,3412,0,0,0,0
2_WIND_1,2,Wind,Wind,80,0,0,0,80,0,0,0,0,0,0,0,0,0
3_STORAGE_1,3,Storage,Storage,20,0,0,0,20,0,0,0,0,0,0,0,20,81
3_SYNC_COND_1,3,Sync_Cond,Sync_Cond,0,0,0,0,0,0,0,0,0,0,0,0,0,0
""",
    "bus.csv": "Bus ID,MW Load,Area\n1,30,1\n2,10,1\n3,70,2\n",
    "branch.csv": "UID,From Bus,To Bus,X,Cont Rating\nA1,1,2,0.1,300\nA2,2,3,0.1,200\n",
    "dc_branch.csv": "UID,From Bus,To Bus,MW Load\nDC1,1,3,25\n",
    "storage.csv": """GEN UID,Storage,Max Volume GWh,Initial Volume GWh,Inflow Limit GWh,position
3_STORAGE_1,3_HEAD_STORAGE,0.06,0.03,0.1,head
2_HYDRO_1,2_RESERVOIR,1,0.5,0.2,head
""",
    "reserves.csv": """Reserve Product,Timeframe (sec),Requirement (MW),Eligible Regions,\
Eligible Device SubCategories,Direction
Spin_Up_R1,600,12,1,"(Gas CT,Wind)",Up
Reg_Down,300,7,"(1,2)",(Gas CT),Down
Flex_Up,1200,30,"(1,2)","(Gas CT,Wind)",Up
""",
    "timeseries_pointers.csv": f"""Simulation,Category,Object,Parameter,Scaling Factor,Data File
DAY_AHEAD,Area,1,MW Load,40,{SERIES}/Load/DAY_AHEAD_load.csv
DAY_AHEAD,Area,2,MW Load,70,{SERIES}/Load/DAY_AHEAD_load.csv
DAY_AHEAD,Generator,2_WIND_1,PMax MW,80,{SERIES}/WIND/DAY_AHEAD_wind.csv
DAY_AHEAD,Generator,2_HYDRO_1,PMax MW,50,{SERIES}/HYDRO/DAY_AHEAD_hydro.csv
DAY_AHEAD,Generator,2_HYDRO_1,PMin MW,50,{SERIES}/HYDRO/DAY_AHEAD_hydro.csv
DAY_AHEAD,Generator,1_CT_1,Fuel Price,1,{SERIES}/Fuel/DAY_AHEAD_gas.csv
DAY_AHEAD,Reserve,Reg_Down,Requirement,1,{SERIES}/Reserves/DAY_AHEAD_down.csv
REAL_TIME,Area,1,MW Load,40,{SERIES}/Load/REAL_TIME_load.csv
""",
}


def hourly(headers, cells):
    rows = (f"2020,2,{28 + n // 24},{n % 24 + 1},{cells(n)}\n" for n in HOURS)
    return f"Year,Month,Day,Period,{headers}\n{''.join(rows)}"


@pytest.fixture
def folder(tmp_path):
    day = ",".join(str(hour) for hour in range(1, 25))
    files = TABLES | {
        f"{SERIES}/Load/DAY_AHEAD_load.csv": hourly("1,2", lambda n: f"{200 + 4 * n},100"),
        f"{SERIES}/WIND/DAY_AHEAD_wind.csv": hourly("2_WIND_1", lambda n: n),
        f"{SERIES}/Hydro/DAY_AHEAD_hydro.csv": hourly("2_HYDRO_1", lambda n: 9),
        f"{SERIES}/Reserves/DAY_AHEAD_down.csv": (
            f"Year,Month,Day,{day}\n2020,2,28,{day}\n2020,2,29,{day}\n"
        ),
    }
    for name, text in files.items():
        path = (tmp_path / "RTS_Data" / "SourceData" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return tmp_path


def part_of(folder, start, periods):
    reading = Reading(Answers(start=start, periods=periods))
    return finish(read_case_data(sources_at(folder), reading), reading)


@pytest.mark.parametrize("inside", [".", "RTS_Data", "RTS_Data/SourceData"])
def test_the_folder_opens_with_its_series_network_stores_and_reserves(folder, inside):
    case = load_case(folder / inside)
    assert (case.start_time, case.periods) == ("2020-02-28T00:00", 48)
    assert case.network.loads_mw[1].tolist() == pytest.approx([153, 51, 100])
    gas, _, hydro, wind, battery = case.units
    assert (gas.ramp_up_mw, case.fuel("NG").price) == (300, 3)
    assert gas.curve[0].cost[:2] == pytest.approx((3 * (1000 - 800), 3 * 8))
    assert (wind.available_mw, wind.required_mw) == (tuple(HOURS), None)
    assert hydro.available_mw == hydro.required_mw == (9,) * 48
    assert hydro.storage is None
    assert (battery.storage.capacity_mwh, battery.storage.inflow_mw) == (60, None)
    assert (len(case.lines), case.links[0].min_mw, case.links[0].max_mw) == (2, -25, 25)
    spin, down, flex = case.reserves
    assert flex.mw == 30 + 12
    assert (spin.minutes, spin.mw, spin.units) == (10, 12, ("1_CT_1", "2_WIND_1"))
    assert (down.kind, down.mw[23:26], down.units) == ("down", (24, 1, 2), ("1_CT_1", "3_CT_1"))
    for words in ("2_HYDRO_1", "DC1", "REAL_TIME", "Fuel Price of 1_CT_1"):
        assert words in " ".join(case.left_out)


def test_a_part_is_taken_by_its_date(folder):
    case = part_of(folder, "2020-02-29", 2)
    assert (case.demand_mw, case.units[3].available_mw) == ((396, 400), (24, 25))
    assert case.reserves[1].mw == (1, 2)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("28,3,2\n", "28,3,calm\n", 'line 4: 2_WIND_1 must be a number, not "calm"'),
        ("2020,2,28,3,2\n", "", "line 4: period 3 of 2020-02-28 should come next"),
        ("2020,2,29,24,47\n", "", "has 47 periods from 2020-02-28, 24 a day, but other"),
        ("2_WIND_1", "Wind", 'has no column "2_WIND_1"'),
    ],
)
def test_a_fault_in_a_series_is_named(folder, old, new, words):
    path = folder / "RTS_Data/timeseries_data_files/WIND/DAY_AHEAD_wind.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        load_case(folder)


def test_a_missing_series_is_named(folder):
    (folder / "RTS_Data/timeseries_data_files/WIND/DAY_AHEAD_wind.csv").unlink()
    with pytest.raises(InputError, match=r"line 4: .*DAY_AHEAD_wind.csv\" is missing"):
        load_case(folder)


@needs_outside
@pytest.mark.slow
def test_the_real_folder_agrees_with_the_case_that_was_made_from_it():
    case = part_of(OUTSIDE / "rts_gmlc", "2020-07-05", 336)
    made = load_case(OUTSIDE.parent / "cases" / "rts_fortnight_lines.json")
    assert case.network.loads_mw == pytest.approx(made.network.loads_mw, abs=1e-3)
    assert (len(case.lines), case.links, len(case.reserves)) == (120, made.links, 7)
    for theirs in load_case(OUTSIDE.parent / "cases" / "rts_reserves.json").reserves:
        ours = next(rule for rule in case.reserves if rule.name == theirs.name)
        assert ours.mw[24:72] == pytest.approx(theirs.mw)
        assert set(ours.units) - {"212_CSP_1"} == set(theirs.units)
    units = {unit.name: unit for unit in case.units}
    for theirs in made.units:
        ours = units.pop(theirs.name)
        assert (ours.available_mw, ours.required_mw) == (theirs.available_mw, theirs.required_mw)
        assert ours.bus == theirs.bus
        assert ours.cost_to_start(10_000) == pytest.approx(theirs.cost_to_start(10_000))
    assert units.keys() == {"212_CSP_1", "313_STORAGE_1"}
    assert max(units["212_CSP_1"].storage.inflow_mw) > 200
