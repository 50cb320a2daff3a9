from fractions import Fraction

from pmdsl.base.units import HOUR
from pmdsl.plant import PM
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.repair import repair_deadlocks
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


def test_the_repair_moves_one_operation_and_places_the_pms_again():
    plant = plant_of(
        """machine m { maintenance every 3 takes 1 }
        machine n
        product a { route m 2 -> n 1 }
        product b { route n 1 -> m 2 }"""
    )
    assert repair_deadlocks(plant, ((3, PM, 0), (1, 2))) == (((0, PM, 3), (1, 2)), 1)
