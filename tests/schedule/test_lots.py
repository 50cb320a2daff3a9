import pytest

from pmdsl.schedule.lots import with_lots_in_order
from pmdsl.schedule.plan import make_plan
from tests.support import plant_of

SHUFFLED = """machine m
machine n
product p { lots of 10 \n route m 0.1 each -> n 0.2 each }
order a of p { quantity 35 }
plan own { m: a/1:4 a/1:3 a/1:1 a/1:2 \n n: a/2:4 a/2:3 a/2:1 a/2:2 }"""


@pytest.mark.parametrize(("known", "expected"), [((), [4, 1, 2, 3]), ({1}, [4, 2, 1, 3])])
def test_full_lots_start_in_the_order_of_their_numbers(known, expected):
    plant = plant_of(SHUFFLED)
    shuffled = make_plan(plant, "own", plant.plans["own"])
    plan = with_lots_in_order(plant, shuffled, known)
    assert [[plant.operations[i].lot for i in own] for own in plan.sequences] == [expected] * 2
    assert plan.metrics == shuffled.metrics
