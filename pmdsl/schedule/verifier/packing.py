"""Chooses one way for each job, so that no stock of units is ever overdrawn.

A depth-first search in the order given. At a dead end it goes back to the latest job that is to
blame, not to the one before, so that a long schedule is not tried again for one crowded hour.
"""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from pmdsl.base.units import Time

# This many looks take a few seconds.
_MOST_LOOKS = 5_000_000


class Claim(NamedTuple):
    """On one unit of a stock, from `start` up to `end`."""

    stock: int
    start: Time
    end: Time


Way: TypeAlias = Sequence[Claim]


class Answer(Enum):
    FOUND = auto()
    NONE = auto()
    GAVE_UP = auto()


def pack(sizes: Sequence[int], jobs: Sequence[Sequence[Way]]) -> tuple[Answer, list[int]]:
    """Also each job's way. Without a solution, they are those of the attempt that came furthest."""
    order = sorted(range(len(jobs)), key=lambda job: len(jobs[job]) > 1)
    search = _Search(sizes, [jobs[job] for job in order])
    answer = search.run()
    if answer is not Answer.FOUND:
        search.finish_anyhow()
    ways = dict(zip(order, search.path, strict=True))
    return answer, [ways[job] for job in range(len(jobs))]


class _Search:
    def __init__(self, sizes: Sequence[int], jobs: Sequence[Sequence[Way]]) -> None:
        self._sizes, self._jobs = sizes, jobs
        edges: dict[int, set[Time]] = defaultdict(set)
        for stock, start, end in (claim for ways in jobs for way in ways for claim in way):
            edges[stock].update((start, end))
        self._places = {s: {t: at for at, t in enumerate(sorted(own))} for s, own in edges.items()}
        # For each stock, and each stretch between two of its edges: the jobs that draw on it.
        self._takers: dict[int, list[list[int]]] = {
            stock: [[] for _ in own] for stock, own in edges.items()
        }
        self.path: list[int] = []
        self._furthest: list[int] = []
        self._looks = _MOST_LOOKS

    def run(self) -> Answer:
        blames: list[set[int]] = [set()]
        way, reached = 0, 0
        while (job := len(self.path)) < len(self._jobs):
            if way < len(self._jobs[job]):
                if (rivals := self._rivals(job, way)) is None:
                    self._take(way)
                    blames.append(set())
                    way = 0
                else:
                    blames[job].update(rivals)
                    way += 1
                continue
            if job >= reached:
                reached, self._furthest = job + 1, self.path.copy()
            blamed = {other for other in blames[job] if len(self._jobs[other]) > 1}
            if not blamed or self._looks < 0:
                return Answer.GAVE_UP if blamed else Answer.NONE
            back = max(blamed)
            while len(self.path) > back:
                way = self._give_back() + 1
            del blames[back + 1 :]
            blames[back] |= blamed - {back}
        return Answer.FOUND

    def finish_anyhow(self) -> None:
        while self.path:
            self._give_back()
        for way in self._furthest:
            self._take(way)
        for job in range(len(self.path), len(self._jobs)):
            ways = range(len(self._jobs[job]))
            self._take(next((way for way in ways if self._rivals(job, way) is None), 0))

    def _stretches(self, claim: Claim) -> list[list[int]]:
        places = self._places[claim.stock]
        return self._takers[claim.stock][places[claim.start] : places[claim.end]]

    def _rivals(self, job: int, way: int) -> list[int] | None:
        """The jobs that leave no room for this way. None if there is room."""
        for claim in self._jobs[job][way]:
            for takers in self._stretches(claim):
                if len(takers) >= self._sizes[claim.stock]:
                    return takers
        return None

    def _take(self, way: int) -> None:
        job = len(self.path)
        self.path.append(way)
        for claim in self._jobs[job][way]:
            for takers in self._stretches(claim):
                takers.append(job)

    def _give_back(self) -> int:
        way = self.path.pop()
        for claim in self._jobs[len(self.path)][way]:
            stretches = self._stretches(claim)
            self._looks -= 10 + len(stretches)
            for takers in stretches:
                takers.pop()
        return way
