"""A line of whole numbers in a benchmark file."""

import re

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import InputError, Source, Span, problem
from pmdsl.importers.benchmark_format import BenchmarkFormat

HINTS = {
    BenchmarkFormat.JOBSHOP: "after `jobs machines`, each line is a job's `machine duration` pairs",
    BenchmarkFormat.FJS: "after `jobs machines`, each line is a job's step count, then for each "
    "step a count of `machine duration` pairs, and the pairs",
    BenchmarkFormat.TAILLARD: "after `jobs machines` come a matrix of times and one of machines, "
    "a job a line; a flow shop has only times, a machine a line",
}


class Line:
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

    def is_label(self) -> bool:
        return self._words[0].group()[0].isalpha()

    def names_jobs(self) -> bool:
        """As the label before each of Taillard's instances does."""
        return self.is_label() and any("job" in word.group().lower() for word in self._words)

    def ends_here(self) -> bool:
        """Some files close a job with `-1 -1`."""
        return len(self) <= 2 and all(w.group() == "-1" for w in self._words[self._taken :])

    def error(self, message: str) -> InputError:
        start, end = self._words[min(self._taken, len(self._words) - 1)].span()
        span = Span(self._source, self._number, start + 1, self._number, end + 1)
        return problem(Code.BENCHMARK_FORMAT, message, span, HINTS[self._kind])
