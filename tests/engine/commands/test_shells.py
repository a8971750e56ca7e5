"""The commands as a shell runs them, on any system."""

import os
import shutil
import subprocess
import sys

import pytest

from engine import save_case
from engine.commands import shells
from engine.locations import EXAMPLES, own_command
from tests.support import DATA, command, make, unit


def test_redirected_output_is_utf8_whatever_the_code_page(tmp_path):
    save_case(make(50, unit("Żółć–1")), tmp_path / "case.json")
    arguments = own_command("solve", str(tmp_path / "case.json"), "--solver", "exact")
    ran = subprocess.run(
        arguments, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert "Żółć–1" in ran.stdout.decode("utf-8")


@pytest.mark.parametrize(
    "arguments", [("solve", str(EXAMPLES / "gaing_6.json"), "--solver", "exact"), ("--help",)]
)
def test_a_closed_pipe_ends_a_command_quietly(arguments):
    pipe = subprocess.PIPE
    with subprocess.Popen(own_command(*arguments), stdout=pipe, stderr=pipe) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_wildcards_are_expanded_and_one_that_matches_nothing_is_named(tmp_path):
    (folder := tmp_path / "class [a]").mkdir()
    for name in ("ann", "bo"):
        shutil.copy(DATA / "formats" / "attempt_1.json", folder / f"{name}.json")
    graded = command("grade", folder / "*.json", folder / "?.txt", "--json").json
    assert len(graded["attempts"]) == 2
    assert graded["unread"][0]["file"].endswith("?.txt")
    assert "no file matches" in graded["unread"][0]["reason"]


def test_a_questions_flag_can_be_pasted_into_the_systems_shell():
    answer = "Ramp (up & down)=ramp_mw:%/min"
    echo = f'"{sys.executable}" -c "import sys; print(sys.argv[1])" {shells.as_argument(answer)}'
    assert subprocess.run(echo, shell=True, capture_output=True, text=True).stdout.strip() == answer
