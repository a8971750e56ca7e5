"""Sets everything up if need be, then runs ruff, mypy, import-linter and the tests.

Arguments go to pytest.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from scripts.environment import ROOT, run_python, set_up

# import-linter has no module to run with -m.
LINT_IMPORTS = "from importlinter.cli import lint_imports_command as lint; lint()"
IN_TWO_PROCESSES = ("--numprocesses=2", "--dist=worksteal")

if __name__ == "__main__":
    set_up("check")
    steps = ("ruff check", "ruff format --check", "mypy")
    codes = [run_python("-m", *step.split(), cwd=ROOT) for step in steps]
    codes.append(run_python("-c", LINT_IMPORTS, "--no-cache", cwd=ROOT))
    codes.append(run_python("-m", "pytest", *IN_TWO_PROCESSES, *sys.argv[1:], cwd=ROOT))
    sys.exit(1 if any(codes) else 0)
