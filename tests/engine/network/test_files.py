"""Links, emergency limits and security, in and out of files."""

import json
import shutil
from dataclasses import replace

import pytest

from engine import InputError, case_from_dict, case_to_dict, load_case, save_case, solve
from engine.files.reading import Question
from engine.locations import EXAMPLES
from tests.support import DATA, OUTSIDE, command, example, needs_outside, read

DAY, FIVE = EXAMPLES / "islands_day.json", EXAMPLES / "five_buses.json"
UNITS, BUSES = "Unit,Bus,Pmax,Price\nCheap,1,500,10\nDear,2,500,30", "Bus,Load (MW)\n1,100\n2,300"


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize("secured", ["all", ("North-East",), ()])
def test_a_case_is_saved_whole(tmp_path, suffix, secured):
    case = replace(example("islands_day"), secure_against=secured)
    case = case.with_line(0, emergency_limit_mw=600.0).with_link(1, online=False)
    for one in (case, replace(case, lines=(), links=(), secure_against=())):
        save_case(one, tmp_path / f"case.{suffix}")
        assert load_case(tmp_path / f"case.{suffix}") == one


def test_only_a_case_that_needs_it_has_format_3():
    case = example("five_buses")
    cases = case, case.with_line(0, emergency_limit_mw=1.0), replace(case, secure_against="all")
    assert [case_to_dict(one)["format"] for one in cases] == [2, 3, 3]


@pytest.mark.parametrize("name", ["report.csv", "report.xlsx", "result.json"])
def test_check_reads_the_links_flows_back(tmp_path, name):
    solved = command(
        "solve", DAY, "--secure", "--json", "--csv", tmp_path / name.replace("json", "csv")
    )
    (tmp_path / "result.json").write_text(solved.out, "utf-8")
    checked = command("check", DAY, "--secure", tmp_path / name, "--json")
    assert (checked.code, checked.json["cost"]) == (0, pytest.approx(solved.json["cost"]))
    assert len(checked.json["link_flows_mw"][0]) == 2


def test_violations_name_the_link_the_island_and_the_loss(tmp_path):
    data, path = command("solve", DAY, "--json").json, tmp_path / "dispatch.json"
    data["link_flows_mw"][0][0] = 70
    path.write_text(json.dumps(data), "utf-8")
    found = command("check", DAY, path, "--json").json["violations"]
    assert {"kind": "link", "unit": None, "period": 1, "mw": 10, "link": "Cable"} in found
    assert {one.get("island") for one in found if one["kind"] == "balance"} == {"North", "Isle"}
    path.write_text(command("solve", FIVE, "--json").out, "utf-8")
    (worst,) = command("check", FIVE, path, "--secure", "3", "--json").json["violations"]
    assert (worst["kind"], worst["line"], worst["lost"]) == ("outage", "L6", "L3")
    assert worst["mw"] == pytest.approx(226.5, abs=0.1)


def test_a_secure_result_says_what_each_pair_costs_and_what_was_passed_over():
    said = command("solve", FIVE, "--secure").out
    assert "The outage of L3 would take L6 just to its limit of 240 MW" in said
    assert "N-1 secure against the outage of any one of 6 lines" in said
    ring = EXAMPLES / "zones_on_24_buses.json"
    assert command("solve", ring, "--secure", "L11", "--json").json["outages_passed_over"] == [
        "L11"
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"to": "Nowhere"}, 'Link Cable: no bus is called "Nowhere"'),
        ({"efficiency": 97}, "such as 0.97"),
        ({"min_mw": -5}, "carries power one way"),
        ({"min_mw": 61}, "above maximum"),
        ({"name": "Bypass"}, "duplicate name"),
    ],
)
def test_a_faulty_link_is_named(changes, words):
    data = case_to_dict(example("islands_day"))
    data["links"][0] |= changes
    with pytest.raises(InputError, match=words):
        case_from_dict(data)


@pytest.mark.parametrize(
    ("case", "flags", "words"),
    [
        (FIVE, ["--secure", "L9"], 'is called "L9"'),
        (FIVE, ["--secure", "--ignore-lines"], "needs the lines"),
        (EXAMPLES / "gaing_6.json", ["--secure"], "but has none"),
    ],
)
def test_security_that_cannot_be_meant_is_refused(case, flags, words):
    ran = command("solve", case, *flags)
    assert (ran.code, words in ran.err) == (2, True)


@pytest.mark.parametrize(
    "links",
    [
        "Link,From,To,Min (MW),Max (MW),Efficiency\nK,1,2,0,100,0.95",
        "DC line,From bus,To bus,Capacity (GW),Efficiency (%)\nK,1,2,0.1,95",
        "From Bus,To Bus,Limit (MW),Efficiency\n1,2,100,95%",
        "Name,From,To,Pmin,Pmax,Efficiency\nK,1,2,-100,100,0.95",
        "Link,From,To,Capacity (MW),Losses (%),Direction\nK,2,1,100,5,both",
        "Link,From,To,Max MW,Efficiency,Bidirectional\nK,2,1,100,0.95,yes",
        "Link,From,To,Forward (MW),Reverse (MW),Loss %\nK,2,1,10,100,5",
        "Link,From,To,Min flow (MW),Max flow (MW),Losses\nK,2,1,-100,100,5%",
        "Link,From,To,Type,Rating,Efficiency\nK,2,1,Bidirectional,100,95",
        "HVDC;From;To;Pmin;Pmax;Efficiency\nK;2;1;-100;100;0,95",
    ],
)
def test_a_table_of_links(links):
    case, _ = read(UNITS, BUSES, links)
    assert (solve(case).outputs_mw, case.left_out) == (pytest.approx([200, 205]), ())


@pytest.mark.parametrize("header", ["Emergency rating (MVA)", "RATE_C", "STE Rating"])
def test_a_column_of_emergency_ratings(header):
    case, _ = read(UNITS, BUSES, f"From,To,X,Rating,{header}\n1,2,0.1,120,150\n1,2,0.1,120,0")
    assert [line.emergency_limit_mw for line in case.lines] == [150, None]
    assert solve(replace(case, secure_against=("L2",))).outputs_mw == pytest.approx([250, 150])


@pytest.mark.parametrize(
    "headers",
    [
        "Normal (MW),Emergency (MW)",
        "Continuous rating,LTE (MVA)",
        "Rate A,Rate B",
        "Pre-fault rating,Post-fault rating",
        "Summer Normal (MVA),Summer Emergency (MVA)",
    ],
)
def test_the_usual_pairs_of_ratings(headers):
    case, _ = read(UNITS, BUSES, f"From,To,X,{headers},Status\n1,2,0.1,120,150,closed")
    assert (case.lines[0].limit_mw, case.lines[0].emergency_limit_mw, case.left_out) == (
        120,
        150,
        (),
    )


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("From,To,X,Rating (A)\n1,2,0.1,656", "amperes"),
        ("From,To,Type,X,Rating\n1,2,AC,0.1,90\n1,2,HVDC,0.01,50", "DC links among the lines"),
    ],
)
def test_lines_that_would_be_misread_are_not(lines, words):
    with pytest.raises(InputError, match=words):
        read(UNITS, BUSES, lines)


def test_an_emergency_limit_under_the_usual_one_gets_a_note():
    _, notices = read(UNITS, BUSES, "From,To,X,Rating,Emergency rating\n1,2,0.1,150,1.2")
    assert any("1.2 MW is under its usual limit" in one for one in notices)


def test_a_probable_limit_under_an_unknown_header_is_asked_about():
    with pytest.raises(Question) as asked:
        read(UNITS, BUSES, "From,To,X,Winter (MVA)\n1,2,0.1,120")
    case, _ = read(
        UNITS, BUSES, "From,To,X,Winter (MVA)\n1,2,0.1,120", column=(*asked.value.choices,)[:1]
    )
    assert case.lines[0].limit_mw == 120


def test_secure_may_be_repeated_and_check_says_when_it_is_left_off(tmp_path):
    said = command(
        "solve", FIVE, "--secure", "L2", "--secure", "L3", "--csv", tmp_path / "a.csv"
    ).out
    assert "any one of 2 lines" in said
    assert "40.00 $/h for all that fill it" in said
    assert "security is not checked" in command("check", FIVE, tmp_path / "a.csv").err


def test_matpowers_dc_losses_and_emergency_ratings(tmp_path):
    text = (DATA / "imports" / "dc_fed_bus.m").read_text("utf-8")
    text = text.replace("100 0 0 0 0 0 0;", "100 0 0 0 0 5 0.1;").replace(
        "0.1 0 0 0 0", "0.1 0 150 160 170"
    )
    (tmp_path / "case.m").write_text(text, "utf-8")
    case = load_case(tmp_path / "case.m", network=True)
    assert (case.lines[0].emergency_limit_mw, case.left_out) == (170, ())
    assert solve(case).outputs_mw == pytest.approx([50 + (40 + 5) / 0.9])


def test_a_pypsa_link_to_another_carrier_is_left_out_and_named(tmp_path):
    folder = shutil.copytree(DATA / "imports" / "pypsa_link_only", tmp_path / "folder")
    assert load_case(folder).left_out == ()
    (folder / "buses.csv").write_text("name,carrier\na,AC\nb,heat\n", "utf-8")
    case = load_case(folder)
    assert (case.links, '"k" in links.csv' in case.left_out[0]) == ((), True)


@needs_outside
def test_the_rts_tables_open_as_one_case_with_their_network(tmp_path):
    folder = shutil.copytree(OUTSIDE / "rts_tables", tmp_path / "rts")
    shutil.copy(OUTSIDE / "rts_gen.csv", folder)
    case = load_case(folder)
    assert (len(case.buses), len(case.lines), case.lines[0].emergency_limit_mw) == (73, 120, 200)
    assert "branch.csv" not in " ".join(case.left_out)
    assert solve(case).status in ("feasible", "optimal")


@needs_outside
def test_the_german_day_opens_with_nothing_left_out():
    assert load_case(OUTSIDE / "scigrid_de").left_out == ()


@pytest.mark.sweep
@needs_outside
def test_the_german_day_costs_what_pypsa_finds():
    assert solve(load_case(OUTSIDE / "scigrid_de")).cost == pytest.approx(6_684_817.32, rel=1e-6)


def test_a_column_headed_mw_load_is_the_load_at_each_bus():
    units = "Name,Bus,Pmin,Pmax,Cost ($/MWh)\nA,1,0,500,10\n"
    buses = "Bus ID,MW Load\n1,30\n2,70\n"
    case, _ = read(units, buses, "From Bus,To Bus,X\n1,2,0.1\n")
    assert [bus.load_mw for bus in case.buses] == [30, 70]
