import pytest

import pmdsl
from pmdsl.base.budget import Budget
from pmdsl.plant import Objective
from pmdsl.schedule.dispatching import best_dispatched, dispatch, dispatcher
from pmdsl.schedule.dispatching.rules import RULES, rules_for
from pmdsl.schedule.plan import make_plan
from tests.support import FORTNIGHT, labels, plant_of
from tests.support.random_plants import random_plant, with_joins

PATIENT = Budget.of(3600)


@pytest.mark.parametrize("objective", Objective)
def test_the_best_rule_is_chosen_by_its_true_value(objective):
    for seed in range(20):
        plant = with_joins(random_plant(seed, orders=8, machines=4), seed)
        plans = [make_plan(plant, r, dispatch(plant, r, PATIENT)) for r in rules_for(objective)]
        best = best_dispatched(plant, objective, PATIENT)
        standing = make_plan(plant, "best", best.sequences).metrics.standing(objective)
        assert standing == min(plan.metrics.standing(objective) for plan in plans)
        assert best.score.cost == pytest.approx(float(standing[0]), abs=0.01)


@pytest.mark.parametrize("rule", RULES)
def test_long_queues_with_many_alternatives(rule, monkeypatch):
    """Machines that each leave a batch to the other must not do so for ever."""
    monkeypatch.setattr(dispatcher, "_SCORINGS", 0)
    text = "".join(f"machine m{m} {{ setup * -> * {m} }}\n" for m in range(5))
    for order in range(60):
        ways = " | ".join(f"m{m} {1 + (order * 7 + m * m * order) % 23}" for m in range(5))
        text += f"product p{order} {{ due {order * 3} \n route ({ways}) -> ({ways}) }}\n"
    plant = plant_of(text)
    plan = make_plan(plant, rule, dispatch(plant, rule, PATIENT))
    assert sum(map(len, plan.sequences)) == 120


@pytest.mark.parametrize("trouble", ["down 0 h to 100 h", "setup start -> * 3 h"])
def test_a_batch_goes_where_it_ends_first(trouble):
    plant = plant_of(
        f"machine new {{ {trouble} }}\nmachine old\nproduct p {{ route (new 2 | old 3) }}"
    )
    assert labels(plant, dispatch(plant, "first come", PATIENT)) == {"new": "", "old": "p"}


def test_a_closed_machine_chooses_when_it_opens():
    plant = plant_of(
        """machine m { down 0 to 8 }
        product slack { due 100 \n route m 4 }
        product rush { release 5 \n due 12 \n route m 4 }"""
    )
    assert labels(plant, dispatch(plant, "earliest due date", PATIENT)) == {"m": "rush slack"}


def test_with_no_time_there_is_still_a_plan():
    best = best_dispatched(pmdsl.load(FORTNIGHT), Objective.TARDINESS, Budget.of(0))
    assert best.rule == rules_for(Objective.TARDINESS)[0]
