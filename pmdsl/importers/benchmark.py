"""The public formats of job shops, flexible job shops and flow shops, as .pms text."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Source, problem
from pmdsl.base.files import read_text
from pmdsl.base.units import counted
from pmdsl.importers.benchmark_format import BenchmarkFormat
from pmdsl.importers.benchmark_lines import HINTS, Line
from pmdsl.importers.taillard import taillard_routes
from pmdsl.syntax.names import quote


class Converted(NamedTuple):
    text: str
    instances: int  # in the file


def convert(
    path: Path, kind: BenchmarkFormat, encoding: str | None = None, instance: int = 1
) -> Converted:
    """Machines keep their numbers: from 0 for a job shop, and from 1 in the other formats."""
    source = Source(str(path), read_text(path, encoding))
    lines = [line for n in range(1, len(source.lines) + 1) if (line := Line(source, n, kind))]
    is_taillard = kind is BenchmarkFormat.TAILLARD
    if all(line.is_label() and is_taillard for line in lines):
        raise problem(Code.BENCHMARK_FORMAT, "the file is empty", str(path), HINTS[kind])
    found = list(taillard_routes(lines)) if is_taillard else [_routes(lines, kind)]
    if instance > len(found):
        message, hint = f"the file holds {counted(len(found), 'instance')}", "choose one of them"
        raise problem(Code.BENCHMARK_FORMAT, message, str(path), hint)
    machines, routes = found[instance - 1]
    name = path.stem + f"-{instance}" * (len(found) > 1)
    text = [f"plant {quote(name)} {{\nminimize makespan\n}}"]
    text += [f"machine m{machine}" for machine in machines]
    text += [f"product j{job} {{\nroute {route}\n}}" for job, route in enumerate(routes, 1)]
    return Converted("\n".join(text) + "\n", len(found))


def _routes(lines: list[Line], kind: BenchmarkFormat) -> tuple[range, list[str]]:
    header, *jobs = lines
    count = header.take("the number of jobs", range(1, limits.OPERATIONS + 1))
    first = int(kind is BenchmarkFormat.FJS)
    size = header.take("the number of machines", range(1, limits.MACHINES + 1))
    machines, steps = range(first, first + size), _flexible_steps if first else _steps
    routes = [" -> ".join(steps(line, machines)) for line in jobs[:count]]
    if len(jobs) > count:
        raise jobs[count].error(f"the first line announces {count} jobs, and this is one more")
    if len(jobs) < count:
        raise header.error(f"this line announces {count} jobs, but the file has {len(jobs)}")
    return machines, routes


def _option(line: Line, machines: range) -> str:
    return f"m{line.take('a machine', machines)} {line.take('a duration')}"


def _steps(line: Line, machines: range) -> Iterator[str]:
    while not line.ends_here():
        yield _option(line, machines)


def _flexible_steps(line: Line, machines: range) -> Iterator[str]:
    for _ in range(line.take("the number of steps", range(1, limits.OPERATIONS + 1))):
        count = line.take("the number of machines for a step", range(1, len(machines) + 1))
        options = " | ".join(_option(line, machines) for _ in range(count))
        yield f"({options})" if count > 1 else options
    if not line.ends_here():
        raise line.error("the job's steps are complete, but the line goes on")
