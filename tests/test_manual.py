"""The manual's commands and examples are run as they are written."""

import re
import shlex
import shutil

import pytest

import engine
from engine.locations import EXAMPLES, ROOT
from engine.training.drill_file import bundled_drills
from gui.shell.help import anchor_of
from scripts import write_keys
from tests.support import command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language, pages=PAGES):
    found = [
        b
        for page in pages
        for b in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]
    assert found
    return found


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "resources" / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_the_commands_run(monkeypatch):
    # The tests of training play every drill.
    monkeypatch.setattr("engine.commands.training.bundled_drills", lambda: bundled_drills()[:1])
    lines = re.findall(
        r"(?m)^(?:dispatch-desk|python3 scripts/run.py) (\w.*)", "\n".join(blocks("console"))
    )
    assert len(lines) > 5
    assert [line for line in lines if command(*shlex.split(line)).code] == []


def test_the_python_example_runs(tmp_path):
    for block in blocks("python"):
        exec(block, {})
    assert (tmp_path / "report.csv").exists()


def test_the_sample_case_and_table_hold_the_same_units(tmp_path):
    for language, page in (("json", "reference/formats.md"), ("csv", "tasks/files.md")):
        (tmp_path / language).write_text(blocks(language, [ROOT / "docs" / page])[0])
    assert engine.load_case("json").units == engine.load_case("csv", demand_mw=420).units


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "reference" / "commands.md").read_text("utf-8")
    assert [name for name in engine.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8"))
    for file, anchor in links:
        target = page.parent / (file or page.name)
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.+)", target.read_text("utf-8"))
            assert anchor in map(anchor_of, headings), f"{file}#{anchor}"


def test_the_page_of_keys_is_as_the_schema_has_them():
    """If it is not, run scripts/write_keys.py."""
    assert write_keys.PAGE.read_text("utf-8") == write_keys.page_text()


def test_every_key_has_a_subject():
    assert "## Other keys" not in write_keys.page_text()
