"""The hours that units have in common, and the search for units, against plain counting."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from pmdsl.base.units import DAY, HOUR, WEEK
from pmdsl.plant import Calendar, Unit
from pmdsl.plant.calendar import merged, without
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.verifier import packing, verify, with_units
from pmdsl.schedule.verifier.clock import Clock
from tests.support import plant_of
from tests.support.schedules import schedule


def random_calendar(random):
    """With whether it is open, for each hour of three weeks."""

    def windows(most, count):
        starts = random.sample(range(most), count)
        return merged((own * HOUR, min(most, own + random.randint(1, 40)) * HOUR) for own in starts)

    weekly, extras = windows(168, 5), windows(400, random.choice([0, 3]))
    closures = merged(part for own in windows(400, 3) for part in without(own, extras))

    def within(windows, time):
        return any(start <= time < end for start, end in windows)

    hours = [
        within(extras, time) or (within(weekly, time % WEEK) and not within(closures, time))
        for time in range(0, 21 * DAY, HOUR)
    ]
    return Calendar(weekly, closures, extras), hours


def test_hours_in_common_agree_with_a_count_hour_by_hour():
    for seed in range(60):
        random = Random(seed)
        calendars, hours = zip(*(random_calendar(random) for _ in range(seed % 3 + 1)), strict=True)
        clock, common = Clock(*calendars), list(map(all, zip(*hours, strict=True)))
        for _ in range(40):
            start = random.randrange(400)
            end = start + random.randrange(random.choice([5, 100]))
            assert clock.open_time(start * HOUR, end * HOUR) == sum(common[start:end]) * HOUR


def crowded(random):
    """Five steps on machines of their own, each with one of two resources, at random times."""
    lines = ["resource x { count 2 }", "resource y", "resource z"]
    rows = []
    for at in range(5):
        need, start, hours = " | ".join(random.sample("xyz", 2)), random.randrange(3), at % 3 + 1
        lines += [f"machine m{at}", f"product p{at} {{ route m{at} {hours} needs ({need}) }}"]
        rows.append(f"m{at} p{at} {start} {start + hours}")
    plant = plant_of("\n".join(lines))
    return plant, schedule(plant, ";".join(rows))


def test_units_are_found_just_when_trying_all_finds_some():
    verdicts = []
    for seed in range(50):
        random = Random(seed)
        plant, rows = crowded(random)
        choices = [
            [Unit(r, n + 1) for r in own.needs[0] for n in range(plant.resources[r].count)]
            for own in plant.operations
        ]
        for at in random.sample(range(5), seed % 3):
            choices[at] = [random.choice(choices[at])]
            rows[at] = replace(rows[at], units=tuple(choices[at]))
        exists = any(
            all(
                units[a] != units[b] or rows[a].end <= rows[b].start or rows[b].end <= rows[a].start
                for a in range(5)
                for b in range(a)
            )
            for units in product(*choices)
        )
        staffed, complaints = with_units(plant, rows)
        assert (not complaints, not verify(plant, staffed)) == (exists, exists), seed
        verdicts.append(exists)
    assert 10 < sum(verdicts) < 40


def test_a_search_that_is_lost_is_mended_or_says_that_it_gave_up(monkeypatch):
    plant = plant_of(
        """resource x \n resource y \n resource z \n machine m { holds any }
        product a { route m 1 needs (x | y) } \n product b { route m 1 needs (x | z) }
        product c { route m 1 needs (x | z) }"""
    )
    rows = schedule(plant, "m a 0 1; m b 0 1; m c 0 1")
    assert with_units(plant, rows)[1] == []
    monkeypatch.setattr(packing, "_SEARCH_LOOKS", -1)
    staffed, complaints = with_units(plant, rows)
    assert complaints == verify(plant, staffed) == []
    monkeypatch.setattr(packing, "_MENDING_LOOKS", 0)
    assert "too many choices" in with_units(plant, rows)[1][0].message


@pytest.mark.parametrize("looks", [-1, packing._SEARCH_LOOKS])
def test_a_crew_on_two_shifts_that_is_never_idle_gets_its_units_back(looks, monkeypatch):
    random = Random(1)
    lines = [
        "plant { starts 2027-01-04 06:00 \n calendar long }",
        "calendar long { open mon-fri 06:00-22:00 } \n calendar early { open mon-fri 06:00-14:00 }",
        "resource crew { count 3 \n count 3 calendar early } \n resource anna \n resource ben",
    ]
    for at in range(12):
        needs = "work needs crew \n setups need (anna | ben)"
        lines.append(f"machine m{at} {{ {needs} \n setup * -> * 7 min }}")
    lines += [
        f"product p{n} {{ route m{n % 12} {random.randint(20, 200)} min }}" for n in range(150)
    ]
    plant = plant_of("\n".join(lines))
    rows = [replace(own, units=()) for own in make_plan(plant, "own", plant.candidates).activities]
    monkeypatch.setattr(packing, "_SEARCH_LOOKS", looks)
    staffed, complaints = with_units(plant, rows)
    assert complaints == verify(plant, staffed) == []
