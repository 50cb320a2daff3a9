"""Builds whole plans by dispatching on head starts, and anneals the head starts.

Moving one operation at a time is slow to change which orders go first, and that is what decides
tardiness. Here one move changes an order's place along its whole route.
"""

from typing import NamedTuple

from pmdsl.optimize.kernels.clock import finish
from pmdsl.optimize.kernels.edits import setup_into
from pmdsl.optimize.kernels.graph_chance import below, tolerance
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.optimize.kernels.records import Shop, State, Step
from pmdsl.schedule.core.tables import Index, Table

_DONE = 1e300


class Batch:
    """An order on its way, with the best offer for its next operation."""

    arrival: int
    score: float  # the least goes next
    end: int
    operation: Index
    choice: Index
    machine: Index
    pm: bool
    has_choice: bool


class Station:
    free: int
    meter: int
    choice: Index  # of what ran last
    is_fresh: bool


class Ranking:
    temperature: float
    patience: float  # the range of the head starts
    setup_weight: float
    cost: float
    best_cost: float


class Floor(NamedTuple):
    # By order: how much later it may be ready than another, and still go first.
    head_starts: Table[float]
    batches: Table[Batch]
    stations: Table[Station]
    first_batches: Table[Batch]
    first_stations: Table[Station]
    steps: Table[Step]


def _offer(shop: Shop, floor: Floor, setup_weight: float, order: int) -> None:
    batch, least = floor.batches[order], _DONE
    first, end = shop.first_choice[batch.operation], shop.first_choice[batch.operation + 1]
    batch.has_choice = end > first + 1
    for index in range(first, end):
        choice = shop.choices[index]
        machine, station = shop.machines[choice.machine], floor.stations[choice.machine]
        last = shop.choices[station.choice]
        pm = station.meter + choice.duration > machine.interval
        setup = setup_into(shop, last, choice, pm, station.is_fresh)
        lead = pm * (last.into_pm + machine.pm_time) + shop.setups_ahead * setup
        work = choice.duration + (not shop.setups_ahead) * setup
        start = max(finish(shop.stretches, machine, station.free, lead), batch.arrival)
        done = finish(shop.stretches, machine, start, work)
        drawback = setup_weight * setup
        if done + drawback < least:
            least = done + drawback
            batch.score = max(station.free, batch.arrival) + drawback - floor.head_starts[order]
            batch.end, batch.choice, batch.machine, batch.pm = done, index, choice.machine, pm


def _build(shop: Shop, floor: Floor, setup_weight: float, most: float) -> float:
    """Returns the tardiness. Gives up once that passes `most`."""
    batches, cost, changed = floor.batches, 0.0, 0
    for index in range(len(floor.stations)):
        floor.stations[index] = floor.first_stations[index]
    for index in range(len(batches)):
        batches[index] = floor.first_batches[index]  # all on machine 0, so all get an offer
    for place in range(len(floor.steps)):
        chosen, least = 0, _DONE
        for index in range(len(batches)):
            batch = batches[index]
            if batch.machine == changed or (batch.has_choice and batch.score < least):
                _offer(shop, floor, setup_weight, index)
            if batch.score < least:
                chosen, least = index, batch.score
        batch, step, order = batches[chosen], floor.steps[place], shop.orders[chosen]
        step.operation, step.choice, step.pm = batch.operation, batch.choice, batch.pm
        changed, station = batch.machine, floor.stations[batch.machine]
        station.meter = station.meter * (not batch.pm) + shop.choices[batch.choice].duration
        station.free, station.choice, station.is_fresh = batch.end, batch.choice, False
        if batch.operation != order.last:
            batch.operation, batch.arrival = batch.operation + 1, batch.end
            continue
        batch.score, batch.machine, batch.has_choice = _DONE, len(floor.stations), False
        cost += order.weight * max(0, batch.end - order.due)
        if cost > most:
            break
    return cost


@kernel
def anneal_head_starts(
    shop: Shop,
    floor: Floor,
    rankings: Table[Ranking],
    states: Table[State],
    best: Table[Step],
    moves: int,
) -> None:
    ranking, state, head_starts = rankings[0], states[0], floor.head_starts
    for _ in range(moves):
        index = below(state, len(head_starts))
        old, stride = head_starts[index], ranking.patience / (1 << below(state, 4))
        new = old + stride * (below(state, 2001) / 1000 - 1)
        head_starts[index] = max(-ranking.patience / 2, min(ranking.patience / 2, new))
        most = ranking.cost + tolerance(state, ranking.temperature)
        cost = _build(shop, floor, ranking.setup_weight, most)
        if cost > most:
            head_starts[index] = old
            continue
        ranking.cost = cost
        if cost < ranking.best_cost:
            ranking.best_cost = cost
            for place in range(len(best)):
                best[place] = floor.steps[place]
