"""Files as each release wrote them. They are never rewritten, and must keep opening."""

from pathlib import Path

import pytest

import pmdsl
from pmdsl.base.units import HOUR
from pmdsl.jobs.verifying import verify_file

FORMAT_1 = Path(__file__).with_name("stored") / "format-1"


@pytest.mark.parametrize("schedule", ["plan.json", "plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("plant", ["plant.pms", "plant.xlsx"])
def test_format_1(plant, schedule):
    loaded = pmdsl.load(FORMAT_1 / plant)
    verdict = verify_file(loaded, FORMAT_1 / schedule)
    assert (loaded.warnings, verdict.violations) == ((), [])
    assert (verdict.metrics.makespan / HOUR, verdict.metrics.pms) == (74, 1)
