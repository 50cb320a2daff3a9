"""`pmdsl solve --optimize` beside a peer, at equal wall time.

    python benchmarks/whole_plant.py DATA [--sets NAME ...] [--peer-sets NAME ...]

DATA holds plants/, jobshop/, flexible/, industrial/ and best-known.csv; see docs/benchmarks.md.
"""

import argparse
import csv
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from measuring import PMDSL, print_header, print_row, print_setting, run
from peers import peer_name

from pmdsl.base.budget import Budget
from pmdsl.base.diagnostics import Source
from pmdsl.base.units import decimal, float_hours
from pmdsl.importers.benchmark import convert
from pmdsl.importers.benchmark_format import BenchmarkFormat
from pmdsl.jobs.loading import load_plant
from pmdsl.optimize.kernels.compiling import compile_kernels
from pmdsl.plant import Objective, Plant
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.rules import RULES
from pmdsl.syntax import ast
from pmdsl.syntax.formatter import format_file
from pmdsl.syntax.parser import parse

HERE = Path(__file__).parent
EXAMPLES = HERE.parent / "examples"
SETS = {
    "toolshop": ["toolshop downtime", "toolshop weighted-downtime", "toolshop makespan"],
    "setups": ["pm-10x5", "pm-20x10", "pm-50x10", "setups-la21", "setups-ta21", "setups-ta51"],
    "classic": ["ft10", "la21", "la29", "la38", "la40"],
    "taillard": [f"ta{number}1js" for number in range(8)],
    "flexible": [f"mk{number:02}" for number in range(1, 11)],
    "large": ["pm-200x20", "bel00", "bel01"],
    "tardiness": ["fortnight", "ta01js due", "ta21js due", "ta51js due"],
}
PEER_WORKERS = (2, 8)


def with_due_dates(text: str) -> str:
    """Due at 1.3 times the job's work. The first fifth of the jobs weigh 4, the last fifth 1."""
    file = parse(Source("instance", text.replace("minimize makespan", "minimize tardiness"))).file
    jobs = [node for node in file.body if isinstance(node, ast.Product)]
    body = [node for node in file.body if not isinstance(node, ast.Product)]
    for place, job in enumerate(jobs):
        (route,) = job.body
        assert isinstance(route, ast.Route)
        work = sum(int(step.options[0].terms[0].duration.amount.text) for step in route.steps)
        weight = 4 if place < 0.2 * len(jobs) else 2 if place < 0.8 * len(jobs) else 1
        due = ast.Due(
            job.span, ast.Duration(job.span, ast.Number(job.span, f"{work * 13 // 10}"), None)
        )
        weighs = ast.Weight(job.span, ast.Number(job.span, str(weight)))
        body.append(replace(job, body=(route, due, weighs)))
    return format_file(replace(file, body=tuple(body)))


def plant_file(name: str, variant: str, data: Path, scratch: Path) -> Path:
    found = next(path for folder in (EXAMPLES, data) for path in folder.rglob(f"{name}.*"))
    if found.suffix == ".pms":
        return found
    text = convert(found, BenchmarkFormat("fjs" if found.parent.name == "flexible" else "jobshop"))
    path = scratch / f"{name}.pms"
    path.write_text(with_due_dates(text) if variant == "due" else text)
    return path


def best_rule(plant: Plant, objective: Objective) -> float:
    plans = filter(None, (dispatch(plant, rule, Budget.of(3600)) for rule in RULES))
    return float_hours(min(make_plan(plant, "rule", s).metrics.value(objective) for s in plans))


def best_peer(path: Path, seconds: float, floor: float | None) -> float | None:
    values = []
    for workers in PEER_WORKERS:
        value = run(sys.executable, HERE / "peers.py", path, seconds, workers).result
        values += [] if value is None else [value]
        if floor is not None and value == floor:
            break  # at the optimum, more workers cannot do better
    return min(values, default=None)


def run_set(name: str, options: argparse.Namespace, scratch: Path) -> None:
    with (options.data / "best-known.csv").open() as file:
        known = {Path(row["file"]).stem: float(row["upper"]) for row in csv.DictReader(file)}
    print_header([name, "pmdsl", "Bound", "Peer", "Best rule", "Best known", "Seconds", "MB"])
    gaps: dict[str, list[float]] = {"pmdsl": [], "peer": []}
    for case in SETS[name]:
        instance, _, variant = case.partition(" ")
        path = plant_file(instance, variant, options.data, scratch)
        plant = load_plant(path)
        objective = Objective(variant) if variant in list(Objective) else plant.objective
        flags = ["--time-limit", options.seconds, "--objective", objective, "--seed", options.seed]
        ours = run(*PMDSL, "solve", path, "--optimize", "--format", "json", *flags)
        plan, best = ours.result["plans"]["optimized"], None if variant else known.get(instance)
        peer, peer_cell = None, "not run" if peer_name(plant) else "none applies"
        if name in options.peer_sets and peer_name(plant):
            peer = best_peer(path, options.seconds, plan["bound"])
            peer_cell = f"{'no plan' if peer is None else decimal(peer)} ({peer_name(plant)})"
        for who, value in (("pmdsl", plan["value"]), ("peer", peer)):
            gaps[who] += [value / best - 1] if best and value else []
        bound = "optimal" if plan["status"] == "optimal" else decimal(plan["bound"])
        others = peer_cell, decimal(best_rule(plant, objective)), decimal(best) if best else ""
        cost = f"{ours.seconds:.1f}", f"{ours.megabytes:.0f}"
        print_row([case, decimal(plan["value"]), bound, *others, *cost])
    for who, own in gaps.items():
        if own:
            print(f"\nMean gap to the best known, {who}: {fmean(own):.2%} over {len(own)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--peer-sets", nargs="*", choices=SETS, default=list(SETS)[1:])
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print_setting("pmdsl", "numba", "ortools", "pyjobshop")
    compile_kernels()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.sets:
            run_set(name, options, Path(scratch))


if __name__ == "__main__":
    main()
