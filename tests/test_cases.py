"""Each file in cases/ states what it expects, in comments."""

import re
from pathlib import Path

import pytest

import pmdsl

EXPECTATIONS = [
    pytest.param(path, objective, metric, value, id=f"{path.stem}-{objective or 'solve'}")
    for path in sorted(Path(__file__).with_name("cases").glob("*.pms"))
    for objective, metric, value in re.findall(
        r"(?m)^# expect (?:solve|optimize (\S+)): (\w+) ?(\S*)", path.read_text(encoding="utf-8")
    )
]


@pytest.mark.parametrize(("path", "objective", "metric", "value"), EXPECTATIONS)
def test_expectation(path, objective, metric, value, request):
    if objective:
        request.getfixturevalue("kernels")
    plant = pmdsl.load(path)
    result = pmdsl.solve(
        plant, objective=objective or None, optimize=bool(objective), time_limit=300
    )
    operations = [a for a in result.best.activities if a.kind == "operation"]
    assert len(operations) == len(plant.operations)
    if metric != "valid":
        assert getattr(result.best.metrics, metric) == pytest.approx(float(value), abs=1e-6)
    if objective:
        assert result.plans["optimized"].status == "optimal"
