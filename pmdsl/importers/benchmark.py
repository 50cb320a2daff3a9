"""The public job-shop and flexible job-shop formats, as .pms text."""

import re
from collections.abc import Iterator
from pathlib import Path

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, Source, Span, problem
from pmdsl.base.files import read_text
from pmdsl.importers.benchmark_format import BenchmarkFormat
from pmdsl.syntax.names import quote

_HINTS = {
    BenchmarkFormat.JOBSHOP: "after `jobs machines`, each line is a job's `machine duration` pairs",
    BenchmarkFormat.FJS: "after `jobs machines`, each line is a job's step count, then for each "
    "step a count of `machine duration` pairs, and the pairs",
}


class _Line:
    def __init__(self, source: Source, number: int, kind: BenchmarkFormat) -> None:
        self._source, self._number, self._kind = source, number, kind
        self._words = list(re.finditer(r"\S+", source.lines[number - 1].partition("#")[0]))
        self._taken = 0

    def __len__(self) -> int:
        return len(self._words) - self._taken

    def take(self, what: str, allowed: range = range(limits.NUMBER)) -> int:
        if not self:
            raise self.error(f"the line ends where {what} should be")
        word = self._words[self._taken].group()
        if not re.fullmatch("[0-9]{1,12}", word) or int(word) not in allowed:
            raise self.error(f"expected {what}, a whole number from {allowed[0]} to {allowed[-1]}")
        self._taken += 1
        return int(word)

    def ends_here(self) -> bool:
        """Some files close a job with `-1 -1`."""
        return len(self) <= 2 and all(w.group() == "-1" for w in self._words[self._taken :])

    def error(self, message: str) -> InputError:
        start, end = self._words[min(self._taken, len(self._words) - 1)].span()
        span = Span(self._source, self._number, start + 1, self._number, end + 1)
        return problem(Code.BENCHMARK_FORMAT, message, span, _HINTS[self._kind])


def convert(path: Path, kind: BenchmarkFormat, encoding: str | None = None) -> str:
    """Machines keep their numbers: from 0 for a job shop, from 1 for a flexible one."""
    source = Source(str(path), read_text(path, encoding))
    lines = (_Line(source, number, kind) for number in range(1, len(source.lines) + 1))
    filled = filter(None, lines)
    header = next(filled, None)
    if header is None:
        raise problem(Code.BENCHMARK_FORMAT, "the file is empty", str(path), _HINTS[kind])
    count = header.take("the number of jobs", range(1, limits.OPERATIONS + 1))
    first = int(kind is BenchmarkFormat.FJS)
    size = header.take("the number of machines", range(1, limits.MACHINES + 1))
    machines = range(first, first + size)
    text = [f"plant {quote(path.stem)} {{\nminimize makespan\n}}"]
    text += [f"machine m{machine}" for machine in machines]
    job = 0
    for job, line in enumerate(filled, 1):
        if job > count:
            raise line.error(f"the first line announces {count} jobs, and this is one more")
        steps = _flexible_steps(line, machines) if first else _steps(line, machines)
        text.append(f"product j{job} {{\nroute {' -> '.join(steps)}\n}}")
    if job < count:
        raise header.error(f"this line announces {count} jobs, but the file has {job}")
    return "\n".join(text) + "\n"


def _option(line: _Line, machines: range) -> str:
    return f"m{line.take('a machine', machines)} {line.take('a duration')}"


def _steps(line: _Line, machines: range) -> Iterator[str]:
    while not line.ends_here():
        yield _option(line, machines)


def _flexible_steps(line: _Line, machines: range) -> Iterator[str]:
    for _ in range(line.take("the number of steps", range(1, limits.OPERATIONS + 1))):
        count = line.take("the number of machines for a step", range(1, len(machines) + 1))
        options = " | ".join(_option(line, machines) for _ in range(count))
        yield f"({options})" if count > 1 else options
    if not line.ends_here():
        raise line.error("the job's steps are complete, but the line goes on")
