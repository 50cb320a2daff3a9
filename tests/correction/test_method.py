from itertools import pairwise, permutations

import pytest

from pmdsl.base.budget import Budget
from pmdsl.base.units import HOUR
from pmdsl.codegen.target import Target
from pmdsl.correction.assignment import assign
from pmdsl.jobs import solving
from pmdsl.plant import PM
from pmdsl.report.comparison import verdict
from pmdsl.schedule.verifier import verify
from pmdsl.solvers.backend import Backend
from tests.support import plant_of, solved
from tests.support.random_plants import matrix_text, random_plant


def best_cycle(plant, index, items, factors, last, room):
    setups = plant.machines[index].setups

    def work(path):
        return sum(plant.operations[item].durations[index] for item in path)

    def setup(path):
        products = pairwise([last, *map(plant.product_of, path)])
        return sum(
            setups.between(*pair) * factors[i] for pair, i in zip(products, path, strict=True)
        )

    if room is None or work(items) <= room:
        return min(map(setup, permutations(items))) / HOUR
    paths = (path for size in range(len(items)) for path in permutations(items, size + 1))
    return (
        min(
            setup(path) + 100 * setups.before_pm(plant.product_of(path[-1])) + room - work(path)
            for path in paths
            if work(path) <= room
        )
        / HOUR
    )


@pytest.mark.parametrize("seed", range(30))
def test_each_cycle_is_as_good_as_brute_force(seed):
    plant = random_plant(seed, orders=6, steps=2)
    outcome = solved(plant)
    corrected = [factor.combined for factor in outcome.method.factors]
    for done, factors in zip(
        outcome.passes.values(), ([1] * len(corrected), corrected), strict=True
    ):
        for cycle in done.cycles:
            machine = plant.machines[cycle.machine]
            rest = [
                c for c in done.cycles if c.machine == cycle.machine and c.number >= cycle.number
            ]
            items = [item for later in rest for item in later.operations]
            last, room = machine.last, None
            if own := machine.maintenance:
                room = own.interval - own.used
                shortest = min(plant.operations[item].durations[cycle.machine] for item in items)
                if cycle.number > 1 or shortest > room:
                    last, room = None, own.interval
            assert (cycle.proven, cycle.solver) == (True, "glpk")
            if len(items) <= 7:
                best = best_cycle(plant, cycle.machine, items, factors, last, room)
                assert cycle.objective == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_every_plant_gets_valid_plans_even_with_no_time(seed):
    plant = random_plant(seed, orders=7, machines=4, steps=4)
    outcome = solving.solve(plant, solving.Options(), Budget.of(0 if seed % 2 else 600))
    for name, done in outcome.passes.items():
        assert verify(plant, done.plan.activities) == [], name
        assert all(items[-1:] != (PM,) for items in done.plan.sequences)
        if seed % 2:
            assert {(cycle.proven, cycle.solver) for cycle in done.cycles} == {(False, "heuristic")}


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize("seed", [3, 11])
def test_pyomo_agrees_with_gmpl(seed, solver):
    plant = plant_of(matrix_text(seed, orders=8, machines=2))
    gmpl, pyomo = solved(plant), solved(plant, backend=Backend(Target.PYOMO, solver), workers=1)
    ours, theirs = ([c for c in o.passes["initial"].cycles if c.number == 1] for o in (gmpl, pyomo))
    assert [cycle.objective for cycle in theirs] == pytest.approx([c.objective for c in ours])
    assert {(c.proven, c.solver) for c in pyomo.passes["corrected"].cycles} == {(True, solver)}


def test_the_number_of_workers_changes_no_proven_plan():
    plant = plant_of(matrix_text(5, orders=12, machines=3))
    one, three = solved(plant, workers=1), solved(plant, workers=3)
    assert all(cycle.proven for done in one.passes.values() for cycle in done.cycles)
    assert one.plans == three.plans


def test_a_worse_correction_is_said_and_not_recommended():
    outcomes = (solved(random_plant(seed)) for seed in range(200))
    worse = next(o for o in outcomes if o.value(o.plans["corrected"]) > o.value(o.plans["initial"]))
    assert worse.best.name == "initial"
    assert any("made the plan worse" in line for line in verdict(worse))


def test_alternatives_balance_the_load():
    flexible = "".join(f"product p{n} {{ route (m 2 | n 2) }}\n" for n in range(4))
    plant = plant_of(f"machine m\nmachine n\nproduct fixed {{ route m 4 }}\n{flexible}")
    assert [len(items) for items in assign(plant)] == [2, 3]
