"""One thread's search: a quick descent, and then rounds that start between elite plans."""

import math

from pmdsl.optimize.board import LOCAL_SEARCH, Board, Entry
from pmdsl.optimize.effort import Effort, Round
from pmdsl.optimize.elite import Elite, member, relinked
from pmdsl.optimize.encoding import Encoding, Steps
from pmdsl.optimize.improvers import Annealing, Tabu
from pmdsl.optimize.searcher import Searcher
from pmdsl.plant import Objective

_WARM_UP = 0.02
# With time for fewer rounds than this, one long round is better than a pool.
_FEWEST_ROUNDS = 12
_LARGEST_POOL = 24
_POOL = 0.7
_TIE_MOVES_PER_OPERATION = 4000
FORCE_TABU = False


class Search:
    def __init__(self, encoding: Encoding, board: Board, seed: int, number: int) -> None:
        self._encoding, self._board = encoding, board
        self._searcher = searcher = Searcher(encoding, seed, number)
        self._annealing = Annealing(searcher, self._report)
        plain = FORCE_TABU or all(
            encoding.shop.machines[m]["plain"] for m in range(len(encoding.shop.machines))
        )
        self._improver = (
            Tabu(searcher, self._report) if plain and searcher.can_estimate else self._annealing
        )
        self._pace = 0.0

    def warm_up(self, effort: Effort) -> None:
        """Gives an early answer, and measures what the rest of the effort will allow."""
        self._start_from_best()
        turn = Round(effort, self._improver.round_length, _WARM_UP)
        self._improver.improve(turn, afresh=False)
        self._pace = turn.forecast()

    def evolve(self, effort: Effort, elite: Elite, threads: int) -> None:
        searcher, length = self._searcher, self._improver.round_length
        rounds = threads * self._pace / length
        self._start_from_best()
        if rounds < _FEWEST_ROUNDS and not self._board.is_settled:
            self._improver.improve(Round(effort, math.inf), afresh=True)
        capacity = max(4, min(_LARGEST_POOL, round(_POOL * math.sqrt(rounds))))
        while effort.spent < 1 and not self._board.is_settled:
            afresh = len(elite) < capacity
            if not afresh:
                parents = elite.parents(searcher.random)
                searcher.start_from(relinked(self._encoding, *parents, searcher.random))
            elif len(elite):
                searcher.start_from(self._shuffled())
            self._improver.improve(Round(effort, length), afresh)
            best = searcher.best()
            searcher.start_from(best)
            found = member(self._encoding, searcher.standing, best, searcher.ends())
            elite.admit(found, capacity, effort.spent)

    def finish(self, effort: Effort) -> None:
        """Among plans of the best cost: a shorter makespan, then fewer PMs."""
        searcher = self._searcher
        self._start_from_best()
        if self._encoding.objective is not Objective.MAKESPAN:
            self._annealing.break_ties(Round(effort, _TIE_MOVES_PER_OPERATION * searcher.size))
            searcher.start_from(searcher.best())
        while searcher.drop_pms():
            self._report()

    def _start_from_best(self) -> None:
        self._searcher.start_from(self._encoding.steps(self._board.best.sequences))

    def _shuffled(self) -> Steps:
        """The thread's best plan, with each order moved sooner or later as a whole."""
        searcher = self._searcher
        steps, ends = searcher.best(), searcher.ends()
        delays = searcher.random.random(len(self._encoding.plant.orders)) * ends.max() / 2
        moments = (ends + delays[self._encoding.order_of])[steps["operation"]]
        shuffled: Steps = steps[moments.argsort(kind="stable")]
        return shuffled

    def _report(self) -> None:
        standing = self._searcher.standing
        if standing.beats(self._board.best.standing):
            sequences = self._encoding.sequences(self._searcher.best())
            self._board.offer(Entry(standing, sequences, LOCAL_SEARCH))
