"""Who gets people and tools, and which tasks a machine stops for."""

import pytest

from pmdsl.base.budget import Budget
from pmdsl.base.units import HOUR
from pmdsl.plant import Feature
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.dispatching import best_dispatched, dispatch
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.short_timing import can_time_shortly, time_shortly
from pmdsl.schedule.timing import time_in_workshop
from tests.support import plant_of
from tests.support.random_plants import EVERY_RULE, random_plant


def timed(text):
    """Of the file's plan: what each machine does, less its setups, with the hours."""
    plant = plant_of(text)
    plan = make_plan(plant, "p", plant.plans["p"])
    return [
        (
            plant.machines[own.machine].tasks[own.task].name
            if own.operation is None
            else plant.label(own.operation),
            own.start / HOUR,
            own.end / HOUR,
        )
        for own in plan.activities
        if own.kind is not Kind.SETUP
    ]


def test_work_that_is_ready_first_goes_before_work_behind_a_setup():
    assert timed("""
        resource operator
        machine m1 { work needs operator
                     setup start -> * 2 }
        machine m2 { work needs operator }
        product a { route m1 3 }
        product b { route m2 4
                    release 1 }
        plan p { m1: a
                 m2: b }
    """) == [("a", 5, 8), ("b", 1, 5)]


def test_a_machine_that_is_down_books_nobody():
    assert timed("""
        resource operator
        machine m1 { work needs operator
                     down 0 to 100 }
        machine m2 { work needs operator }
        product a { route m1 3 }
        product b { route m2 4
                    release 1 }
        plan p { m1: a
                 m2: b }
    """) == [("a", 100, 103), ("b", 1, 5)]


def test_a_step_that_waits_for_its_die_books_no_operator():
    assert timed("""
        resource operator
        resource die
        machine m1
        machine m2 { work needs operator }
        machine m3 { work needs operator }
        product a { route m1 50 needs die }
        product b { route m2 1 needs die
                    release 1 }
        product c { route m3 4
                    release 2 }
        plan p { m1: a
                 m2: b
                 m3: c }
    """) == [("a", 0, 50), ("b", 50, 51), ("c", 2, 6)]


def test_a_task_that_covers_saves_the_other_and_a_date_is_kept():
    assert timed("""
        machine m {
          maintenance oil every 10 h takes 1 h
          maintenance overhaul every 10 h takes 4 h covers oil
          maintenance audit from 30 h due 25 d takes 2 h
          maintenance check due 19 h takes 3 h
        }
        product a { route m 6 }
        product b { route m 6 }
        product c { route m 4 }
        plan p { m: a pm/overhaul b c }
    """) == [
        ("a", 0, 6),
        ("overhaul", 6, 10),
        ("b", 10, 16),
        ("check", 16, 19),
        ("c", 19, 23),
        ("audit", 30, 32),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_the_short_form_is_the_rule(seed):
    rules = {Feature.STEP_SETUPS, Feature.LOTS, Feature.ASSEMBLIES}
    plant = random_plant(seed, orders=8, rules=rules, decimals=seed % 2)
    sequences = dispatch(plant, "first come", Budget.of(60))
    assert can_time_shortly(plant, sequences)
    assert time_shortly(plant, sequences) == time_in_workshop(plant, sequences)


@pytest.mark.parametrize("seed", range(60))
def test_a_dispatched_plan_of_any_plant_is_timed_again_as_it_was(seed):
    shape = {"orders": 2 + seed % 6, "machines": 1 + seed % 4, "decimals": seed % 3 == 0}
    plant = random_plant(seed, rules=EVERY_RULE, **shape)
    plan = make_plan(plant, "rule", *best_dispatched(plant, plant.objective, Budget.of(0)).draft)
    assert make_plan(plant, "again", plan.sequences, plan.activities).activities == plan.activities


def test_a_paused_batch_keeps_its_place_in_an_oven():
    assert timed("""
        plant { starts 2027-01-04 00:00 }
        calendar days { open mon-fri 08:00-16:00 }
        resource minder { calendar days }
        machine oven { holds 2 }
        product a { route oven 9
                    running on oven 2 left }
        product b { route oven 9 needs minder
                    running on oven 1 left }
        product c { route oven 3 }
        plan p { oven: c }
    """) == [("a", 0, 2), ("b", 8, 9), ("c", 2, 5)]
