"""The search for a plant whose orders are one operation each, all on the same machine."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pmdsl.optimize.kernels.chance import Dice
from pmdsl.optimize.kernels.jit import table
from pmdsl.optimize.kernels.one_machine.annealing import anneal
from pmdsl.optimize.kernels.one_machine.records import Exchange, Heat
from pmdsl.optimize.search.one_machine_line import line_of
from pmdsl.optimize.search.one_machine_pool import Pool
from pmdsl.optimize.search.rounds import Round
from pmdsl.plant import Objective, Plant, Sequences
from pmdsl.plant.setup_table import Ints

_WORK_PER_ITERATION = 500
_LONGEST_CALL = 2500
_FEWEST_CALLS = 3


class Cooling(NamedTuple):
    """The share of moves that are taken at a loss, at first and at last. See `Heat`."""

    first: float
    last: float
    agility: float


_DESCENT = Cooling(0.0001, 0.0001, 0.1)
_CHILD = Cooling(0.002, 0.0001, 0.1)
_AFRESH = Cooling(0.01, 0.0001, 0.05)
# Which jobs are late, and in which batches, is settled at a greater heat than the setups are.
_AFRESH_FOR_TARDINESS = Cooling(0.05, 0.0015, 0.1)

# A move that is taken retimes all behind it, so a long sequence takes fewer that gain nothing.
_DRIFT = 30
_SHORTEST_RUN, _RUN_PER_JOB = 1000, 62
# For the first descent, which also measures the pace, and for the one after a long run.
_DESCENT_SHARE = 0.02
# A pool does best on a few dozen jobs, and slow cooling on hundreds. So both have a share.
_LONG_RUN_PER_JOB = 40_000
# With time for fewer short runs than this, the long run takes it all.
_FEWEST_RUNS = 150
_POOL_SCALE, _LARGEST_POOL = 0.5, 60
_FOUNDING_SHARE = 0.25
_FIRST_SPACING = 0.4
_LEVELLED_SHARE = 0.3


class OneMachine:
    """One long annealing run, and then a memetic search whose children are annealed briefly."""

    @staticmethod
    def suits(plant: Plant, objective: Objective) -> bool:
        used = [m for m, own in zip(plant.machines, plant.candidates, strict=True) if own]
        return (
            len(used) == 1
            and not plant.features
            and len(plant.operations) == len(plant.orders) > 1
            and not any(operation.predecessors for operation in plant.operations)
            and used[0].maintenance is None
            and used[0].calendar.always_open
        )

    def __init__(self, plant: Plant, objective: Objective, random: np.random.Generator) -> None:
        self._plant, self._random = plant, random
        (self._machine,) = plant.operations[0].durations
        self.line = line_of(plant, objective, self._machine)
        self._dice, self._heat, self._move = (table(kind, 1)[0] for kind in (Dice, Heat, Exchange))
        self._dice["random"] = random.integers(2**63)
        self._weights = np.asarray(self.line.jobs)["weight"].copy()
        self._afresh = _AFRESH_FOR_TARDINESS if objective is Objective.TARDINESS else _AFRESH
        self._run_length: float = max(_SHORTEST_RUN, _RUN_PER_JOB * len(plant.orders))

    def search(
        self, start: Sequences, turn: Round, report: Callable[[float, Sequences], bool]
    ) -> None:
        self._turn, self._report, self._is_optimal = turn, report, False
        self._best_cost, self._best = math.inf, np.array(start[self._machine])
        self._heat["temperature"] = 1
        self._heat["drift"] = _DRIFT / len(self._best)
        since, done = turn.progress, turn.done
        self._run(self._best, _DESCENT, self._run_length, since + _DESCENT_SHARE * (1 - since))
        if self._is_over:
            return
        pace = (turn.done - done) / max(turn.progress - since, 1e-9)
        left = pace * (1 - turn.progress)
        long_run = min(_LONG_RUN_PER_JOB * len(self._best), left / 2)
        runs = (left - long_run) / self._run_length
        if runs < _FEWEST_RUNS:
            self._run(self._best, self._afresh, math.inf, 1 - _DESCENT_SHARE * (1 - since))
            self._run(self._best, _DESCENT, math.inf)
        else:
            self._run(self._best, self._afresh, long_run)
            self._run(self._best, _DESCENT, self._run_length)
            self._evolve(runs)

    @property
    def _is_over(self) -> bool:
        return self._is_optimal or self._turn.progress >= 1

    def _evolve(self, runs: float) -> None:
        capacity = min(_LARGEST_POOL, round(_POOL_SCALE * math.sqrt(runs)))
        founding = _FOUNDING_SHARE * runs / capacity * self._run_length
        pool = Pool(capacity, self._random)
        pool.admit(self._best_cost, self._best, 0)
        can_level = len(set(self._weights.tolist()) - {0}) > 1
        while not self._is_over:
            cooling, length = self._afresh, founding
            if pool.is_full:
                cooling, length = _CHILD, self._run_length
            sequence = pool.child() if pool.is_full else self._random.permutation(self._best)
            if can_level and self._random.random() < _LEVELLED_SHARE:
                # True weights give up a light job early on, and never find how to fit it in.
                _, sequence = self._run(sequence, cooling, 0.7 * length, levelled=True)
                found = self._run(sequence, _DESCENT, 0.3 * length)
            else:
                found = self._run(sequence, cooling, length)
            pool.admit(*found, _FIRST_SPACING * (1 - self._turn.progress))

    def _run(
        self,
        sequence: Ints,
        cooling: Cooling,
        length: float,
        until: float = 1.0,
        levelled: bool = False,
    ) -> tuple[float, Ints]:
        """Cools for `length` iterations, or until the turn is that far on. Gives its best."""
        line, heat, turn, weights = self.line, self._heat, self._turn, self._weights
        np.asarray(line.jobs)["weight"] = (weights > 0) * weights.mean() if levelled else weights
        np.asarray(line.places)["job"][1:-1] = sequence
        heat["best_cost"], heat["agility"] = math.inf, cooling.agility
        since, done, progress = turn.progress, turn.done, 0.0
        call = math.ceil(min(_LONGEST_CALL, length / _FEWEST_CALLS))
        while progress < 1 and since < until and not self._is_optimal:
            middle = progress + call / length / 2
            heat["loss_rate"] = cooling.first * (cooling.last / cooling.first) ** middle
            work = turn.effort.take(call) * _WORK_PER_ITERATION
            anneal(line, self._dice, heat, self._move, work)
            sequence = np.asarray(line.best)[1:-1].astype(np.int64)
            if not levelled and heat["best_cost"] < self._best_cost:
                self._announce(float(heat["best_cost"]), sequence)
            progress = max((turn.done - done) / length, (turn.progress - since) / (until - since))
        return float(heat["best_cost"]), sequence

    def _announce(self, cost: float, sequence: Ints) -> None:
        self._best_cost, self._best = cost, sequence
        self._is_optimal = self._report(cost, self.sequences(sequence.tolist()))

    def sequences(self, items: list[int]) -> Sequences:
        machines = range(len(self._plant.machines))
        return tuple(tuple(items) if index == self._machine else () for index in machines)
