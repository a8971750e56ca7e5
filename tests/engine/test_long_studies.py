"""No study hands a case that must roll to a solver in one piece."""

import numpy as np
import pytest

import engine
from engine.commands.parser import run
from engine.files.reports.kept import keep_result, load_kept
from engine.rules.audit import audit_dispatch
from tests.support import make, unit

PERIODS = 2017


@pytest.fixture
def case():
    coal = unit("Coal", cost=(0, 10), emissions={"CO2": {"rate": [0, 1]}})
    return make([50] * PERIODS, coal)


@pytest.mark.parametrize("command", [["front"], ["review", "meters.csv"]])
def test_a_command_says_how_to_take_a_shorter_case(case, command, tmp_path, capsys):
    engine.save_case(case, path := tmp_path / "long.json")
    assert run([command[0], str(path), *command[1:]]) != 0
    assert "--from and --periods" in capsys.readouterr().err


def test_a_kept_long_run_is_audited_again_but_not_priced(case):
    audit = audit_dispatch(case, np.full((PERIODS, 1), 50.0))
    result = engine.Result(case=case, status="feasible", solver="iia-mu", audit=audit)
    kept = load_kept(keep_result("Long", result))
    assert (kept.status, kept.cost, kept.prices) == ("feasible", 500 * PERIODS, ())
