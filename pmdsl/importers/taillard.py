"""Taillard's own format, whose files hold ten instances each, with labels between the parts."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile

from pmdsl.base import limits
from pmdsl.importers.benchmark_lines import Line


def taillard_routes(lines: Sequence[Line]) -> Iterator[tuple[range, list[str]]]:
    """For each instance, its machines and its jobs' routes."""
    left = deque(lines)
    while left:
        if (header := left.popleft()).is_label():
            continue
        jobs = header.take("the number of jobs", range(1, limits.OPERATIONS + 1))
        size = header.take("the number of machines", range(1, limits.MACHINES + 1))
        is_job_shop = _is_job_shop(left, jobs, size)
        rows = _numeric_rows(left, 2 * jobs if is_job_shop else size, header)
        if not is_job_shop:
            times = list(zip(*(_row(line, jobs, "a duration") for line in rows), strict=True))
            visits = [list(range(1, size + 1))] * jobs
        else:
            times = [tuple(_row(line, size, "a duration")) for line in rows[:jobs]]
            visits = [_row(line, size, "a machine", range(size + 1)) for line in rows[jobs:]]
        # Some copies count the machines from 0.
        first = min(1, *map(min, visits))
        routes = (zip(*pair, strict=True) for pair in zip(visits, times, strict=True))
        yield range(first, first + size), [" -> ".join(f"m{m} {t}" for m, t in r) for r in routes]


def _is_job_shop(lines: deque[Line], jobs: int, size: int) -> bool:
    """A flow shop has a line for each machine. If it is square, only what follows tells."""
    rows = list(islice((line for line in lines if not line.is_label()), jobs + 1))
    if not rows or jobs != size:
        return not rows or len(rows[0]) != jobs
    labels = takewhile(lambda line: line is not rows[-1], lines)
    return len(rows) > jobs and not any(line.names_jobs() for line in labels)


def _numeric_rows(lines: deque[Line], count: int, header: Line) -> list[Line]:
    rows: list[Line] = []
    while len(rows) < count:
        if not lines or lines[0].names_jobs():
            raise header.error(f"this instance needs {count} lines of numbers, and has {len(rows)}")
        if not (line := lines.popleft()).is_label():
            rows.append(line)
    return rows


def _row(line: Line, width: int, what: str, allowed: range = range(limits.NUMBER)) -> list[int]:
    numbers = [line.take(what, allowed) for _ in range(width)]
    if line:
        raise line.error(f"this line should end after {width} numbers")
    return numbers
