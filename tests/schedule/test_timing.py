from fractions import Fraction

from pmdsl.base.units import HOUR
from pmdsl.plant import PM
from pmdsl.schedule.plan import make_plan
from tests.support import plant_of


def test_closed_hours_are_no_downtime_and_not_on_the_meter():
    plant = plant_of(
        """machine m { maintenance every 6 takes 1 \n down 3 to 13 }
        product a { release 1 \n due 10 \n weight 2 \n route m 6 }"""
    )
    metrics = make_plan(plant, "own", ((0,),)).metrics
    assert (metrics.makespan, metrics.downtime, metrics.tardiness) == (17 * HOUR, HOUR, 14 * HOUR)
    assert (metrics.machines[0].utilisation, metrics.late_orders) == (Fraction(6, 7), 1)


def test_work_of_no_length_takes_its_turn():
    plant = plant_of(
        "machine m\nmachine n\nproduct a { route m 5 }\nproduct b { route m 0 -> n 1 }"
    )
    assert make_plan(plant, "own", ((0, 1), (2,))).metrics.makespan == 6 * HOUR


def test_pms_stand_alone_where_a_plan_says_so():
    plant = plant_of(
        """machine m {
          maintenance every 9 takes 2
          setup start -> a 1 \n setup start -> pm 0.25 \n setup a -> pm 0.5
        }
        product a { route m 3 }"""
    )
    plan = make_plan(plant, "own", ((PM, PM, 0, PM),))
    ends = [activity.end / HOUR for activity in plan.activities]
    assert ends == [0.25, 2.25, 2.5, 4.5, 5.5, 8.5, 9, 11]
    assert plan.metrics.makespan == 8.5 * HOUR
