import io
import re
from dataclasses import replace
from pathlib import Path

import pytest
from rich.console import Console

from pmdsl.base.budget import Budget
from pmdsl.base.diagnostics import display_width
from pmdsl.jobs import solving
from pmdsl.report.terminal.explain import print_working
from pmdsl.report.terminal.summary import print_report
from pmdsl.schedule.changes import Former
from tests.report.shops import CREW, ROUTES, replanned, timed
from tests.support import TOOLSHOP, assert_snapshot, cli, plant_of, solved
from tests.support.random_plants import matrix_text, random_text


def report(outcome, encoding="utf-8", full=False):
    file = io.TextIOWrapper(io.BytesIO(), encoding, newline="")
    console = Console(file=file, width=80)
    print_report(console, outcome, full)
    if outcome.passes:
        print_working(console, outcome, full)
    file.seek(0)
    return file.read()


def test_the_toolshop_with_its_working():
    assert_snapshot(
        Path(__file__).with_name("toolshop.txt"), cli("solve", TOOLSHOP, "--explain").stdout
    )


@pytest.mark.parametrize("seed", range(12))
def test_long_names_fit_in_80_columns_and_cut_no_figure(seed):
    text = (
        random_text(seed)
        .replace("m1", "横型マシニングセンタ" * 3)
        .replace("order o1", "order " + "x" * 90)
    )
    lines = report(solved(text)).splitlines()
    assert max(map(display_width, lines)) <= 80
    assert not any("…" in line and "│" not in line for line in lines)


def test_a_terminal_that_knows_only_ascii():
    text = report(solved(TOOLSHOP.read_text(encoding="utf-8")), "ascii")
    assert "= work  ~ setup  # PM" in text


def test_a_large_plant_is_summarised():
    plant = plant_of(matrix_text(0, orders=70, machines=3))
    outcome = solving.solve(plant, solving.Options(), Budget.of(0))
    short, full = report(outcome), report(outcome, full=True)
    assert "The 15 latest of 70 orders; --full lists all." in short
    assert "210 operations are too many" in short
    assert "--full" not in full


def test_late_orders_stand_out_without_colour():
    text = report(solved("machine m\nproduct a { due 1 \n route m 3 }"))
    assert "LATE +2" in text
    assert "a!" in text


@pytest.mark.parametrize("name", ["crew", "routes", "replanned"])
def test_the_reports_of_the_shop_floor(name):
    outcome = replanned() if name == "replanned" else timed(CREW if name == "crew" else ROUTES)
    assert_snapshot(Path(__file__).with_name(f"{name}.txt"), report(outcome))


def test_wide_characters_keep_the_columns_aligned():
    lines = report(timed(ROUTES.replace("lathe", "旋盤").replace("gears", "歯車"))).splitlines()
    assert {display_width(line) for line in lines if "│" in line} == {80}
    schedule = lines[lines.index("Schedule (hours)") + 1 :]
    assert len({display_width(line) for line in schedule}) == 1


def test_changes_count_from_the_schedule_when_a_file_s_plan_is_called_previous():
    plant = plant_of("machine m\nproduct a { route m 2 }\nplan previous { m: a }")
    own = solving.evaluate(plant, None)
    outcome = solving.evaluate(plant, None, Former(own.best.activities, {}))
    text = report(replace(outcome, plans={**own.plans, **outcome.plans}))
    assert re.search(r"^ +previous schedule +previous +change$", text, re.MULTILINE)
