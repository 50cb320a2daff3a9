"""Chooses one way for each job, so that no stock of units is ever overdrawn.

A depth-first search comes first, since only it can show that there is no choice. It is soon lost
in a long, tight schedule, so its best attempt is then mended by moving one job at a time.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import pairwise
from random import Random
from typing import NamedTuple, TypeAlias

from pmdsl.base.units import Time

# A million looks take about half a second.
_SEARCH_LOOKS = 1_000_000
_MENDING_LOOKS = 10_000_000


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
    """Also each job's way. Without a solution, they are those that came closest."""
    choices = [(job, own) for job, ways in enumerate(jobs) for own in _independent(ways)]
    choices.sort(key=lambda own: (len(own[1]) > 1, min((c.start for c in own[1][0]), default=0)))
    board = _Board(sizes, [ways for _, ways in choices])
    answer = _search(board)
    if answer is Answer.GAVE_UP and _mend(board):
        answer = Answer.FOUND
    claims: list[set[Claim]] = [set() for _ in jobs]
    for (job, ways), way in zip(choices, board.path, strict=True):
        claims[job].update(ways[way])
    return answer, [list(map(set, ways)).index(own) for ways, own in zip(jobs, claims, strict=True)]


def _independent(ways: Sequence[Way]) -> Iterator[list[Way]]:
    """Who sets up mostly has no bearing on who runs the work, and small choices are made sooner."""
    rest: list[Way] = list(dict.fromkeys(map(tuple, ways)))
    if len(rest) > 1:
        for period in sorted({claim[1:] for way in rest for claim in way})[:-1]:
            own = list(dict.fromkeys(tuple(c for c in way if c[1:] == period) for way in rest))
            others = list(dict.fromkeys(tuple(c for c in way if c[1:] != period) for way in rest))
            if len(own) * len(others) == len(rest):
                yield [*own]
                rest = [*others]
    yield rest


class _Board:
    """A cell is a stock just before a claim on it ends, if another has begun since the last did.

    At no other moment is more drawn on it. Here a job is one independent choice.
    """

    def __init__(self, sizes: Sequence[int], jobs: Sequence[Sequence[Way]]) -> None:
        claims = {claim for ways in jobs for way in ways for claim in way}
        edges = sorted(e for s, start, end in claims for e in ((s, start, True), (s, end, False)))
        peaks = [edge[:2] for edge, after in pairwise(edges) if edge[2] and not after[2]]
        cells = {
            own: range(bisect_left(peaks, own[:2]), bisect_left(peaks, (own.stock, own.end)))
            for own in claims
        }
        self.cells = [[[c for own in way for c in cells[own]] for way in ways] for ways in jobs]
        self.sizes = [sizes[stock] for stock, _ in peaks]
        self.takers: list[list[int]] = [[] for _ in peaks]
        self.path: list[int] = []  # the ways of the first jobs

    def rivals(self, job: int, way: int) -> list[int] | None:
        """The jobs that leave no room for this way. None if there is room."""
        full = (c for c in self.cells[job][way] if len(self.takers[c]) >= self.sizes[c])
        return next((self.takers[cell] for cell in full), None)

    def take(self, way: int) -> None:
        for cell in self.cells[len(self.path)][way]:
            self.takers[cell].append(len(self.path))
        self.path.append(way)

    def give_back(self) -> int:
        """How many cells that frees."""
        way = self.path.pop()
        cells = self.cells[len(self.path)][way]
        for cell in cells:
            self.takers[cell].pop()
        return len(cells)

    def finish_from(self, path: Sequence[int]) -> None:
        while self.path:
            self.give_back()
        for way in path:
            self.take(way)
        for job in range(len(path), len(self.cells)):
            ways = range(len(self.cells[job]))
            self.take(next((way for way in ways if self.rivals(job, way) is None), 0))


def _search(board: _Board) -> Answer:
    """From a dead end it goes back to the latest job that is to blame, not to the one before."""
    blames: list[set[int]] = [set()]
    furthest: list[int] = []
    way, looks = 0, _SEARCH_LOOKS
    while (job := len(board.path)) < len(board.cells):
        if way < len(board.cells[job]):
            if (rivals := board.rivals(job, way)) is None:
                board.take(way)
                blames.append(set())
                way = 0
            else:
                blames[job].update(rivals)
                way += 1
            continue
        if job > len(furthest):
            furthest = board.path.copy()
        blamed = {other for other in blames[job] if len(board.cells[other]) > 1}
        if not blamed or looks < 0:
            board.finish_from(furthest)
            return Answer.GAVE_UP if blamed else Answer.NONE
        back = max(blamed)
        while len(board.path) > back:
            way = board.path[-1] + 1
            looks -= 10 + board.give_back()
        del blames[back + 1 :]
        blames[back] |= blamed - {back}
    return Answer.FOUND


def _mend(board: _Board) -> bool:
    """An overdrawn cell that no move helps weighs more each time, until one does."""
    takers, sizes, path = board.takers, board.sizes, board.path
    weights = [1] * len(takers)
    overdrawn = [cell for cell, own in enumerate(takers) if len(own) > sizes[cell]]
    random, looks = Random(0), _MENDING_LOOKS
    while overdrawn and looks > 0:
        place = random.randrange(len(overdrawn))
        if len(takers[crowded := overdrawn[place]]) <= sizes[crowded]:
            overdrawn[place] = overdrawn[-1]
            overdrawn.pop()
            continue
        moves, looks = [], looks - 10
        for job in (own for own in takers[crowded] if len(board.cells[own]) > 1):
            now = board.cells[job][path[job]]
            for way, cells in enumerate(board.cells[job]):
                if crowded not in cells:
                    looks -= 10 + len(cells) + len(now)
                    full = (c for c in cells if len(takers[c]) - (job in takers[c]) >= sizes[c])
                    gain = sum(weights[cell] for cell in now if len(takers[cell]) > sizes[cell])
                    moves.append((sum(weights[c] for c in full) - gain, random.random(), job, way))
        if not moves or min(moves)[0] >= 0:
            weights[crowded] += 1
        if moves and min(moves)[0] <= 0:
            _, _, job, way = min(moves)
            for cell in board.cells[job][path[job]]:
                takers[cell].remove(job)
            path[job] = way
            for cell in board.cells[job][way]:
                takers[cell].append(job)
                overdrawn += [cell] * (len(takers[cell]) == sizes[cell] + 1)
    return all(len(takers[cell]) <= sizes[cell] for cell in overdrawn)
