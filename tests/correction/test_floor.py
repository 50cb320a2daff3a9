"""The method on plants with the shop floor's rules."""

from itertools import permutations

import pytest

import pmdsl
from pmdsl.base.units import HOUR
from pmdsl.correction.assignment import assign
from pmdsl.correction.method import is_blind_to
from pmdsl.correction.urgency import by_urgency
from pmdsl.plant import Feature, is_pm, pm_item
from pmdsl.schedule.plan import make_plan
from tests.support import labels, plant_of, solved
from tests.support.random_plants import EVERY_RULE, random_plant

ORDERS = "".join(f"order {name} of p\n" for name in "abcd")


def initial(text):
    outcome = solved(text)
    done = outcome.passes["initial"]
    return labels(outcome.plant, done.plan.sequences), done


@pytest.mark.parametrize("seed", range(25))
def test_every_plant_gets_plans_factors_and_models(seed):
    plant = random_plant(seed, rules=EVERY_RULE, orders=4, steps=2, decimals=seed % 2)
    method = solved(plant).method
    assert min(factor.combined for factor in method.factors) > 0
    for done in method.passes.values():
        for machine, items in zip(plant.machines, done.plan.sequences, strict=True):
            frozen = [item for item in machine.frozen if not is_pm(item)]
            assert [item for item in items if not is_pm(item)][: len(frozen)] == frozen
    cycles = sum(len(done.cycles) for done in method.passes.values())
    assert len(pmdsl.compile(plant, editable=seed % 2, time_limit=600)) == cycles


@pytest.mark.parametrize(
    ("machine", "sequence", "slack"),
    [
        ("next a", "a b pm c d", 1),
        ("next a pm", "a pm b c d", 0),
        ("next a b c", "a b pm c d", 4),
        ("running pm 1 left", "pm a b c pm d", 0),
        ("next a \n maintenance big every 1 pieces takes 1 used 1 pieces covers oil", None, 0),
    ],
)
def test_the_first_cycle_has_the_hours_that_the_frozen_list_leaves(machine, sequence, slack):
    found, done = initial(
        f"machine m {{ maintenance oil every 12 takes 1 used 3 \n {machine} }}\n"
        f"product p {{ route m 4 }}\n{ORDERS}"
    )
    assert done.cycles[0].slack == slack * HOUR
    assert found["m"] == sequence or sequence is None


def test_the_first_cycle_starts_from_the_last_frozen_product():
    found, done = initial(
        """machine m { setup * -> * 5 \n setup a -> c 1 \n setup start -> b 0 \n next a }
        product a { route m 1 } \n product b { route m 1 } \n product c { route m 1 }"""
    )
    assert (found["m"], done.cycles[0].objective) == ("a c b", 1 + 5)


def test_a_cycle_ends_in_the_task_that_falls_due_most_often():
    _, done = initial(
        "machine m { maintenance rare every 90 takes 1 \n maintenance often every 8 takes 1 }\n"
        f"product p {{ route m 4 }}\n{ORDERS}"
    )
    assert done.plan.sequences == ((0, 1, pm_item(1), 2, 3),)


@pytest.mark.parametrize("last", ["", "last q/1", "last p/2", "last p"])
def test_a_cycle_sees_the_setups_of_steps(last):
    text = f"""machine m {{ setup p -> p 0.5 \n setup * -> * 1 \n {last} }} \n machine n
        product p {{ route m 1 setup 2 -> m 1 setup 3 }} \n product q {{ route m 1 setup 4 }}
        order a of p {{ done 1 }} \n order b of q \n order c of p {{ done 1 }} \n order d of q"""
    plant, (_, done) = plant_of(text), initial(text)
    least = min(make_plan(plant, "any", (own, ())).metrics.setup for own in permutations(range(4)))
    assert done.cycles[0].objective * HOUR == done.plan.metrics.setup == least


def test_a_machine_that_holds_several_has_no_cycles_and_takes_its_share():
    text = (
        f"machine oven {{ holds 3 }} \n machine m \n product p {{ route (oven 4 | m 4) }}\n{ORDERS}"
    )
    assert list(map(len, assign(plant_of(text)))) == [3, 1]
    assert {cycle.machine for cycle in initial(text)[1].cycles} == {1}


def test_firm_orders_and_their_parts_are_the_most_urgent():
    plant = plant_of(
        """machine m \n product p { route m 1 }
        order soon of p { due 1 } \n order whole of p { due 9 firm \n after part }
        order part of p"""
    )
    assert labels(plant, by_urgency(plant, [[0, 1, 2]])) == {"m": "part whole soon"}


def test_each_lot_has_its_own_factors_and_label():
    plant = plant_of(
        """machine m \n machine n \n product p { route m 1 -> n 1 \n lots of 1 }
        order a of p { quantity 2 }"""
    )
    assert [(own.technology, own.start) for own in solved(plant).method.factors] == [(1, 1)] * 4
    assert "a/2:1" in pmdsl.compile(plant)["initial/n-1.mod"]


@pytest.mark.parametrize(
    ("machine", "route", "feature"),
    [
        ("next p", "m 1", Feature.FROZEN_WORK),
        ("holds 2", "m 1", Feature.HOLDING),
        ("maintenance every 5 pieces takes 1", "m 1", Feature.PROGRAMME),
        ("", "m 1 needs r", Feature.RESOURCES),
        ("", "m 1 setup 1", Feature.STEP_SETUPS),
    ],
)
def test_only_the_setups_of_steps_are_in_plain_sight(machine, route, feature):
    plant = plant_of(f"resource r \n machine m {{ {machine} }} \n product p {{ route {route} }}")
    assert plant.features == {feature}
    assert is_blind_to(plant) == (feature is not Feature.STEP_SETUPS)
