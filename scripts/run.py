"""Sets everything up if need be, then runs Dispatch Desk with the given arguments."""

import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from scripts.environment import PYTHON, ROOT, run_python, set_up

if __name__ == "__main__":
    arguments = sys.argv[1:]
    commands = {
        "solve",
        "trials",
        "front",
        "check",
        "review",
        "convert",
        "drills",
        "exam",
        "grade",
        "--help",
        "--version",
    }
    set_up(needs_qt=commands.isdisjoint(arguments[:1]))
    if os.name == "nt":
        sys.exit(run_python(str(ROOT / "main.py"), *arguments))
    os.execv(PYTHON, [str(PYTHON), str(ROOT / "main.py"), *arguments])
