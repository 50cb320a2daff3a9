from random import Random

import pytest

from pmdsl.plant import PM
from pmdsl.schedule.deadlock import can_run
from pmdsl.schedule.floor import Floor
from pmdsl.schedule.lowering import choice_on
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.repair import repair_deadlocks
from tests.support import labels, plant_of
from tests.support.random_plants import random_plant, with_joins


def shuffled_sequences(plant, seed):
    random, lists = Random(seed), [[] for _ in plant.machines]
    for item in random.sample(range(len(plant.operations)), len(plant.operations)):
        machine = random.choice(list(plant.operations[item].durations))
        lists[machine] += [PM, item] if plant.machines[machine].maintenance else [item]
    return tuple(map(tuple, lists))


def giffler_thompson(plant, sequences):
    """The method's description, word for word and in quadratic time."""
    floor = Floor(plant)
    lists = [[item for item in items if item != PM] for items in sequences]
    where = {i: (m, place) for m, items in enumerate(lists) for place, i in enumerate(items)}
    ready = floor.first_operations()
    while ready:
        slots = {
            i: floor.offer(choice_on(floor.shop, i, where[i][0]), floor.arrival(i)) for i in ready
        }
        first = min(ready, key=lambda i: (slots[i].end, where[i]))
        rivals = [i for i in ready if where[i][0] == where[first][0]]
        rivals = [i for i in rivals if i == first or floor.arrival(i) < slots[first].end]
        chosen = min(rivals, key=where.get)
        ready.remove(chosen)
        ready += floor.take(chosen, slots[chosen])
    return floor.sequences()


def without_pms(sequences):
    return [[item for item in items if item != PM] for items in sequences]


@pytest.mark.parametrize("joins", [False, True])
def test_the_repair_is_the_described_one(joins):
    repaired = 0
    for seed in range(150):
        plant = random_plant(seed, orders=7)
        plant = with_joins(plant, seed) if joins else plant
        sequences = shuffled_sequences(plant, seed)
        result = repair_deadlocks(plant, sequences)
        make_plan(plant, "repaired", result.sequences)
        if can_run(plant, sequences):
            assert result == (sequences, 0)
        else:
            assert result.moved
            assert without_pms(result.sequences) == without_pms(giffler_thompson(plant, sequences))
            repaired += 1
    assert repaired > 50


def test_a_machine_does_not_idle_for_an_order_that_is_far_off():
    plant = plant_of(
        """machine m \n machine n
        product a { route m 1 -> n 1 }
        product b { route n 1 -> m 1 }
        product far { release 100 \n route m 1 }"""
    )
    repaired = repair_deadlocks(plant, ((4, 3, 0), (1, 2)))
    assert labels(plant, repaired.sequences) == {"m": "a b far", "n": "b a"}
    assert repaired.moved == 3


def test_the_pms_are_placed_again():
    plant = plant_of(
        """machine m { maintenance every 3 takes 1 }
        machine n
        product a { route m 2 -> n 1 }
        product b { route n 2 -> m 2 }"""
    )
    assert repair_deadlocks(plant, ((3, PM, 0), (1, 2))) == (((0, PM, 3), (2, 1)), 2)
