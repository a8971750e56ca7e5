import pytest
from hypothesis import HealthCheck, settings

from scripts.touring.offscreen import use_no_screen

use_no_screen()
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's settings, attempts or recovery files."""
    monkeypatch.setenv("DISPATCH_DESK_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session", autouse=True)
def compiled_search():
    from engine.solvers.searching import prepare

    prepare()
