import io
import zipfile
from dataclasses import replace

import pytest
from hypothesis import example as known
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError, case_from_dict, load_case, solve
from engine.files.reading import Question
from engine.files.tables.cells.equation import parse_equation
from engine.files.tables.cells.numbers import to_number, to_zones
from tests.support import (
    OUTSIDE,
    attached,
    command,
    damaged,
    make,
    needs_outside,
    read,
    unit,
    workbook,
)

TABLE = (
    "Name,Pmin,Pmax,a,b,c,Zones\nZürich,100,1200,500,8.5,0.002,185-225\nG2,50,300,200,9.25,0.01,\n"
)
FLEET = (
    unit("Zürich", 100, 1200, [500, 8.5, 0.002], zones_mw=[[185, 225]]),
    unit("G2", 50, 300, [200, 9.25, 0.01]),
)
EUROPEAN = TABLE.replace(",", ";").replace(".", ",")


def in_money(case):
    """With any fuel multiplied out, and its name forgotten."""
    if not case.fuels:
        return case
    units = (replace(one.with_fuel_in_costs(), fuel="", fuel_prices=()) for one in case.units)
    return replace(case, units=tuple(units), fuels=())


FORMS = {
    **{
        name: TABLE.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "windows lines": TABLE.replace("\n", "\r\n"),
    "old mac lines": TABLE.replace("\n", "\r"),
    "tabs": TABLE.replace(",", "\t"),
    "padded": TABLE.replace(",", " ,  "),
    "decimal comma": EUROPEAN.replace("1200", "1.200"),
    "grouped by spaces": EUROPEAN.replace("1200", "1\u202f200"),
    "grouped by commas": TABLE.replace("1200", '"1,200"'),
    "declared separator": "sep=;\n" + EUROPEAN,
    "title, gaps and total": "Our fleet, 2024\n\n"
    + TABLE.replace("\nG2", "\n,,,\nG2")
    + "Total,150,1500\nSource: the yearbook",
    "stale total and average": TABLE + "Total,150,1450,700,17.75,0.012\nAverage,75,750,350,9,0.006",
    "total without label": TABLE + ",150,1500,,,,",
    "other spellings": TABLE.replace(
        "Name,Pmin,Pmax,a,b,c,Zones", "UNIT,P min (MW),max_p_mw,c0,c1,c2,POZ"
    ),
    "row of units": TABLE.replace("Zones\n", "Zones\n,MW,MW,$/h,$/MWh,$/MW²h,MW\n"),
    "quadratic first": TABLE.replace("a,b,c", "c,b,a"),
    "gigawatts": TABLE.replace("Pmax", "Pmax (GW)").replace("1200", "1.2").replace("300", "0.3"),
    "equations": "name,pmin,pmax,cost,zones\n"
    "Zürich,100,1200,500+8.5P+.002P^2,[185 225] [0 0]\n"
    "G2,50,300,0.01*P**2 + 9.25*P + 200,-",
    "heat rates": "name,pmin,pmax,heat rate,fuel price,zones\n"
    "Zürich,100,1200,250+4.25P+.001P²,2,185–225\n"
    "G2,50,300,200+9.25P+0.01P^2,1,",
    "zone columns": "name,pmin,pmax,a,b,c,zone 1 low,zone 1 high,zone 2 low,zone 2 high\n"
    "Zürich,100,1200,500,8.5,0.002,185,210,200,225\n"
    "G2,50,300,200,9.25,0.01,0,0,,",
    "zones below": TABLE.replace("185-225", "")
    + "\nProhibited zones\nUnit,From,To\nzürich,185,225\n",
    "workbook": workbook(
        Notes=[["Read me"]],
        Fleet=[
            ["Fleet"],
            [],
            [None, "Unit", "Pmin", "Pmax", "a", "b", "c"],
            [None, "Zürich", 100, "1200", 500, 8.5, 0.002],
            [None, "G2", 50, 300, 200, 9.25, 0.01],
        ],
        Zones=[["Unit", "Min", "Max"], ["Zürich", 185, 225]],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_is_saved(form):
    assert in_money(read(FORMS[form])[0]) == make(400, *FLEET)


def test_what_was_assumed_or_left_out_is_said():
    notices = " ".join(read("Pmax,a,b,c,Owner\n100,0.002,8,500,Us")[1])
    assert all(
        words in notices for words in ("a·P² + b·P + c", '"Owner"', "no names", "minimum is 0")
    )


@pytest.mark.parametrize(
    ("content", "answer", "given_answer", "first_unit"),
    [
        ("pmax,a,b,c\n100,1,8,2", "cost_order", "quadratic-first", unit("G1", cost=[2, 8, 1])),
        ("100,8,1\n200,9,1", "columns", ("pmax", "c1"), unit("G1", cost=[0, 8])),
        (
            "pmax,c1,c2,c3\n100,5,8,0.1",
            "columns",
            ("pmax", "c0", "c1", "c2"),
            unit("G1", cost=[5, 8, 0.1]),
        ),
        ("pmax;c1\n1.200;8", "decimal", "comma", unit("G1", 0, 1200, [0, 8])),
        ("pmax,c1,fuel price\n100,8,2", "fuel_price", "multiply", unit("G1", cost=[0, 16])),
        (
            "pmax,c1,ramp_upp\n100,8,5",
            "column",
            ("ramp_upp=ramp up",),
            unit("G1", cost=[0, 8], ramp_up_mw=5),
        ),
        (
            "name,pmax,c1\nКострома,100,8".encode("cp1251"),
            "encoding",
            "cp1251",
            unit("Кострома", cost=[0, 8]),
        ),
        (
            "name,pmax,c1\nŁódź,100,8".encode("cp1250"),
            "encoding",
            "cp1250",
            unit("Łódź", cost=[0, 8]),
        ),
    ],
)
def test_what_is_open_is_asked_and_not_guessed(content, answer, given_answer, first_unit):
    with pytest.raises(Question) as asked:
        read(content)
    assert asked.value.answer == answer
    case = in_money(read(content, **{answer: given_answer})[0])
    assert case.units[0] == make(1, first_unit).units[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,pmax,c0,c1\nG1,1,200,500,8", "Line 2 has 5 cells"),
        ("name,pmax,cost\nG1,100,__import__('os')", "Line 2: the equation"),
        ("name,pmax,c1,zones\nG1,100,8,10-20-30", "zones"),
        ("name,pmax,c0,c1\nG1,100,5,n/a", "must be a number"),
        ("name;pmax;c1;zones\nG1;100;8;20-30; 40-50", "5 cells"),
        ("name,pmax,c1,Forbidden ranges\nG1,100,8,20-30", '"Forbidden ranges" hold'),
        ("name,pmax (pu),c1\nG1,1,8", "must be in MW"),
        ("name,pmax,c1\nG1,100,8\nG2,,9", "G2: maximum"),
        (workbook(Units=[["name", "pmax", "c0", "c1"], ["G1", 100, "=2*250", 8]]), "=2"),
        (b"\xd0\xcf\x11\xe0", "xlsx"),
        ("", "empty"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused_with_the_cause(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_a_huge_table_is_refused_from_its_first_rows():
    rows = "".join(f"G{n},100,8\n" for n in range(9000))
    with pytest.raises(InputError, match="5,000 units"):
        read(f'name,pmax,c1\n{rows}"never reached,1,2,3,4\n,,')


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(51_000_000))
    with pytest.raises(InputError, match="50 MB"):
        read(buffer.getvalue())


@pytest.mark.parametrize(
    ("text", "decimal", "zones"),
    [
        ("185-225; 305-335", None, [[185, 225], [305, 335]]),
        ("(185,225),(305,335)", None, [[185, 225], [305, 335]]),
        ("185,5-225,5", "comma", [[185.5, 225.5]]),
        ("185,5-225,5", None, [[185.5, 225.5]]),
        ("185-225,305-335", "point", [[185, 225], [305, 335]]),
        ("-20 to -5", None, [[-20, -5]]),
        ("1,100-1,200", "point", [[1100, 1200]]),
    ],
)
def test_zones_in_a_cell(text, decimal, zones):
    assert to_zones(text, decimal) == zones


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("0.0001,0.00002\n0.00002,0.0003\n0.01,0.02\n0.5", {}),
        (",B,A\nB,0.0003,0.00002\nA,0.00002,0.0001\nB0,0.02,0.01\nB00,0.5", {}),
        ("A,B,Unit,Remark\n1e-4,2e-5,A,ok\n2e-5,3e-4,B,\n1,1,Total\n.01,.02,B0\n.5,,B00", {}),
        ("Per unit on 100 MVA\n0.01,0.002\n0.002,0.03\nB0,0.01,0.02\nB00,0.005", {}),
        ("0.01\t0.002\n0.002\t0.03\n0.01\t0.02\n0.005", {"loss_base": 100}),
    ],
)
def test_a_loss_matrix_in_any_order_and_scale(text, answers):
    loss = case_from_dict(attached("losses", text, **answers)).loss
    assert [*loss.b_per_mw.flat, *loss.b0, loss.b00_mw] == pytest.approx(
        [1e-4, 2e-5, 2e-5, 3e-4, 0.01, 0.02, 0.5]
    )


@pytest.mark.parametrize(
    "text",
    [
        "700.5,750,850",
        "700.5\n750\n850",
        "700,5\n750\n850",
        "Load (MW)\n700,5\n750,0\n850,0",
        "1,700.5\n2,750\n3,850",
        "Hour,Demand\n(h),(GW)\n1,0.7005\n2,0.75\n3,0.85",
        "Hour;1;2;3\nDemand;700,5;750;850",
        "00:00\t01:00\t02:00\n700.5\t750\t850",
        "time,MW\n2024-01-01 23:00,700.5\n2024-01-02 00:00,750\n2024-01-02 01:00,850\nTotal,2300.5",
    ],
)
def test_a_profile_as_a_row_or_a_column_with_or_without_times(text):
    assert attached("profile", text)["demand_mw"] == pytest.approx([700.5, 750, 850])


def test_a_profile_gives_its_reserve_and_its_period_length():
    data = attached("profile", "Time,Reserve,Demand\n11:30 AM,5,70\n12:00 PM,6,80")
    assert (data["demand_mw"], data["reserve_mw"], data["period_hours"]) == ([70, 80], [5, 6], 0.5)


MATPOWER = """function mpc = tiny
mpc.bus = [ 1 3 60.5 0;  % it's a comment
    2 1 39.5 0 ];
mpc.gen = [
    1 0 0 Inf -Inf 1 100 1 80 -10
    1 0 0 0 0 1 100 0 50 0;
    2 0 0 0 0 1 100 1 ...
      90 10;
];
%{
mpc.gen(1, 9) = 0;
%}
mpc.gencost = [
    2 0 0 5 0 0 0.01 10 7 0;
    2 0 0 2 99 1 0 0 0 0;
    1 0 0 3 10 100 50 500 90 1300;
    2 0 0 1 0; 2 0 0 1 0; 2 0 0 1 0;
];
mpc.gen_name = {'North; 5%' 'CT'; 'O''Neil' 'ST'; 'South' 'CC'};
mpc.branch(:, 3) = 0;
"""


def test_a_matpower_case_is_read_as_data():
    case, notices = read(MATPOWER)
    pieces = [
        {"from_mw": 10, "to_mw": 50, "cost": [0, 10]},
        {"from_mw": 50, "to_mw": 90, "cost": [-500, 20]},
    ]
    units = (
        unit("North; 5%", -10, 80, [7, 10, 0.01]),
        unit("O'Neil", 0, 50, [1, 99], online=False),
        unit("South", 10, 90, cost_pieces=pieces),
    )
    assert case == make(100, *units, name="tiny")
    assert "network is not modelled" in notices[0]


@pytest.mark.parametrize(
    "code",
    [
        "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;",
        "mpc = scale_load(2, mpc);",
        "mpc.gen = [mpc.gen; 1];",
        "mpc.gen(2,:) = [];",
    ],
)
def test_matpower_code_that_changes_a_table_is_refused_by_line(code):
    with pytest.raises(InputError, match="Line 21"):
        read(MATPOWER + code)


@needs_outside
@pytest.mark.parametrize(
    ("name", "demand_mw", "online", "cost"),
    [
        ("pglib_opf_case24_ieee_rts.m", None, 33, 61_001.2403),
        ("pglib_opf_case118_ieee.m", None, 54, 93_026.7295),
        ("pglib_opf_case793_goc.m", None, 97, 253_545.5376),
        ("pglib_opf_case1354_pegase.m", None, 260, 1_173_590.6270),
        ("RTS_GMLC.m", None, 96, 225_806.0714),
        ("minpower_heat_rates.csv", 500, 3, 4_865.1747),
        ("minpower_equations.csv", 100, 2, 2_962.3041),
    ],
)
def test_other_peoples_files_give_their_known_costs(name, demand_mw, online, cost):
    case = load_case(OUTSIDE / name, demand_mw=demand_mw)
    assert (len(case.online), solve(case).cost) == (online, pytest.approx(cost, abs=0.01))


@needs_outside
def test_the_headerless_fleet_is_asked_about_and_takes_its_profile():
    units, columns = OUTSIDE / "u10_units.csv", ("--columns", "pmax,pmin,c0,c1,c2")
    asked = command("solve", units, "--demand", 1500)
    assert (asked.code, "--columns" in asked.err) == (2, True)
    assert command("solve", units, "--demand", 1500, *columns, "--json").json[
        "cost"
    ] == pytest.approx(33_382.9392, abs=0.01)
    assert (
        command("solve", units, "--profile", OUTSIDE / "u10_demand.csv", *columns, "--json").json[
            "status"
        ]
        == "feasible"
    )


@settings(max_examples=1200)
@given(
    damaged([*FORMS.values(), MATPOWER, MATPOWER, '{"demand_mw": 1, "units": []}']) | st.binary()
)
def test_any_bytes_give_a_case_or_a_message(content):
    try:
        assert read(content)[0].units
    except InputError as error:
        assert str(error)


@settings(max_examples=500)
@given(
    st.sampled_from(["zones", "losses", "profile"]),
    damaged(
        [
            "unit,low,high\nA,1,2",
            ",A,B\nA,1,2\nB,3,4\nB0,1,2",
            "t,load\n1:00,5\n2:00,6",
            "1,2,3\n7,8,9",
        ]
    ),
)
def test_any_bytes_attach_or_give_a_message(kind, content):
    try:
        assert len(case_from_dict(attached(kind, content)).units) >= 2
    except InputError as error:
        assert str(error)


@given(st.integers(-(10**10), 10**10), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_read_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert to_number(text, None) == cents / 100


@given(st.lists(st.floats(-1e6, 1e6), min_size=4, max_size=4))
@known([1.234, 0, -1e-7, 0])
def test_an_equation_reads_back(terms):
    assert (
        parse_equation(" + ".join(f"{term!r}*P^{power}" for power, term in enumerate(terms)))
        == terms
    )


def test_a_row_of_measures_may_repeat_the_headers_own(tmp_path):
    path = tmp_path / "units.csv"
    path.write_text("Unit,Pmin (MW),Pmax (MW),c1\n,MW,MW,$/MWh\nA,10,90,20\n", "utf-8")
    assert load_case(path, demand_mw=50).units[0].p_max_mw == 90
