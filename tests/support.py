import contextlib
import io
import json
from dataclasses import dataclass

import pytest

from engine import case_from_dict, load_case
from engine.commands import run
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
