"""The docs' examples run, and their lists are complete.

A `pms` block must be a valid plant; with a file name in its first comment, it is saved instead.
A `console` block's commands run, and must print the lines shown. `...` stands for any lines.
"""

import re
import shlex
import shutil

import pytest
import typer

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.cli.app import app
from pmdsl.importers import columns
from tests.support import EXAMPLES, ROOT, cli, plant_of

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def read(name):
    return (DOCS / name).read_text(encoding="utf-8")


def run_session(session):
    for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", session):
        program, *arguments = shlex.split(command)
        assert program == "pmdsl"
        result = cli(*arguments)
        printed = (line.split() for line in result.output.splitlines())
        for line in shown.splitlines():
            assert line in ("", "...") or line.split() in printed, (
                f"{command}\n{line}\n{result.output}"
            )
        assert (result.exit_code != 0) == ("error[" in shown or "not valid" in shown), result.output


@pytest.mark.usefixtures("kernels")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, here):
    shutil.copytree(EXAMPLES, here / "examples")
    text = page.read_text(encoding="utf-8")
    for language, block in re.findall(r"(?ms)^```(\w*)\n(.*?)^```", text):
        if language == "pms" and (named := re.match(r"# (\w+\.pms)\n", block)):
            (here / named[1]).write_text(block, encoding="utf-8")
        elif language == "pms":
            plant_of(block)
        elif language == "console":
            run_session(block)
        elif language == "python":
            exec(block, {})
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def test_the_readme_shows_the_first_example():
    first = (EXAMPLES / "first.pms").read_text(encoding="utf-8")
    assert first in (ROOT / "README.md").read_text(encoding="utf-8")


def test_every_code_is_explained():
    assert re.findall(r"(?m)^\| ([EW]\d+) ", read("diagnostics.md")) == [
        code.value for code in Code
    ]


def test_every_flag_is_explained():
    for name, command in typer.main.get_command(app).commands.items():
        assert f"pmdsl {name}" in read("commands.md")
        flags = (p.opts for p in command.params if p.opts[0].startswith("-") and not p.hidden)
        assert all(own[0] in read("commands.md") for own in flags), name


def test_every_column_is_explained():
    layouts = (value for value in vars(columns).values() if isinstance(value, columns.Layout))
    for column in {column for layout in layouts for column in layout.fields}:
        assert f"`{column}`" in read("spreadsheets.md")


def test_the_limits_are_the_stated_ones():
    for name in (
        "OPERATIONS",
        "MACHINES",
        "NUMBER",
        "HORIZON_HOURS",
        "SETUP_PAIRS",
        "WORKBOOK_CELLS",
    ):
        assert f"{getattr(limits, name):,}" in read("limits.md")


def test_every_module_has_its_place_in_the_architecture():
    for path in (ROOT / "pmdsl").iterdir():
        if not path.name.startswith(("_", ".")) and path.name != "py.typed":
            assert f"`{path.name}{'/' * path.is_dir()}`" in read("architecture.md")


@pytest.mark.usefixtures("kernels")
def test_the_tutorial_shows_what_advance_writes(here):
    *_, monday, wednesday = re.findall(r"(?ms)^```pms\n(.*?)^```", read("tutorial.md"))
    (here / "shop.pms").write_text(monday)
    cli("solve", "shop.pms", "--optimize", "-o", "plan.xlsx")
    cli("advance", "shop.pms", "plan.xlsx", "--to", "2027-01-06 10:00", "-o", "next.pms")
    unedited = re.sub(r"(?m)^  down .*# new\n|\norder R1(?s:.*)", "", wednesday)
    assert unedited.replace("# wednesday", "# shop") == (here / "next.pms").read_text()
