"""Optima of tiny plants, by trying every plan."""

import re
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import islice, permutations, product

from pmdsl.plant import PM, Objective
from pmdsl.schedule.deadlock import DeadlockError
from pmdsl.schedule.metrics import measure
from pmdsl.schedule.timing import time_sequences
from tests.support import plant_of
from tests.support.random_plants import random_plant, random_text, with_joins


@cache
def tiny_plant(seed, calendars):
    """A plant of four or five operations, and its optimum for each objective."""
    plants = (
        random_plant(f"{seed} {attempt}", orders=3, machines=2, steps=2, calendars=calendars)
        for attempt in range(1000)
    )
    plant = next(p for p in plants if len(p.operations) > 3 and max(map(len, p.candidates)) < 5)
    return plant, optima(plant)


@cache
def hard_plant(seed, operations=6, joins=False, most_plans=1500, **shape):
    """A plant of just so many operations, and its optima. `shape` goes to `random_text`."""
    for attempt in range(1000):
        name = f"{seed} {attempt}"
        text = random_text(name, orders=3 - attempt % 2, machines=2 + seed % 2, **shape)
        # Reading every text as a plant would take longer than the brute force.
        routes = dict(re.findall(r"product (\w+) \{[^}]*route (.*)", text))
        steps = " -> ".join(routes[own] for own in re.findall(r"order \w+ of (\w+)", text))
        busiest = max(Counter(re.findall(r"m\d+", steps)).values())
        if steps.count("->") + 1 != operations or busiest > 4:
            continue
        plant = plant_of(text)
        if 1 < len(list(islice(all_sequences(plant), most_plans + 1))) <= most_plans:
            plant = with_joins(plant, name) if joins else plant
            return plant, optima(plant)
    raise ValueError(f"no such plant has {operations} operations")


def optima(plant):
    found = []
    for sequences in all_sequences(plant):
        with suppress(DeadlockError):
            found.append(measure(plant, time_sequences(plant, sequences)))
    return {objective: min(m.value(objective) for m in found) for objective in Objective}


def all_sequences(plant):
    """Every plan that keeps the PM intervals. Some deadlock."""
    for choice in product(*(operation.durations for operation in plant.operations)):
        options = [
            list(_sequences(plant, machine, [i for i, m in enumerate(choice) if m == machine]))
            for machine in range(len(plant.machines))
        ]
        yield from product(*options)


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
