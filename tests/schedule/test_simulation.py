"""Timing with calendars and resources, against a shop that is run minute by minute.

The shop is drawn here as plain data. pmdsl gets its text, and the simulation gets nothing of pmdsl.
"""

from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

import pytest

from pmdsl.base.units import MINUTE
from pmdsl.schedule.plan import make_plan
from tests.support import plant_of

DAY = 1440
SHIFTS = {
    "always": ("mon-sun 00:00-24:00", lambda day, minute: True),
    "days": ("mon-fri 07:00-16:00", lambda day, minute: day % 7 < 5 and 420 <= minute < 960),
    "late": ("mon-sat 10:00-22:00", lambda day, minute: day % 7 < 6 and 600 <= minute < 1320),
    "split": (
        "mon-sun 06:00-11:00, 12:00-15:00\nclosed 2027-01-05\nopen 2027-01-06 13:00-23:00",
        lambda day, minute: (
            780 <= minute < 1380
            if day == 2
            else day != 1 and (360 <= minute < 660 or 720 <= minute < 900)
        ),
    ),
}


def is_open(shifts, now):
    return all(SHIFTS[own][1](*divmod(now, DAY)) for own in shifts)


class Machine(NamedTuple):
    shift: str
    setup: int
    setup_needs: tuple = ()
    work_needs: tuple = ()


class Step(NamedTuple):
    machine: int
    minutes: int
    needs: tuple = ()


class Shop(NamedTuple):
    resources: dict  # the shift of each unit, by name
    machines: list
    orders: list  # each is its release and its steps; machines take them in this order

    def text(self):
        lines = ["plant { starts 2027-01-04 00:00 }"]
        lines += [f"calendar {name} {{\nopen {own[0]}\n}}" for name, own in SHIFTS.items()]
        for name, units in self.resources.items():
            lines += [f"resource {name} {{", *(f"count 1 calendar {own}" for own in units), "}"]
        for index, own in enumerate(self.machines):
            lines += [f"machine m{index} {{", f"calendar {own.shift}"]
            lines += [f"setup {before} -> * {own.setup} min" for before in ("start", "*")]
            lines += [clause("setups need", own.setup_needs), clause("work needs", own.work_needs)]
            lines.append("}")
        for index, (release, steps) in enumerate(self.orders):
            route = (f"m{s.machine} {s.minutes} min {clause('needs', s.needs)}" for s in steps)
            lines.append(
                f"product p{index} {{\nrelease {release} min\nroute {' -> '.join(route)} }}"
            )
        return "\n".join(lines)


def clause(words, needs):
    return f"{words} {', '.join(needs)}" if needs else ""


@dataclass
class Part:
    """A setup or a step's work."""

    name: tuple  # the order, the step from 1, and the kind
    machine: int
    left: int
    step_needs: tuple
    needs: tuple
    release: int
    after: list  # parts
    keeps: bool  # its step's units, when it ends
    units: list = field(default_factory=list)
    start: int | None = None
    end: int | None = None


def parts_of(shop):
    parts, lasts = [], {}
    for order, (release, steps) in enumerate(shop.orders):
        before = []
        for number, step in enumerate(steps, 1):
            own = shop.machines[step.machine]
            setup = ("setup", own.setup, own.setup_needs)
            for kind, minutes, needs in (setup, ("operation", step.minutes, own.work_needs)):
                if minutes:
                    after = before + lasts.get(step.machine, [])
                    name, keeps = (order, number, kind), kind == "setup"
                    part = Part(
                        name, step.machine, minutes, step.needs, needs, release, after, keeps
                    )
                    before = lasts[step.machine] = [part]
                    parts.append(part)
    return parts


def simulate(shop, take):
    """`take` gives the units that a ready part starts with at this minute, or None if it waits."""
    parts, holders = parts_of(shop), {}
    for now in range(30 * DAY):
        if not (left := [part for part in parts if part.end is None]):
            return {part.name: (part.start, part.end) for part in parts}
        ready = [
            (max([part.release, *(own.end for own in part.after)]), part.machine, part)
            for part in left
            if part.start is None and part.release <= now and all(own.end for own in part.after)
        ]
        for *_, part in sorted(ready):
            units = take(part, holders) if is_open(shifts_of(shop, part, []), now) else None
            if units is not None and is_open(shifts_of(shop, part, units), now):
                part.units, part.start = units, now
                holders.update(dict.fromkeys(units, part.name[:2]))
        for part in left:
            if part.start is not None and is_open(shifts_of(shop, part, part.units), now):
                part.left -= 1
                if not part.left:
                    part.end = now + 1
                    for unit in part.units:
                        if not (part.keeps and unit[0] in part.step_needs):
                            del holders[unit]
    return None  # stuck


def shifts_of(shop, part, units):
    return [shop.machines[part.machine].shift, *(shop.resources[r][n - 1] for r, n in units)]


def first_free(shop):
    def take(part, holders):
        units = []
        for name in dict.fromkeys(part.step_needs + part.needs):
            own = [(name, number + 1) for number in range(len(shop.resources[name]))]
            held = [unit for unit in own if holders.get(unit) == part.name[:2]]
            units += (held or [unit for unit in own if unit not in holders] or [None])[:1]
        return None if None in units else units

    return take


def in_turn(rows):
    """Each part takes the units that `rows` give it, once all before it on them have ended."""
    asked = {}

    def take(part, holders):
        start, _, units = rows[part.name]
        asked[part.name] = part
        begun = {name for name, own in asked.items() if own.start is not None}
        earlier = (own for name, own in rows.items() if own[0] < start and name not in begun)
        if any(set(units) & set(own[2]) for own in earlier):
            return None
        if any(holders.get(unit, part.name[:2]) != part.name[:2] for unit in units):
            return None
        return units

    return take


def timed(shop):
    """By pmdsl: each part's start, end and units."""
    plant = plant_of(shop.text())
    plan = make_plan(plant, "own", plant.candidates)
    return {
        (plant.operations[own.operation].order, plant.operations[own.operation].step, own.kind): (
            own.start / MINUTE,
            own.end / MINUTE,
            [(plant.resources[resource].name, number) for resource, number in own.units],
        )
        for own in plan.activities
    }


def random_shop(random, is_mixed):
    """In a mixed shop, a resource's units differ, and steps compete with machines for them."""
    resources = {}
    for name in ("setter", "operator", "die", "crane"):
        shifts = random.choices(list(SHIFTS), k=random.choice([1, 1, 2]))
        resources[name] = shifts if is_mixed else shifts[:1] * len(shifts)
    people, tools = (
        (list(resources),) * 2 if is_mixed else (["setter", "operator"], ["die", "crane"])
    )

    def needs(names):
        return tuple(random.sample(names, random.choice([0, 1, 1, 2])))

    machines = [
        Machine(
            random.choice(list(SHIFTS)), random.choice([0, 17, 41]), needs(people), needs(people)
        )
        for _ in range(3)
    ]
    orders = [
        (
            random.randrange(DAY),
            [Step(m, random.randint(5, 150), needs(tools)) for m in random.sample(range(3), 2)],
        )
        for _ in range(4)
    ]
    return Shop(resources, machines, orders)


def times(rows):
    return {name: own[:2] for name, own in rows.items()}


@pytest.mark.parametrize("seed", range(10))
def test_of_the_parts_that_can_start_the_one_that_was_ready_first_goes_first(seed):
    shop = random_shop(Random(seed), is_mixed=False)
    assert times(timed(shop)) == simulate(shop, first_free(shop))


@pytest.mark.parametrize("seed", range(10))
def test_with_the_same_turns_on_units_nothing_could_start_or_end_a_minute_sooner(seed):
    shop = random_shop(Random(seed), is_mixed=True)
    rows = timed(shop)
    assert times(rows) == simulate(shop, in_turn(rows))


def test_two_steps_that_each_hold_what_the_other_needs():
    machines = [Machine("days", 30, work_needs=(name,)) for name in ("crane", "die")]
    orders = [(0, [Step(0, 600, ("die",))]), (0, [Step(1, 60, ("crane",))])]
    shop = Shop({"die": ["always"], "crane": ["late"]}, machines, orders)
    assert simulate(shop, first_free(shop)) is None
    rows = timed(shop)
    assert times(rows) == simulate(shop, in_turn(rows))
    # The first has the crane from 10:00 to 16:00, and the next day until 14:00.
    assert rows[1, 1, "operation"][:2] == (DAY + 870, DAY + 930)
