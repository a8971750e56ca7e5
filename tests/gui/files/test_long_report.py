"""The PDF of a long run."""

from engine import check
from gui.files.paper import Paper
from gui.files.printing import report_pdf
from tests.support import make, unit


def test_it_has_the_doubt_the_outages_the_peaks_time_and_whole_headers(qtbot, monkeypatch):
    said = []
    write = Paper.write

    def write_whole(paper, box, text, pixels, *align, bold=False):
        if paper.width_of([text], pixels, bold=bold) <= box.width() + 1:
            said.append(text)
        write(paper, box, text, pixels, *align, bold=bold)

    monkeypatch.setattr(Paper, "write", write_whole)
    monkeypatch.setattr(Paper, "paragraph", lambda paper, text, *_, **__: said.append(text))
    fuel = "Low-sulphur heavy fuel oil from the tank farm by the harbour"
    spare = unit("Spare", 0, 9, outages=[{"from": "2027-03-02T00:00", "to": "2027-03-04T00:00"}])
    loads_mw = [50] * 8 + [60]
    units = unit("A", 0, 100, fuel=fuel), spare
    case = make(loads_mw, *units, period_hours=24, start_time="2027-03-01T00:00")
    report_pdf(check(case, [[mw, 0] for mw in loads_mw]), 0)
    assert {"Capacity factor, %", f"{fuel} MWh", "Peak at"} <= set(said)
    assert said[2] == "Not proven: a cheaper dispatch may exist."
    assert said[3].startswith("Spare is out")
