from random import Random

from pmdsl.base.units import HOUR, WEEK
from pmdsl.schedule.core.clock import finish, open_before
from pmdsl.schedule.lowering import lowered
from tests.support.random_plants import random_plant


def test_the_lowered_clock_agrees_with_the_calendar():
    for seed in range(40):
        plant, random = random_plant(seed), Random(seed)
        shop = lowered(plant)
        for own, machine in zip(plant.machines, shop.hours, strict=True):
            for _ in range(40):
                ready = random.randrange(6 * 168) * HOUR // 2 + random.choice([0, 0, 1])
                work = random.choice([0, 1, random.randrange(100) * HOUR // 2])
                end, closes = finish(shop.stretches, machine, ready, work)
                assert end == own.calendar.finish(ready, work)
                assert open_before(shop.stretches, machine, ready) == own.calendar.open_before(
                    ready
                )
                closes = min(closes, end + WEEK)
                assert own.calendar.open_between(end, closes) == closes - end
