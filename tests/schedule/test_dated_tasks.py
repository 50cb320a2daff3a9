import pytest

from pmdsl.base.budget import Budget
from pmdsl.base.units import HOUR
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.dispatching import best_dispatched
from pmdsl.schedule.plan import make_plan
from tests.support import plant_of


def dispatched(text):
    plant = plant_of(text)
    return make_plan(plant, "own", *best_dispatched(plant, plant.objective, Budget.of(9)).draft)


def own(text):
    plant = plant_of(text)
    return make_plan(plant, "own", plant.plans["own"])


def hours(plan, kind):
    return [(a.start / HOUR, a.end / HOUR) for a in plan.activities if a.kind is kind]


def test_a_task_on_an_idle_machine_leaves_the_fitter_to_production():
    plan = dispatched(
        """resource fitter
        machine idle { maintenance due 900 takes 30 needs fitter }
        machine m { maintenance every 10 takes 1 used 7 needs fitter }
        product a { route m 2 }
        product b { route m 2 }"""
    )
    assert hours(plan, Kind.MAINTENANCE) == [(3, 33), (2, 3)]
    assert plan.metrics.makespan == 5 * HOUR


@pytest.mark.parametrize("planned", [dispatched, own])
def test_the_fitter_goes_first_where_the_date_is_near(planned):
    plan = planned(
        """resource fitter
        machine far { maintenance due 900 takes 30 needs fitter }
        machine near { maintenance from 5 due 9 takes 3 needs fitter }
        machine m
        product a { route m 2 }
        plan own { m: a }"""
    )
    assert hours(plan, Kind.MAINTENANCE) == [(8, 38), (5, 8)]


@pytest.mark.parametrize(
    ("listed", "expected"), [("", [(4, 7), (7, 37)]), ("pm/far pm/near", [(4, 34), (34, 37)])]
)
def test_last_tasks_go_by_their_dates_unless_a_plan_lists_them(listed, expected):
    plan = own(
        f"""machine m {{ maintenance far due 900 takes 30 \n maintenance near due 9 takes 3 }}
        product a {{ route m 4 }}
        plan own {{ m: a {listed} }}"""
    )
    assert hours(plan, Kind.MAINTENANCE) == expected


@pytest.mark.parametrize(("release", "expected"), [(0, (499, 500)), (498.5, (497.5, 498.5))])
def test_a_machine_is_stripped_just_before_a_far_task_when_the_setter_is_free(release, expected):
    plan = own(
        f"""resource setter
        machine m {{ setups need setter \n setup a -> pm 1
          maintenance from 500 due 600 takes 3 }}
        machine n
        product a {{ route m 4 }}
        product b {{ release {release} \n route n 1 needs setter }}
        plan own {{ m: a \n n: b }}"""
    )
    setups = hours(plan, Kind.SETUP)
    assert (setups, hours(plan, Kind.MAINTENANCE)) == ([expected], [(500, 503)])
