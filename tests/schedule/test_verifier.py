from collections import Counter
from dataclasses import replace
from itertools import groupby, permutations, product
from random import Random

import pytest

from pmdsl.base.units import HOUR, SECOND
from pmdsl.plant import PM
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.deadlock import DeadlockError
from pmdsl.schedule.plan import InvalidPlanError, make_plan
from pmdsl.schedule.timing import time_sequences
from pmdsl.schedule.verifier import Rule, ties, verify
from pmdsl.schedule.verifier.clock import Clock
from pmdsl.schedule.verifier.rules import Rules
from tests.support import plant_of
from tests.support.brute_force import all_sequences
from tests.support.random_plants import random_plant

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
    of_the_floor = {Rule.FROZEN, Rule.DATE, Rule.UNBROKEN, Rule.NEEDS, Rule.UNIT}
    assert {rule for rule, _ in BROKEN} | of_the_floor == set(Rule)


def test_work_on_the_wrong_machine():
    schedule = VALID | {"b1": replace(VALID["b1"], machine=1), "setup": None}
    (violation,) = verify(PLANT, filter(None, schedule.values()))
    assert violation.message == "b step 1 on mill at hour 7 can only run on saw"


def test_no_plan_gets_past_the_verifier(monkeypatch):
    without_pms = [activity for activity in VALID.values() if activity.operation is not None]
    monkeypatch.setattr("pmdsl.schedule.plan.time_sequences", lambda *_: without_pms)
    with pytest.raises(InvalidPlanError, match="past the PM interval"):
        make_plan(PLANT, "bad", ((0, 2), (1, 3)))


def test_an_operation_waits_for_every_predecessor():
    joined = replace(PLANT.operations[1], predecessors=(0, 2))
    plant = replace(PLANT, operations=(PLANT.operations[0], joined, *PLANT.operations[2:]))
    (violation,) = verify(plant, VALID.values())
    assert violation.message == "a step 2 on mill at hour 4 starts before b step 1 ends at hour 10"


def test_open_hours_agree_with_the_calendar():
    random = Random(0)
    for machine in (m for seed in range(20) for m in random_plant(seed).machines):
        clock = Clock(machine.calendar)
        for _ in range(30):
            start = random.randrange(800) * HOUR // 2
            end = start + random.randrange(random.choice([12, 800])) * HOUR // 2
            assert clock.open_time(start, end) == machine.calendar.open_between(start, end)


def instant_plant(random):
    """Most of its work, setups and PMs take no time."""
    lines = ["plant { setups ahead }"] * random.randint(0, 1)
    for machine in "mn":
        meter = f"used {random.choice([0, 0, 9])}"
        lines += [f"machine {machine} {{ maintenance every 5 takes 0 {meter}"]
        for before, after in product(["start", *"abc"], ["pm", *"abc"]):
            lines.append(f"setup {before} -> {after} {random.choice([0, 0, 1])}")
        lines.append("}")
    for name, steps in zip("abc", (2, 2, 1), strict=True):
        route = (f"{random.choice('mn')} {random.choice([0, 0, 0, 1])}" for _ in range(steps))
        lines.append(f"product {name} {{ route {' -> '.join(route)} }}")
    return plant_of("\n".join(lines))


def has_a_valid_order(plant, activities):
    rules = Rules(plant, activities, 0)
    tied = [
        list(tie) for lane in rules.lanes for _, tie in groupby(lane, lambda a: (a.start, a.end))
    ]
    for choice in product(*map(permutations, tied)):
        lanes = [[a for tie in choice for a in tie if a.machine == m] for m in range(2)]
        if not any(rules.violations(lanes)):
            return True
    return False


def test_the_verdict_is_that_of_the_best_order_whatever_the_order_of_rows():
    verdicts = Counter()
    for seed in range(60):
        random = Random(seed)
        plant = instant_plant(random)
        plans = [own for own in all_sequences(plant) if max(map(len, own)) < 6]
        for sequences in random.sample(plans, min(len(plans), 6)):
            try:
                rows = list(time_sequences(plant, sequences))
            except DeadlockError:
                continue
            assert verify(plant, random.sample(rows, len(rows))) == []
            at, shift = random.randrange(len(rows)), random.choice([-HOUR, HOUR])
            moved_row = replace(rows[at], start=rows[at].start + shift, end=rows[at].end + shift)
            rows[at : at + 1] = random.choice([[], [moved_row], [moved_row]])
            violations = verify(plant, rows)
            assert (not violations) == has_a_valid_order(plant, rows), seed
            for _ in range(3):
                assert verify(plant, random.sample(rows, len(rows))) == violations, seed
            verdicts[not violations] += 1
    assert min(verdicts[True], verdicts[False]) > 15


def chain_of_free_changes(count):
    """Its products can run at one moment only from the last to the first."""
    free = "\n".join(f"setup p{n + 1} -> p{n} 0" for n in range(count - 1))
    products = "\n".join(f"product p{n} {{ route m 0 }}" for n in range(count))
    plant = plant_of(f"machine m {{ setup * -> * 1 \n {free} }}\n{products}")
    return plant, [activity(Kind.OPERATION, 0, n, 0, 0) for n in range(count)]


def test_the_one_order_of_forty_instants_is_found():
    assert verify(*chain_of_free_changes(40)) == []


def test_a_search_that_gives_up_says_so(monkeypatch):
    monkeypatch.setattr(ties, "_MOST_LOOKS", 0)
    plant, rows = chain_of_free_changes(40)
    assert "too many activities of no length" in verify(plant, rows, SECOND)[0].message
    assert verify(plant, rows[::-1], SECOND) == []
