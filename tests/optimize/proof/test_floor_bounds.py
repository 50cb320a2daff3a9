"""The quick bounds under the shop floor's rules."""

import pytest

from pmdsl.base.units import HOUR
from pmdsl.optimize.proof.bounds import firm_bound, lower_bound
from pmdsl.plant import Objective
from tests.support import plant_of
from tests.support.brute_force_floors import floor_plant, solved_by_force

JOBS = "".join(f"order o{n} of p {{ due 4 }}\n" for n in range(4))


@pytest.mark.parametrize("seed", range(30))
def test_no_quick_bound_passes_the_optimum(seed):
    force = floor_plant(seed, most_plans=80)
    assert firm_bound(force.plant) <= force.least_firm
    for objective in Objective:
        assert lower_bound(force.plant, objective) <= force.optimum(objective), objective


EDGES = {
    "a running step passes its meter": """
        machine m { maintenance every 2 takes 9 used 2 }
        product p { route m 2 } \n order a of p { running on m 7 left \n due 1 }""",
    "a PM in hand is nearly done": """
        machine m { maintenance every 4 takes 9 used 4 \n running pm 1 left \n setup * -> pm 3 }
        product p { route m 4 \n due 1 }""",
    "a setup in hand does not wait for its batch": """
        machine m { setup start -> * 5 \n setting up p 2 left }
        product p { route m 1 \n release 2 \n due 1 }""",
    "a quick task covers a slow one": """
        machine m {
          maintenance slow every 2 takes 9 \n maintenance quick every 9 takes 1 covers slow
        }
        product p { route m 2 } \n order a of p \n order b of p \n order c of p { due 1 }""",
    "a dated task saves a changeover": """
        machine m { maintenance check due 99 takes 0 \n setup * -> * 9 }
        product p { route m 1 } \n product q { route m 1 }""",
    "a frozen dated task must go sooner": """
        machine m { maintenance check due 1 takes 1 \n setup start -> * 5 \n next a pm }
        product p { route m 2 } \n order a of p \n order b of p""",
    "a frozen PM follows the last operation": """
        machine m { maintenance every 9 takes 5 \n setup * -> pm 2 \n next p pm }
        product p { route m 2 }""",
    "a frozen list has two stops in a row": """
        machine m {
          maintenance x every 9 takes 1 \n maintenance y every 2 takes 2 used 2
          next pm/y pm/x pm/x
        }
        product p { route m 2 }""",
    "a task joins a dated one inside a frozen list": """
        machine m {
          maintenance oil every 3 takes 2 used 1 \n maintenance check due 6 takes 1 \n next a b
        }
        product p { route m 2 } \n order a of p { release 3 } \n order b of p { due 7 }""",
    "two steps of one product share no setup": """
        machine m { last p/2 }
        product p { route m 1 setup 2 -> m 1 setup 3 }
        order a of p { done 1 } \n order b of p""",
    "a machine holds any number": """
        machine m { holds any } \n product p { route m 4 }
        order a of p { due 4 } \n order b of p { due 4 }""",
}


@pytest.mark.parametrize("name", EDGES)
def test_the_rules_that_make_a_plan_cheaper(name):
    force = solved_by_force(EDGES[name])
    for objective in Objective:
        assert lower_bound(force.plant, objective) <= force.optimum(objective), objective


@pytest.mark.parametrize(
    ("machines", "route", "makespan"),
    [
        ("resource r { count 2 } \n machine m { holds any \n work needs r }", "m 3", 6),
        ("resource r \n resource s \n machine m { holds any }", "m 3 needs (r | s)", 6),
        ("resource r \n machine m \n machine n", "(m 3 | n 4) needs r", 12),
        ("machine m { holds 2 }", "m 3", 6),
        ("machine m { maintenance every 2 pieces takes 1 }", "m 3", 13),
        ("machine m", "m 3 setup 2", 14),
    ],
)
def test_the_load_on_units_places_and_meters(machines, route, makespan):
    plant = plant_of(f"{machines}\nproduct p {{ route {route} }}\n{JOBS}")
    assert lower_bound(plant, Objective.MAKESPAN) == makespan * HOUR


def test_a_busy_resource_makes_orders_late():
    plant = plant_of(
        f"resource r \n machine m {{ holds any }} \n product p {{ route m 2 needs r }} \n {JOBS}"
    )
    assert 0.9 * (2 + 4) < lower_bound(plant, Objective.TARDINESS) / HOUR <= 2 + 4


def test_parts_queue_for_the_assembly_that_waits_for_them():
    plant = plant_of(
        """machine m \n machine bench
        product part { route m 3 } \n product whole { route bench 1 }
        order a of part \n order b of part \n order c of whole { after a, b \n due 4 }"""
    )
    assert lower_bound(plant, Objective.TARDINESS) == 3 * HOUR


def test_only_firm_orders_count_in_the_firm_bound():
    plant = plant_of(
        """machine m { next c } \n product p { route m 3 }
        order a of p { due 1 firm \n weight 2 } \n order c of p { due 1 }"""
    )
    assert firm_bound(plant) == 2 * 5 * HOUR
