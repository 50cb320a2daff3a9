"""One thread's search: a quick descent, and then rounds that start between elite plans."""

import math

from pmdsl.optimize.incumbent import LOCAL_SEARCH, Board, Entry
from pmdsl.optimize.search.annealing import Annealing, Tabu
from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.optimize.search.head_starts import Ranker
from pmdsl.optimize.search.pool import Elite, member, relinked
from pmdsl.optimize.search.rounds import Effort, Round
from pmdsl.optimize.search.working_plan import Searcher
from pmdsl.plant import Objective

_WARM_UP_SHARE = 0.02
_RANKING_SHARE = 0.3
# With time for fewer rounds than this, one long round is better than a pool.
_FEWEST_ROUNDS = 12
_FEWEST_ROUNDS_WITH_RANKING = 400
_POOL_SIZES = range(4, 31)
# With setups, critical blocks on a busier machine are too long to try every move.
_LARGEST_CROWD_FOR_TABU = 35
_TIE_MOVES_PER_OPERATION = 4000


class Search:
    def __init__(self, encoding: Encoding, board: Board, seed: int, number: int) -> None:
        self._encoding, self._board = encoding, board
        self._searcher = searcher = Searcher(encoding, seed, number)
        self._annealing = Annealing(searcher, self._report)
        # Tabu search prices a change of machine without its setups.
        suits_tabu = encoding.is_plain or (
            encoding.crowd <= _LARGEST_CROWD_FOR_TABU and not encoding.has_alternatives
        )
        by_tabu = suits_tabu and searcher.can_estimate
        self._improver = Tabu(searcher, self._report) if by_tabu else self._annealing
        self._ranker = Ranker(searcher) if encoding.objective is Objective.TARDINESS else None
        self._forecast = 0.0

    def warm_up(self, effort: Effort) -> None:
        """Gives an early answer, and measures what the rest of the effort will allow."""
        self._start_from_best()
        turn = Round(effort, 4 * self._improver.round_length, _WARM_UP_SHARE)
        self._improver.improve(turn, afresh=False)
        self._forecast = turn.forecast()

    def evolve(self, effort: Effort, elite: Elite, threads: int) -> None:
        searcher, improver = self._searcher, self._improver
        rounds = threads * self._forecast / improver.round_length
        self._start_from_best()
        if rounds < (_FEWEST_ROUNDS_WITH_RANKING if self._ranker else _FEWEST_ROUNDS):
            self._one_long_round(effort)
        capacity = round(improver.pool_scale * math.sqrt(rounds))
        capacity = max(_POOL_SIZES[0], min(_POOL_SIZES[-1], capacity))
        while effort.spent < 1 and not self._board.is_settled:
            afresh = len(elite) < capacity and not self._ranker
            if len(elite) >= capacity:
                parents = elite.parents(searcher.random)
                searcher.start_from(
                    relinked(self._encoding, *parents, improver.scatter, searcher.random)
                )
            elif self._ranker:
                self._rank(effort, _RANKING_SHARE * min(1, threads / capacity))
            elif len(elite):
                searcher.start_from(self._shuffled())
            improver.improve(Round(effort, improver.round_length), afresh)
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

    def _one_long_round(self, effort: Effort) -> None:
        if self._ranker:
            for share in (1 / 6, 1 / 6, 1 / 6, 1):
                self._rank(effort, _RANKING_SHARE * share)
            self._start_from_best()
        if not self._board.is_settled:
            self._improver.improve(Round(effort, math.inf), afresh=not self._ranker)

    def _rank(self, effort: Effort, share: float) -> None:
        assert self._ranker is not None
        self._start_from_best()
        turn = Round(effort, self._ranker.round_length, min(1.0, effort.spent + share))
        self._searcher.start_from(self._ranker.rebuild(turn))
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
