import ast

import pytest

from engine.locations import ROOT

QT = ("PySide6", "pyqtgraph", "gui")
OUTER = ("engine.commands", "engine.training", "engine.files")
# For each part, the modules that it must not import.
RULES = {
    "engine/**/*.py": (*QT, "scripts", "tests", "main"),
    "engine/audit.py": ("engine.immune", "engine.exact", "engine.solvers", "numba"),
    "engine/immune/*.py": (*OUTER, "engine.exact", "engine.solvers", "engine.audit", "pyscipopt"),
    "engine/immune/multipliers.py": ("engine",),
    "engine/exact/*.py": (*OUTER, "engine.immune", "engine.solvers", "numba"),
    "engine/validation/*.py": (*OUTER, "engine.solvers"),
    "engine/files/*.py": ("engine.commands", "engine.training", "engine.immune", "engine.exact"),
    "engine/training/*.py": ("engine.commands",),
    "gui/**/*.py": ("engine.commands", "engine.exact", "engine.immune.driver", "scripts", "tests"),
    "gui/*/*.py": ("gui.window", "gui.menus", "gui.application"),
    "gui/plots/*.py": ("gui.panels", "gui.training", "gui.files"),
    "gui/tables/*.py": ("gui.panels", "gui.training", "gui.files", "gui.plots"),
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("pattern", RULES)
def test_imports_run_one_way(pattern):
    paths = list(ROOT.glob(pattern))
    forbidden = tuple(f"{module}." for module in RULES[pattern])
    assert paths
    assert [
        (p.name, name) for p in paths for name in imports_of(p) if f"{name}.".startswith(forbidden)
    ] == []
