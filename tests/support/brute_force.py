"""Optima of tiny plants, by trying every plan."""

from contextlib import suppress
from functools import cache
from itertools import permutations, product

from pmdsl.plant import PM, Objective
from pmdsl.schedule.metrics import measure
from pmdsl.schedule.timing import DeadlockError, time_sequences
from tests.support.random_plants import random_plant


@cache
def tiny_plant(seed, calendars):
    """A plant of four or five operations, and its optimum for each objective."""
    plants = (
        random_plant(f"{seed} {attempt}", orders=3, machines=2, steps=2, calendars=calendars)
        for attempt in range(1000)
    )
    plant = next(p for p in plants if len(p.operations) > 3 and max(map(len, p.candidates)) < 5)
    found = list(_all_metrics(plant))
    return plant, {objective: min(m.value(objective) for m in found) for objective in Objective}


def _all_metrics(plant):
    for choice in product(*(operation.durations for operation in plant.operations)):
        options = [
            list(_sequences(plant, machine, [i for i, m in enumerate(choice) if m == machine]))
            for machine in range(len(plant.machines))
        ]
        for sequences in product(*options):
            with suppress(DeadlockError):
                yield measure(plant, time_sequences(plant, sequences))


def _sequences(plant, machine, items):
    maintenance = plant.machines[machine].maintenance
    for order in permutations(items):
        for flags in product([False, True][: 1 + bool(maintenance)], repeat=len(order)):
            sequence, meter = [], maintenance.used if maintenance else 0
            for item, after_pm in zip(order, flags, strict=True):
                meter = meter * (not after_pm) + plant.operations[item].durations[machine]
                sequence += [PM] * after_pm + [item]
                if maintenance and meter > maintenance.interval:
                    break
            else:
                yield tuple(sequence)
