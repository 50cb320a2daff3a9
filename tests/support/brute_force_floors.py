"""Every plan of a tiny plant with any rules: sequences, tasks at each stop, units and turns."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice, permutations, product
from random import Random
from typing import NamedTuple

from pmdsl.plant import Basis, Feature, Objective, Plant, Unit, is_pm, pm_item
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.deadlock import DeadlockError
from pmdsl.schedule.metrics import Metrics, measure
from pmdsl.schedule.timing import time_sequences
from tests.support import plant_of
from tests.support.random_plants import random_text


class Solved(NamedTuple):
    text: str
    plant: Plant
    plans: list[Metrics]

    @property
    def least_firm(self):
        return min(plan.firm_tardiness for plan in self.plans)

    def optimum(self, objective: Objective, firm=None):
        """Among the plans with at most so much firm tardiness."""
        allowed = (p for p in self.plans if firm is None or p.firm_tardiness <= firm)
        return min(plan.value(objective) for plan in allowed)


@cache
def floor_plant(seed, rules=None, most_plans=300, **shape):
    """A plant of three to five operations. By default it has one to four rules, by its seed."""
    random = Random(seed)
    wanted = rules or frozenset(random.sample(list(Feature), random.randint(1, 4)))
    for attempt in range(1000):
        sizes = {"orders": random.randint(2, 3), "machines": random.randint(1, 3), "steps": 2}
        text = random_text(f"{seed} {attempt}", rules=wanted, **sizes, **shape)
        plant = plant_of(text)
        # A rule may be left out after a while, as not every mix fits into so few plans.
        if 3 <= len(plant.operations) <= 5 and len(wanted - plant.features) <= attempt // 8:
            drafts = list(islice(all_drafts(plant), most_plans + 1))
            if 1 < len(drafts) <= most_plans:
                return Solved(text, plant, measured(plant, drafts))
    raise ValueError("no such plant is small enough")


def solved_by_force(text):
    plant = plant_of(text)
    return Solved(text, plant, measured(plant, all_drafts(plant)))


def measured(plant, drafts):
    plans = []
    for sequences, like in drafts:
        with suppress(DeadlockError):
            plans.append(measure(plant, time_sequences(plant, sequences, like)))
    return plans


def all_drafts(plant):
    """Sequences, each with its `like`. Some deadlock."""
    for choice in product(*(operation.durations for operation in plant.operations)):
        options = [
            _sequences(plant, machine, [i for i, m in enumerate(choice) if m == machine])
            for machine in range(len(plant.machines))
        ]
        for sequences in _lazy_product(options):
            if Feature.RESOURCES not in plant.features:
                yield sequences, ()
                continue
            with suppress(DeadlockError):
                yield from ((sequences, like) for like in _likes(plant, sequences))


def _lazy_product(options):
    """`product` would list each machine's sequences first, and there may be millions."""
    if not options:
        yield ()
        return
    for first in options[0]():
        yield from ((first, *rest) for rest in _lazy_product(options[1:]))


def _sequences(plant, index, items):
    machine = plant.machines[index]
    free = [item for item in items if item not in machine.frozen]
    dated = {pm_item(n) for n, task in enumerate(machine.tasks) if task.basis is Basis.DATE}
    tasks = [pm_item(n) for n in range(len(machine.tasks))]
    stops = [stop for size in range(len(tasks) + 1) for stop in permutations(tasks, size)]

    # A frozen list takes a stop only for a date. Timing puts in those for a meter.
    for_dates = [stop for stop in stops if not stop or dated.intersection(stop)]
    frozen = [[()] if is_pm(i) or i in plant.running else for_dates for i in machine.frozen]

    def every():
        for order in permutations(free):
            for own in product(*frozen, *[stops] * len(order)):
                if all(sum(task in stop for stop in own) < 2 for task in dated):
                    parts = zip(own, (*machine.frozen, *order), strict=True)
                    yield tuple(x for stop, item in parts for x in (*stop, item))

    return every


def _likes(plant, sequences):
    """One for each way to give out units and to order each unit's activities."""
    activities = time_sequences(plant, sequences)
    lanes = [[a for a in activities if a.machine == m] for m in range(len(sequences))]
    lasts = [
        max((n for n, a in enumerate(own) if a.kind is Kind.OPERATION), default=-1) for own in lanes
    ]
    # What follows a machine's last operation costs nothing, so it goes last.
    takers = [
        [(m, n) for n, a in enumerate(lane[: lasts[m] + 1]) if a.units]
        for m, lane in enumerate(lanes)
    ]
    keys = [key for own in takers for key in own]
    for units in product(*(_unit_sets(plant, lanes[m][n]) for m, n in keys)):
        given, seen = dict(zip(keys, units, strict=True)), set()
        for order in _interleavings(takers):
            uses = ((unit, key) for key in order for unit in given[key])
            orders = tuple(sorted(uses, key=lambda use: use[0]))
            if orders not in seen:
                seen.add(orders)
                turns = {key: turn for turn, key in enumerate(order)}
                yield tuple(
                    replace(a, start=turns.get((m, n), len(keys)), units=given.get((m, n), ()))
                    for m, lane in enumerate(lanes)
                    for n, a in enumerate(lane)
                )


def _unit_sets(plant, activity):
    """Timing passes over a set that the activity cannot take."""
    machine, item = plant.machines[activity.machine], activity.operation
    if item in plant.running:
        return [activity.units]
    needs = machine.setup_needs if activity.kind is Kind.SETUP else machine.work_needs
    if activity.kind is Kind.MAINTENANCE:
        needs = machine.tasks[activity.task].needs
    needs += () if item is None else plant.operations[item].needs
    ways = {tuple(sorted(set(resources))) for resources in product(*needs)}
    return [
        tuple(map(Unit, resources, numbers))
        for resources in sorted(ways)
        for numbers in product(*(range(1, plant.resources[r].count + 1) for r in resources))
    ]


def _interleavings(lists):
    if not any(lists):
        yield ()
    for place, own in enumerate(lists):
        for rest in _interleavings([*lists[:place], own[1:], *lists[place + 1 :]]) if own else ():
            yield (own[0], *rest)
