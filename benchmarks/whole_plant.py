"""`pmdsl solve --optimize` beside a peer, at equal wall time.

    python benchmarks/whole_plant.py DATA [--sets NAME ...] [--peer-sets NAME ...] [--record FILE]

docs/benchmarks.md says what DATA holds. A run takes 40 minutes, or two hours with every peer.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from instances import SETS, best_known, plant_file
from measuring import PMDSL, print_header, print_row, print_setting, run
from peers import peer_name

from pmdsl.base.budget import Budget
from pmdsl.base.units import decimal, float_hours
from pmdsl.jobs.loading import load_plant
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.dispatching import best_dispatched
from pmdsl.schedule.plan import make_plan

PEERS = Path(__file__).with_name("peers.py")
PEER_WORKERS = (2, 8)
HEADINGS = ["pmdsl", "Spread", "Peer", "Best known", "Bound", "Best rule", "Seconds", "MB"]


class Record:
    """Every measurement, so that a run that was cut short goes on where it stopped."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._known = dict(map(json.loads, path.read_text().splitlines())) if path.exists() else {}

    def get(self, key: str, measure: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = measure()
            with self._path.open("a") as file:
                print(json.dumps([key, self._known[key]]), file=file)
        return self._known[key]


def ours(path: Path, objective: Objective, seconds: float, seed: int) -> dict[str, Any]:
    flags = ["--time-limit", seconds, "--objective", objective, "--seed", seed]
    done = run(*PMDSL, "solve", path, "--optimize", "--format", "json", *flags)
    plan = done.result["plans"]["optimized"]
    figures = {key: plan[key] for key in ("value", "bound", "status")}
    return figures | {"seconds": done.seconds, "megabytes": done.megabytes}


def peer(path: Path, seconds: float, workers: int) -> dict[str, Any]:
    return run(sys.executable, PEERS, path, seconds, workers).result


def best_rule(plant: Plant, objective: Objective) -> float:
    draft = best_dispatched(plant, objective, Budget.of(3600)).draft
    return float_hours(make_plan(plant, "rule", *draft).metrics.value(objective))


def best_peer(case: str, path: Path, seconds: float, floor: float, record: Record) -> float | None:
    values = []
    for workers in PEER_WORKERS:
        found = record.get(f"{case}, peer on {workers}", partial(peer, path, seconds, workers))
        values += [] if found["value"] is None else [found["value"]]
        if found["optimal"] or found["value"] == floor:
            break  # more workers cannot do better
    return min(values, default=None)


def run_set(name: str, options: argparse.Namespace, record: Record, scratch: Path) -> None:
    print_header([name, *HEADINGS])
    gaps: dict[str, list[float]] = {"pmdsl": [], "peer": []}
    seconds = options.seconds * SETS[name].length
    for case in SETS[name].cases:
        path, best = plant_file(case, options.data, scratch), best_known(case, options.data)
        plant, last_word = load_plant(path), case.split()[-1]
        objective = Objective(last_word) if last_word in list(Objective) else plant.objective
        runs = [
            record.get(f"{case}, seed {seed}", partial(ours, path, objective, seconds, seed))
            for seed in range(SETS[name].runs)
        ]
        values, bound = [one["value"] for one in runs], max(one["bound"] for one in runs)
        mean, rival, rival_cell = fmean(values), None, ""
        if name not in options.peer_sets:
            rival_cell = "not run"
        elif peer_name(plant, objective):
            rival = best_peer(case, path, seconds, bound, record)
            rival_cell = "no plan" if rival is None else decimal(rival)
        for who, value in (("pmdsl", mean), ("peer", rival)):
            gaps[who] += [value / best - 1] if best and value else []
        spread = (max(values) - min(values)) / (mean or 1)
        print_row(
            [
                case,
                decimal(mean),
                f"{spread:.1%}" if len(runs) > 1 else "",
                rival_cell,
                decimal(best) if best else "",
                "optimal" if all(one["status"] == "optimal" for one in runs) else decimal(bound),
                decimal(record.get(f"{case}, rule", partial(best_rule, plant, objective))),
                f"{max(one['seconds'] for one in runs):.1f}",
                f"{max(one['megabytes'] for one in runs):.0f}",
            ]
        )
    for who, own in gaps.items():
        if own:
            print(f"\nMean gap to the best known, {who}: {fmean(own):.2%} over {len(own)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--peer-sets", nargs="*", choices=SETS, default=list(SETS))
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--record", type=Path, help="keeps the measurements, and resumes from them")
    options = parser.parse_args()
    print_setting("pmdsl", "numba", "ortools", "pyjobshop")
    run(*PMDSL, "prepare")
    with tempfile.TemporaryDirectory() as scratch:
        record = Record(options.record or Path(scratch, "record"))
        for name in options.sets:
            run_set(name, options, record, Path(scratch))


if __name__ == "__main__":
    main()
