import pytest

from pmdsl.base.budget import Budget
from pmdsl.base.units import HOUR
from pmdsl.report.lateness import Explainer, Trails, late_orders
from pmdsl.report.waits import Diary
from pmdsl.report.worklist import worklists
from pmdsl.schedule.dispatching import best_dispatched
from pmdsl.schedule.plan import make_plan
from tests.report.shops import CREW, ROUTES, timed
from tests.support.random_plants import EVERY_RULE, random_plant

DAYS = "plant { starts 2027-01-04 06:00 }\ncalendar days { open mon-fri 08:00-16:00 }\n"


def reasons(text):
    """Of the latest order."""
    plant, plan = timed(text).plant, timed(text).best
    late = late_orders(plant, plan)
    return Explainer(plant).reasons(worklists(plant, plan), late)[late[0]]


def test_the_machine_its_pm_and_an_outage():
    assert reasons(
        """machine m { maintenance every 5 takes 2 \n setup start -> b 1 \n down 8 to 18 }
        product a { route m 4 }
        product b { due 2 \n route m 3 }
        plan own { m: a pm b }"""
    ) == [
        "No plan has it on time: it cannot end before hour 3.",
        "Waited 17 h on m: 10 h for an outage, 4 h for other orders, 2 h for PM, 1 h for setups.",
    ]


def test_a_setter_who_is_busy_elsewhere():
    assert set(reasons(CREW)[0].removesuffix(".").split(": ")[1].split(", ")) == {
        "1 h for setter",
        "1 h for setups",
    }


def test_an_operator_who_goes_home_in_the_middle():
    assert reasons(
        DAYS
        + """resource anna { count 1 calendar days }
        resource die
        machine m { work needs anna }
        product a { route m 9 h needs die }
        product b { due 2027-01-04 \n release 2027-01-04 15:00 \n route m 1 h }
        plan own { m: a b }"""
    )[-1:] == ["Waited 18 h on m: 16 h for anna, 2 h for other orders."]


def test_unbroken_work_waits_for_the_next_day():
    assert reasons(
        DAYS
        + """machine m { calendar days }
        product a { route m 3 h }
        product b { due 2027-01-04 \n route m 6 h unbroken }
        plan own { m: a b }"""
    ) == [
        "Waited 26 h on m: 18 h for closed hours, 5 h for open hours long enough for unbroken "
        "work, 3 h for other orders."
    ]


def test_a_full_oven():
    products = "".join(f"product {n} {{ due 3 \n route m {t} }}\n" for n, t in ("a3", "b2", "c2"))
    text = f"machine m {{ holds 2 }}\n{products}plan own {{ m: a b c }}"
    assert reasons(text) == ["Waited 2 h on m: 2 h for other orders."]


def test_an_assembly_follows_the_part_that_came_last():
    assert reasons(ROUTES) == [
        "Waited until hour 8 for gears, the part that came last.",
        "gears waited 3 h on lathe: 2 h for its other lots, 1 h for other orders.",
    ]


@pytest.mark.parametrize("seed", range(40))
def test_waits_and_work_add_up(seed):
    plant = random_plant(seed, orders=6, rules=EVERY_RULE if seed % 4 else set())
    plan = make_plan(plant, "", *best_dispatched(plant, plant.objective, Budget.of(60)).draft)
    diary = Diary(plant, worklists(plant, plan))
    for index, result in enumerate(plan.metrics.orders):
        trail = Trails(diary).of_order(index)
        work = sum(plant.operations[i].durations[diary.runs[i].machine] for i in trail.items)
        waits = [time for own in trail.waits.values() for time in own.values()]
        assert min(waits) >= 0, [time / HOUR for time in waits]
        assert diary.arrival(trail.items[-1]) + sum(waits) + work == result.completion


def test_a_release_is_a_reason_also_of_a_part():
    assert reasons(
        """machine m
        product p { route m 1 }
        order part of p { release 5 }
        order whole of p { after part \n due 6 }
        plan own { m: part whole }"""
    )[1:] == [
        "Waited until hour 6 for part, the part that came last.",
        "part is not released until hour 5.",
    ]
