from dataclasses import replace

import pytest

from pmdsl.base.units import HOUR
from pmdsl.plant import PM
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.plan import InvalidPlanError, make_plan
from pmdsl.schedule.timing import time_sequences
from pmdsl.schedule.verifier import Rule, verify
from tests.support import plant_of

PLANT = plant_of(
    """machine saw { maintenance every 5 takes 2 \n setup * -> * 1 \n setup start -> b 1 }
    machine mill { down 20 to 22 }
    product a { release 1 \n route saw 3 -> mill 2 }
    product b { route saw 3 -> mill 2 }"""
)


def activity(kind, machine, operation, start, end):
    return Activity(kind, machine, operation, start * HOUR, end * HOUR)


VALID = {
    "a1": activity(Kind.OPERATION, 0, 0, 1, 4),
    "pm": activity(Kind.MAINTENANCE, 0, None, 4, 6),
    "setup": activity(Kind.SETUP, 0, 2, 6, 7),
    "b1": activity(Kind.OPERATION, 0, 2, 7, 10),
    "a2": activity(Kind.OPERATION, 1, 1, 4, 6),
    "b2": activity(Kind.OPERATION, 1, 3, 10, 12),
}


def moved(name, start, end):
    return {name: replace(VALID[name], start=start * HOUR, end=end * HOUR)}


BROKEN = [
    (Rule.MISSING, {"b2": None}),
    (Rule.REPEATED, {"again": moved("b2", 14, 16)["b2"]}),
    (Rule.MACHINE, {"stray": activity(Kind.MAINTENANCE, 1, None, 0, 2)}),
    (Rule.DURATION, moved("b2", 10, 11)),
    (Rule.DURATION, moved("pm", 4, 5)),
    (Rule.RELEASE, moved("a1", 0, 3)),
    (Rule.ROUTE, moved("a2", 3, 5)),
    (Rule.OVERLAP, moved("a2", 9, 11)),
    (Rule.SETUP, {"setup": None}),
    (Rule.INTERVAL, {"pm": None}),
    (Rule.CLOSED, moved("b2", 19, 21)),
]


def test_the_timing_gives_the_valid_schedule():
    assert time_sequences(PLANT, ((0, PM, 2), (1, 3))) == tuple(VALID.values())
    assert verify(PLANT, VALID.values()) == []
    assert verify(PLANT, (VALID | moved("b2", 19, 23)).values()) == []


@pytest.mark.parametrize(("rule", "change"), BROKEN)
def test_each_kind_of_violation(rule, change):
    violations = verify(PLANT, filter(None, (VALID | change).values()))
    assert [violation.rule for violation in violations] == [rule]


def test_every_rule_has_a_case():
    assert {rule for rule, _ in BROKEN} == set(Rule)


def test_work_on_the_wrong_machine():
    schedule = VALID | {"b1": replace(VALID["b1"], machine=1), "setup": None}
    (violation,) = verify(PLANT, filter(None, schedule.values()))
    assert violation.message == "b step 1 on mill at hour 7 can only run on saw"


def test_no_plan_gets_past_the_verifier():
    with pytest.raises(InvalidPlanError, match="past the PM interval"):
        make_plan(PLANT, "bad", ((0, 2), (1, 3)))
