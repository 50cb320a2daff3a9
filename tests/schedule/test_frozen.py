import pytest

from pmdsl.base.budget import Budget
from pmdsl.plant import PM
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.dispatching.rules import RULES
from pmdsl.schedule.frozen import safe_machines, with_frozen
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.repair import repair_deadlocks
from tests.support import labels, plant_of

# On the quick machine, the first step would wait behind the list that waits for it.
CHOICE = """
machine quick { next a/2 }
machine slow
product a { route (quick 1 | slow 9) -> quick 1 }
product b { route quick 1 }
"""


def test_a_step_goes_where_the_list_that_waits_for_it_lets_it():
    plant = plant_of(CHOICE)
    assert safe_machines(plant, {0: 0}) == {0: 1, 1: 0}
    repaired = repair_deadlocks(plant, ((1, 0, 2), ())).sequences
    assert labels(plant, repaired) == {"quick": "a b", "slow": "a"}


@pytest.mark.parametrize("rule", RULES)
def test_no_rule_leaves_a_batch_to_a_list_that_waits_for_it(rule):
    plant = plant_of(CHOICE)
    assert make_plan(plant, rule, dispatch(plant, rule, Budget.of(60))).sequences == ((1, 2), (0,))


def test_a_list_takes_the_place_of_what_stands_for_it():
    plant = plant_of("""
        machine m { maintenance every 50 takes 1
                    next a b pm }
        product a { route m 1 }
        product b { route m 1 }
        product c { route m 1 }
        product d { route m 1 }
    """)
    assert with_frozen(plant, ((2, PM, 1, 0, PM, 3),)) == ((0, 1, PM, 2, 3),)
