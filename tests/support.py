import contextlib
import io
import json
from dataclasses import dataclass

import openpyxl
import pytest
from hypothesis import strategies as st

from engine import case_from_dict, load_case
from engine.commands import run
from engine.files.importing import finish, read_case_data
from engine.files.reading import Answers, Reading
from engine.files.sources import Source
from engine.locations import EXAMPLES, ROOT

DATA = ROOT / "tests" / "data"
OPTIMA = json.loads((DATA / "optima.json").read_text())
OUTSIDE = ROOT.parent / "shared" / "outside"
needs_outside = pytest.mark.skipif(not OUTSIDE.is_dir(), reason="other people's files are absent")


def example(name):
    return load_case(EXAMPLES / f"{name}.json")


def unit(name, low=0, high=100, cost=(0, 10, 0.01), **more):
    curve = {} if "cost_pieces" in more else {"cost": list(cost)}
    return {"name": name, "p_min_mw": low, "p_max_mw": high, **curve, **more}


def make(demand, *units, **more):
    return case_from_dict({"demand_mw": demand, "units": list(units), **more})


def tiny_unit(random, name, periods):
    """A unit of up to 5 MW whose figures are all whole, with a random choice of rules."""

    def whole(low, high):
        return int(random.integers(low, high + 1))

    def sometimes(share, **keys):
        return keys if random.random() < share else {}

    low, high = whole(0, 2), whole(4, 5)
    before = whole(-3, 3)
    return (
        unit(name, low, high, [whole(0, 30), whole(1, 12)])
        | sometimes(0.5, ramp_up_mw=whole(1, 3), ramp_down_mw=whole(1, 3))
        | sometimes(0.25, zones_mw=[[2, 4]])
        | sometimes(0.3, available_mw=[whole(0, high) for _ in range(periods)])
        | sometimes(0.3, reserve_max_mw=whole(1, 2))
        | sometimes(
            0.85,
            can_stop=True,
            min_up_hours=whole(0, 3),
            min_down_hours=whole(0, 2),
            start_cost=[[1, whole(0, 9)], [whole(2, 3), whole(9, 30)]],
        )
        | sometimes(0.4, start_mw=whole(2, 4), stop_mw=whole(2, 4))
        | sometimes(0.7 * bool(before), prev_hours=before, p_prev_mw=high * (before > 0))
    )


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def command(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = run([str(argument) for argument in arguments])
    return Ran(code, out.getvalue(), err.getvalue())


@st.composite
def damaged(draw, samples):
    content = draw(st.sampled_from([s if isinstance(s, bytes) else s.encode() for s in samples]))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        insert = draw(
            st.binary(max_size=3)
            | st.sampled_from([b",", b"\n", b'"', b"1e999", b"NaN", b"[", b";", b"-"])
        )
        content = content[:start] + insert + content[start + draw(st.integers(0, 12)) :]
    return content


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


GAPPED = unit("A", zones_mw=[[30, 70]]), unit("B", 0, 10)


def _bytes(content):
    return content if isinstance(content, bytes) else content.encode()


def read(*contents, **answers):
    """The case that some files make together, at 400 MW unless they say, and the notices."""
    reading = Reading(Answers(**answers))
    sources = [Source(_bytes(content), f"file {n}") for n, content in enumerate(contents)]
    return finish({"demand_mw": 400} | read_case_data(sources, reading), reading), reading.notices


def attached(role, content, **answers):
    """The data of a case with units A and B, and a further file in some role."""
    base = {"demand_mw": 1, "units": [unit("A"), unit("B")]}
    return read_case_data(
        [Source(_bytes(content), role=role)], Reading(Answers(**answers)), base=base
    )
