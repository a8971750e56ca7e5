"""Files as large as a year makes them. The limits are lowered, so that small ones will do."""

import pytest

import engine
from engine import InputError, limits
from engine.files.reading import Reading
from engine.files.reports import report
from engine.files.reports.dispatch import load_dispatch
from engine.files.tables.writing import save_table
from engine.model.validation.whole_case import case_from_dict
from tests.support import DATA, command

CASE = DATA / "formats" / "case_3_whole.json"
REPORT = DATA / "formats" / "report_3.csv"
DECISIONS = ("cost", "outputs_mw", "running", "stored_mwh", "bus_shed_mw", "link_flows_mw")
UNIT = {"name": "G", "p_min_mw": 0, "p_max_mw": 90, "cost": [0, 5]}


@pytest.fixture(scope="module")
def result():

    case = engine.load_case(CASE)
    return load_dispatch(REPORT, case, Reading()).checked(case)


@pytest.mark.parametrize("semicolons", [False, True])
@pytest.mark.parametrize("limit", ["FILE_BYTES", "TABLE_CELLS"])
def test_a_report_past_the_limits_is_checked(tmp_path, monkeypatch, result, limit, semicolons):
    engine.save_report(result, path := tmp_path / "report.csv", semicolons=semicolons)
    as_a_table = command("check", CASE, path, "--json").json
    monkeypatch.setattr(limits, limit, 100)
    ran = command("check", CASE, path, "--json")
    assert (ran.code, ran.err) == (0, "")
    assert [ran.json[key] for key in DECISIONS] == [as_a_table[key] for key in DECISIONS]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda lines: lines[:3], "lacks the output_mw of"),
        (lambda lines: [*lines[:2], *lines[1:]], "Line 3: .* appears twice"),
        (lambda lines: [lines[0], "x" + lines[1]], "Line 2: the case has no unit"),
        (lambda lines: [lines[0], lines[1].replace(",1,", ",99,", 1)], "Line 2: the period must"),
        (lambda lines: [lines[0], lines[1].replace(",1,", ",1,x", 1)], "Line 2: output_mw must"),
        (lambda lines: [lines[0], lines[1][:20]], "Line 2: it has"),
    ],
)
def test_a_damaged_long_report_is_refused_at_its_line(tmp_path, monkeypatch, result, edit, words):
    lines = REPORT.read_text("utf-8-sig").splitlines()
    (path := tmp_path / "report.csv").write_text("\n".join(edit(lines)), "utf-8")
    monkeypatch.setattr(limits, "TABLE_CELLS", 1)
    with pytest.raises(InputError, match=words):
        load_dispatch(path, result.case, Reading())


def test_a_report_too_long_for_a_workbook_is_refused_before_any_work(tmp_path, monkeypatch, result):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    monkeypatch.delattr(report, "UnitTables")
    with pytest.raises(InputError, match=r"too large for a workbook.*Save it as CSV"):
        engine.save_report(result, tmp_path / "report.xlsx")
    assert not list(tmp_path.iterdir())


def test_rows_are_written_as_they_come_and_a_failure_leaves_no_file(tmp_path):
    def rows():
        yield from [["a" * 100]] * 1000
        assert sum(file.stat().st_size for file in tmp_path.iterdir()) > 0
        raise InputError("Stopped.")

    with pytest.raises(InputError, match="Stopped"):
        save_table(tmp_path / "rows.csv", rows())
    assert not list(tmp_path.iterdir())


def test_a_series_too_wide_for_a_workbook_is_refused(tmp_path):
    prices = [1, 2] * 8200
    case = case_from_dict(
        {"demand_mw": prices, "units": [UNIT], "fuels": {"Gas": {"price": prices}}}
    )
    with pytest.raises(InputError, match=r"sheet Fuels needs 2 rows and 16,4\d\d columns"):
        engine.save_case(case, tmp_path / "case.xlsx")


def test_a_case_is_saved_only_if_it_can_be_opened_again(tmp_path, monkeypatch):
    case = case_from_dict({"demand_mw": [50] * 100, "units": [UNIT]})
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    engine.save_case(case, path := tmp_path / "case.json")
    assert engine.load_case(path) == case
    monkeypatch.setattr(limits, "JSON_BYTES", 200)
    with pytest.raises(InputError, match="could not be opened again"):
        engine.save_case(case, tmp_path / "other.json")
    with pytest.raises(InputError, match="larger than the limit"):
        engine.load_case(path)
