from dataclasses import replace
from fractions import Fraction

import pytest

from pmdsl.base.units import HOUR
from pmdsl.report import comparison, words
from pmdsl.report.review import Review
from tests.report.shops import CREW, ROUTES, replanned, timed


def review(text):
    return Review(timed(text), timed(text).best)


def test_the_answer():
    found = review(CREW)
    assert [found.alarm(), found.headline(), *found.details()] == [
        "A FIRM order is late: b by 1 h.",
        "The one order with a due date is late.",
        "Late: b by 1 h.",
        "Bottleneck: left, busy for 100% of its open hours.",
        "1 PM: left (blade) at Mon 04 Jan 09:00.",
    ]


def test_a_tool_can_be_the_bottleneck():
    found = review(
        """resource die \n machine m \n machine n
        product a { route m 3 needs die }
        product b { route n 1 needs die }
        plan own { m: a \n n: b }"""
    )
    assert [(own.name, load.share) for own, load in found.busiest] == [
        *(("die", 1), ("m", 0.75), ("n", 0.25))
    ]


def test_what_changed():
    outcome = replanned()
    found = Review(outcome, outcome.best).differences
    assert list(found.sentences()) == [
        "3 of 3 operations moved, 2 to another machine.",
        "Come and gone: 1 new order (rush); 2 orders gone (x, y); 1 machine gone (old).",
        "Became late: a.",
        "Now on time: b.",
        "Later: a by 3 h.",
        "Earlier: b by 5 h.",
    ]
    assert [found.what(move) for move in found.moves] == [
        *("from n", "now after c/1, was first", "from a machine that is gone")
    ]


def test_meters_are_read_at_the_stop_and_covered_ones_begin_again():
    found = review(
        """machine m {
          maintenance oil every 10 h takes 1 h used 2 h
          maintenance big every 40 h takes 1 h used 6 h covers oil
          maintenance check due 30 h takes 1 h
        }
        product a { route m 4 } \n product b { route m 5 } \n product c { route m 6 }
        plan own { m: a pm/big b pm/oil pm/check c }"""
    )
    assert [(pm.task.name, pm.meter, pm.given_up) for pm in found.pms] == [
        *(("big", 10 * HOUR, 0.75), ("oil", 5 * HOUR, 0.5), ("check", None, None))
    ]


def test_a_pm_put_into_a_frozen_list_is_not_frozen():
    (entries,) = review(
        """machine m { maintenance every 5 takes 1 \n next b }
        product p { route m 4 }
        order a of p { running on m 2 h left } \n order b of p \n order c of p
        plan own { m: a pm b pm c }"""
    ).lists
    assert [entry.state for entry in entries] == ["running", None, "frozen", None, None]


def test_a_dated_task_that_is_pulled_forward_is_still_frozen():
    (entries,) = review(
        """machine m {
          maintenance oil every 50 h takes 1 h
          maintenance check due 2 h takes 1 h
          next a pm/check pm/oil
        }
        product a { route m 4 } \n product b { route m 1 }
        plan own { m: a pm/check pm/oil b }"""
    ).lists
    assert [entry.main.operation for entry in entries] == [None, 0, None, 1]
    assert [entry.state for entry in entries] == ["frozen", "frozen", "frozen", None]


def test_load_by_week():
    ((_, weeks),) = review(
        """plant { starts 2027-01-07 08:00 \n calendar days }
        calendar days { open mon-fri 08:00-16:00 }
        machine m
        product a { due 2027-01-08 \n route m 60 h }
        product b { due 2027-01-15 \n route m 2 h }
        plan own { m: a b }"""
    ).weekly_loads()
    assert [[time / HOUR for time in week] for week in weeks] == [
        *([16, 16, 44], [40, 40, 6], [6, 40, 0])
    ]
    assert [week.is_overloaded for week in weeks] == [True, True, False]


def test_an_oven_has_room_for_all_that_it_holds():
    assert {own.name: load for own, load in review(ROUTES).busiest}["oven"].share == 6 / 18


@pytest.mark.parametrize(
    ("due", "shown"), [("2027-01-05", "Tue 05 Jan"), ("2027-01-05 00:01", "Tue 05 Jan 00:01")]
)
def test_a_plain_due_date_is_shown_as_that_date(due, shown):
    plant = timed(CREW.replace("2027-01-04 09:00", due)).plant
    assert words.deadline(plant, plant.orders[1].due) == shown


@pytest.mark.parametrize(
    ("bound", "firm", "said"),
    [
        (0, 1, "No lower bound above 0 is known"),
        (0.5, 1, "Lower bound 0.5 h, gap 50.0%."),
        (1, 0, "better for firm orders may exist"),
        (1, 1, "is optimal"),
    ],
)
def test_what_is_said_of_the_bound(bound, firm, said):
    outcome = replace(timed(CREW), bound=Fraction(bound) * HOUR, firm_bound=Fraction(firm * HOUR))
    assert said in comparison.bound(outcome)


@pytest.mark.parametrize(
    ("back", "said"), [(5, []), (8, ["PM after its date: m (check) at hour 8 (due 5)."])]
)
def test_a_task_that_starts_after_its_date(back, said):
    found = review(
        f"""machine m {{ maintenance check due 5 takes 1 \n down 0 to {back} }}
        product a {{ route m 1 }}
        plan own {{ m: a }}"""
    )
    assert [line for line in found.details() if "its date" in line] == said
