import pytest

from tests.support import OUTSIDE, command, needs_outside


@needs_outside
@pytest.mark.parametrize(
    ("name", "cost"), [("rts_fortnight", 26_905_934.87), ("rts_fortnight_lines", 27_012_409.11)]
)
def test_check_gives_the_dispatches_of_plexos_their_published_costs(name, cost):
    case = OUTSIDE.parent / "cases" / f"{name}.json"
    found = command("check", case, OUTSIDE / "rts_plexos" / f"{name}_dispatch.json", "--json").json
    assert (found["status"], found["cost"]) == ("feasible", pytest.approx(cost, abs=0.01))
