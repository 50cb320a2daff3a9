from itertools import permutations
from random import Random

import numpy as np
import pytest

from pmdsl.base.units import HOUR
from pmdsl.optimize.proof.assignment import cheapest_assignment
from pmdsl.optimize.proof.bounds import lower_bound
from pmdsl.plant import Objective
from tests.support import plant_of
from tests.support.brute_force import hard_plant, optima, tiny_plant


@pytest.mark.parametrize("seed", range(12))
def test_no_quick_bound_passes_the_optimum(seed):
    for plant, best in (
        tiny_plant(seed, False),
        tiny_plant(seed, True),
        hard_plant(seed, most_plans=300, decimals=True, extremes=False),
        hard_plant(seed, most_plans=300, decimals=True, extremes=True),
        hard_plant(seed, joins=True, most_plans=300),
    ):
        assert all(lower_bound(plant, objective) <= best[objective] for objective in Objective)


def crowded_plant(seed):
    """Each order could be on time alone, and one or two machines must serve them all."""
    random = Random(seed)
    lines = ["plant { setups ahead }"] * random.randint(0, 1) + ["machine pack"]
    for name in "mn":
        lines += [f"machine {name} {{", f"setup * -> * {random.choice([0, 0.5, 2])}"]
        lines += [f"down {random.randint(0, 5)} to {random.randint(6, 9)}"] * (seed % 3 == 0)
        lines += [f"maintenance every 4 takes {random.randint(1, 3)}"] * (seed % 4 == 1) + ["}"]
    for number in range(4):
        release, work = random.choice([0, 0, 1, 3]), random.randint(2, 4)
        route = random.choice(
            [f"m {work}", f"(m {work} | n {random.randint(2, 4)})"][: seed % 2 + 1]
        )
        lines += [f"product p{number} {{", f"route {route}" + " -> pack 1" * (number == 0)]
        lines += [f"release {release}", f"due {release + work + random.randint(0, 4)}"]
        lines += [f"weight {random.choice([1, 2, 3, 1 / 7])}", "}"]
    return plant_of("\n".join(lines))


def test_the_bottleneck_bound_is_valid_and_tells_something():
    bounds, values = [], []
    for seed in range(40):
        plant = crowded_plant(seed)
        bounds.append(lower_bound(plant, Objective.TARDINESS))
        values.append(optima(plant)[Objective.TARDINESS])
        assert bounds[-1] <= values[-1], seed
    assert sum(bounds) > sum(values) / 2


@pytest.mark.parametrize(
    ("machines", "route", "release", "tardiness"),
    [
        ("machine m", "m 2", 0, 2 + 4),
        ("machine m { down 4 to 14 }", "m 2", 0, 12 + 14),
        ("machine m \n machine n", "(m 4 | n 4)", 0, 2 + 4),
        ("machine m", "m 2", 2, 2 + 4 + 6),
    ],
    ids=["one machine", "closed hours", "a group", "releases"],
)
def test_an_order_that_is_due_much_later_hides_no_overload(machines, route, release, tardiness):
    """The group could do better only by splitting an order between its machines."""
    orders = "\n".join(f"order o{n} of p {{ release {release} \n due 4 }}" for n in range(4))
    plant = plant_of(
        f"{machines}\nproduct p {{ route {route} }}\n{orders}\norder z of p {{ due 30 }}"
    )
    assert 0.9 * tardiness < lower_bound(plant, Objective.TARDINESS) / HOUR <= tardiness


def test_one_cheap_predecessor_cannot_serve_every_operation():
    products = "\n".join(f"product {name} {{ route m 1 }}" for name in "abcd")
    setups = "setup * -> * 5 \n setup a -> * 1 \n setup start -> * 2"
    plant = plant_of(f"machine m {{ {setups} }}\n{products}")
    assert lower_bound(plant, Objective.SETUP) == (2 + 1 + 5 + 5) * HOUR


def test_the_cheapest_assignment_against_brute_force():
    random = np.random.default_rng(0)
    for size in [1, 2, 3, 4, 5, 6] * 8:
        costs = random.integers(0, random.choice([3, 100, 2**55]), (size, size))
        totals = (costs[range(size), own].sum() for own in permutations(range(size)))
        assert cheapest_assignment(costs) == min(totals)
