"""Draws value against time on the 500-order shop: python benchmarks/progress.py DATA SVG"""

import sys
import tempfile
import time
from pathlib import Path

from instances import plant_file
from matplotlib import pyplot
from measuring import PMDSL, run

from pmdsl.base.budget import Budget, Progress
from pmdsl.base.units import float_hours
from pmdsl.jobs.loading import load_plant
from pmdsl.jobs.outcome import Outcome
from pmdsl.jobs.solving import Options, solve

SECONDS, SEEDS = 30, range(3)


def trace(path: Path, seed: int) -> tuple[list[tuple[float, float]], Outcome]:
    started, points = time.monotonic(), []

    def hear(progress: Progress) -> None:
        if progress.value is not None:
            points.append((time.monotonic() - started, float_hours(progress.value)))

    budget, options = Budget.of(SECONDS), Options(optimize=True, seconds=SECONDS, seed=seed)
    outcome = solve(load_plant(path), options, budget, hear)
    points.append((time.monotonic() - started, float_hours(outcome.value(outcome.best))))
    return points, outcome


def main(data: Path, picture: Path) -> None:
    run(*PMDSL, "prepare")
    pyplot.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "pmdsl"}
    figure, axes = pyplot.subplots(figsize=(7, 3.4), layout="constrained")
    with tempfile.TemporaryDirectory() as scratch:
        path = plant_file("make_shop 500 1", data, Path(scratch))
        for seed in SEEDS:
            points, outcome = trace(path, seed)
            axes.step(*zip(*points, strict=True), where="post", label=f"--optimize --seed {seed}")
    rule = float_hours(outcome.value(outcome.plans["dispatched"]))
    axes.axhline(rule, color="grey", linestyle="--", label="dispatched")
    axes.axhline(float_hours(outcome.bound), color="grey", linestyle=":", label="lower bound")
    axes.set(xlabel="Seconds", ylabel="Weighted tardiness (h)", xlim=(0, SECONDS), ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="right")
    figure.savefig(picture, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
