"""Seeded plants whose plan is one sequence of orders, and a way to search them."""

import math
from random import Random
from types import SimpleNamespace

import numpy as np

from pmdsl.base.budget import Budget
from pmdsl.optimize.search.rounds import Effort, Round
from pmdsl.schedule.plan import make_plan
from tests.support import plant_of


def sequence_plant(seed, orders, stages=1):
    """One machine stands idle. Some plants have long decimals, and some vast times and weights."""
    random = Random(seed)
    scale = random.choice([1, 1, 1.23456789, 10**6 / (orders * stages)])

    def sometimes(share, text):
        return text if random.random() < share else ""

    def time(most):
        return f"{random.randint(0, 2 * most) / 2 * scale:.8f}"

    families = {f"p{n}": random.choice(["", "steel", "brass"]) for n in range(max(2, orders - 1))}
    groups = sorted({family or product for product, family in families.items()})
    lines = ["plant {", sometimes(0.5, "setups ahead"), "}"]
    for machine in range(stages + 1):
        lines += [f"machine m{machine} {{", f"weight {machine + 0.3}"]
        lines.append(sometimes(0.5, f"last {random.choice([*groups, *families])}"))
        if random.random() < 0.85:
            lines.append(f"setup * -> * {time(3)}")
            named = random.sample(groups, random.randint(0, len(groups)))
            for before in ["start", *named]:
                lines += [sometimes(0.7, f"setup {before} -> {to} {time(3)}") for to in named]
        lines.append("}")
    route = random.sample(range(stages + 1), stages)
    for product, family in families.items():
        steps = " -> ".join(f"m{machine} {time(5)}" for machine in route)
        lines += [f"product {product} {{", family and f"family {family}", f"route {steps}", "}"]
    released = random.choice([0, 0.7])
    for number in range(orders):
        weight = random.choice([0, 1, 1, 2, 0.37, 10**9 if scale > 2 else 5])
        lines += [f"order o{number} of {random.choice(list(families))} {{", f"weight {weight}"]
        lines.append(sometimes(released, f"release {time(4 * orders)}"))
        lines += [sometimes(0.8, f"due {time(4 * orders)}"), "}"]
    return plant_of("\n".join(filter(None, lines)) + "\n")


def in_sequence(plant, orders):
    """Every machine takes these orders in this sequence."""
    items = [item for order in orders for item in plant.orders[order].operations]
    return tuple(tuple(item for item in items if item in own) for own in plant.candidates)


def value_of(plant, objective, sequences):
    return make_plan(plant, "searched", sequences).metrics.value(objective)


def reports_of(strategy, plant, objective, iterations, seed=0, is_optimal=False):
    """Each (cost, sequences) that a search reports, and the iterations that it took."""
    reports, effort = [], Effort(Budget.of(600), iterations)

    def report(cost, sequences):
        reports.append((cost, sequences))
        return is_optimal

    assert strategy.suits(plant, objective)
    start = in_sequence(plant, range(len(plant.orders)))
    search = strategy(plant, objective, np.random.default_rng(seed))
    search.search(start, Round(effort, math.inf), report)
    return reports, effort.done


def as_python(data):
    """A kernel's tables as lists of Python's own numbers, so that its functions run uncompiled."""
    if isinstance(data, tuple):
        return type(data)(*map(as_python, data))
    if not isinstance(data, np.ndarray):
        return data
    if not (names := data.dtype.names):
        return data.tolist()
    return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in data.tolist()]
