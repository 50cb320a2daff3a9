"""The plants that the optimiser is measured on. docs/benchmarks.md says where they come from."""

import csv
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from measuring import run

from pmdsl.base.diagnostics import Source
from pmdsl.importers.benchmark import convert
from pmdsl.importers.benchmark_format import BenchmarkFormat
from pmdsl.syntax import ast
from pmdsl.syntax.formatter import format_file
from pmdsl.syntax.parser import parse

EXAMPLES = Path(__file__).parent.parent / "examples"


class Set(NamedTuple):
    cases: list[str]  # a plant's name, then an objective, `due`, or a generator's arguments
    runs: int = 1
    length: float = 1  # of the time limit


_JOB_SHOPS = ("21_1.3", "26_1.3", "30_1.5", "31_1.3", "33_1.6", "38_1.3", "38_1.5")
SETS = {
    "shops": Set(["make_shop 500 1", "make_shop 2000 1", "fortnight"], 3),
    "largest-shop": Set(["make_shop 6000 1"], length=2),
    "other-shops": Set(["make_shop 150 4", "make_shop 1000 5"]),
    "one-machine": Set([f"wtsds-wt_sds_{number}" for number in (1, 11, 24, 41, 51, 111)]),
    "due-dates": Set([f"jstwt-la{name}" for name in _JOB_SHOPS]),
    "flow-shops": Set([f"sdstfs-ruiz{number}" for number in (41, 121, 281)]),
    "least-setup": Set(["atsp-ftv70", "atsp-kro124p", "atsp-ftv170"]),
    "large": Set(["jsp-dmu80", "jsp-tai_100_100_1", "jsp-dct-long-100-10000-1"]),
    "tardiness": Set(["ta01js due", "ta21js due", "ta51js due"]),
    "setups": Set(["setups-la21", "setups-ta21", "setups-ta51"]),
    "maintenance": Set(["pm-10x5", "pm-20x10", "pm-50x10", "pm-200x20"]),
    "toolshop": Set(["toolshop downtime", "toolshop weighted-downtime", "toolshop makespan"]),
    "classic": Set(["ft10", "la21", "la29", "la38", "la40", "jsp-swv06", "jsp-dmu41"]),
    "taillard": Set([f"ta{number}1js" for number in range(8)]),
    "flexible": Set([*(f"mk{n:02}" for n in range(1, 11)), "fjsp-dpp18a", "fjsp-behnke60"]),
    "crew": Set(["make_shop 500 1 crew"]),
    "operators": Set([f"operators-{name}" for name in ("ft10_5", "la21_7", "la29_9", "la38_9")]),
    "assembly": Set([f"assembly-{name}" for name in ("DAFJS07", "DAFJS19", "YFJS13", "YFJS19")]),
    "industrial": Set(["bel00", "bel01"]),
}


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


def with_crew(text: str) -> str:
    """Every setup needs one of nine setters, and every PM one of two fitters."""
    needs = re.sub(r"  maintenance .*", r"\g<0> needs fitters\n  setups need setters", text)
    return needs + "resource setters { count 9 }\nresource fitters { count 2 }\n"


def plant_file(case: str, data: Path, scratch: Path) -> Path:
    name, *words = case.split()
    found = next(path for folder in (EXAMPLES, data) for path in folder.rglob(f"{name}.*"))
    if found.suffix == ".pms":
        return found
    if found.suffix == ".py":
        text = run(sys.executable, found, *words[:2]).output
        text = with_crew(text) if words[2:] == ["crew"] else text
    else:
        is_flexible = found.parent.name == "flexible"
        text = convert(found, BenchmarkFormat("fjs" if is_flexible else "jobshop")).text
    path = scratch / f"{name}.pms"
    path.write_text(with_due_dates(text) if words == ["due"] else text)
    return path


def best_known(case: str, data: Path) -> float | None:
    for path in data.glob(f"literature/{case}.pms"):
        return float(re.findall(r"best (\S+)", path.read_text())[0])
    with (data / "best-known.csv").open() as file:
        rows = (row for row in csv.DictReader(file) if Path(row["file"]).stem == case)
        return next((float(row["upper"]) for row in rows), None)
