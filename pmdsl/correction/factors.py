"""Steps 2 and 3: the machine weights, and the factor on the setup into each operation."""

from collections import defaultdict
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

from pmdsl.correction.urgency import operation_ranks
from pmdsl.plant import Plant, Sequences, is_pm


class Factors(NamedTuple):
    priority: float
    technology: float
    start: float
    combined: float  # their product, each raised to its exponent


def correction_factors(plant: Plant, initial: Sequences) -> tuple[Factors, ...]:
    """One for each operation."""
    count = len(plant.orders)
    divisor = max(count + 1, *map(len, initial))
    # Given weights need not add up to 1, but the factors stay positive only if they do.
    total = sum(plant.weights)
    weights = [float(weight / total) if total else 0.0 for weight in plant.weights]
    exponents = [float(exponent) for exponent in plant.exponents]
    place, machine_of = {}, {}
    for machine, items in enumerate(initial):
        for position, item in enumerate(items, 1):
            if not is_pm(item):
                place[item], machine_of[item] = position, machine

    factors, ranks, operations = [], operation_ranks(plant), plant.operations
    # Each lot goes its own way through the plant, as an order without lots does.
    lots = groupby(range(len(operations)), lambda i: (operations[i].order, operations[i].lot))
    for lot in (list(items) for _, items in lots):
        visits = defaultdict(list)
        for item in lot:
            visits[machine_of[item]].append(place[item])
        centre = sum(weights[machine] * fmean(places) for machine, places in visits.items())
        for item in lot:
            previous = max((place[i] for i in operations[item].predecessors), default=place[item])
            priority = 1 + (ranks[item] - 1) / count
            technology = 1 + (place[item] - centre) / divisor
            start = 1 + (previous - place[item]) / divisor
            combined = priority ** exponents[0] * technology ** exponents[1] * start ** exponents[2]
            factors.append(Factors(priority, technology, start, combined))
    return tuple(factors)
