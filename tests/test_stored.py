"""Files as each release wrote them. They are never rewritten, and must keep opening."""

from pathlib import Path

import pytest

import pmdsl
from pmdsl.base.units import HOUR
from pmdsl.jobs.verifying import verify_file
from pmdsl.schedule.plan import make_plan

FORMAT_1 = Path(__file__).with_name("stored") / "format-1"
FORMAT_2 = FORMAT_1.with_name("format-2")


@pytest.mark.parametrize("schedule", ["plan.json", "plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("plant", ["plant.pms", "plant.xlsx"])
def test_format_1(plant, schedule):
    loaded = pmdsl.load(FORMAT_1 / plant)
    verdict = verify_file(loaded, FORMAT_1 / schedule)
    assert (loaded.warnings, verdict.violations) == ((), [])
    assert (verdict.metrics.makespan / HOUR, verdict.metrics.pms) == (74, 1)


@pytest.mark.parametrize("name", ["every-rule.pms", "every-rule.xlsx"])
def test_every_rule_of_format_2(name):
    plant = pmdsl.load(FORMAT_2 / name)
    assert (len(plant.features), plant.finished) == (9, ("shafts1",))
    metrics = make_plan(plant, "mine", plant.plans["mine"]).metrics
    assert (metrics.makespan * 60 / HOUR, metrics.pms) == (31 * 60 + 40, 4)


@pytest.mark.parametrize("schedule", ["plan.json", "plan.csv", "plan.xlsx"])
def test_schedules_of_format_2(schedule):
    plant = pmdsl.load(FORMAT_2 / "every-rule.pms")
    verdict = verify_file(plant, FORMAT_2 / schedule)
    assert verdict.metrics == make_plan(plant, "mine", plant.plans["mine"]).metrics
    assert pmdsl.advance(plant, FORMAT_2 / schedule, to="25h").running
