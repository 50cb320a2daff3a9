from datetime import date, datetime, timedelta
from random import Random

import pytest

from pmdsl.base.units import MINUTE
from tests.support import plant_of

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
MINUTES = 5 * 7 * 1440


def random_calendar(random):
    """The calendar as pmdsl reads it, and for each minute whether the machine is open."""
    starts = datetime(2027, 1, 1) + timedelta(minutes=random.randrange(7 * 1440))
    shifts = [(random.randrange(7), *random.sample(range(0, 1440, 10), 2)) for _ in range(6)]
    holidays = {date(2027, 1, random.randint(1, 16)) for _ in range(3)}
    down = sorted(random.sample(range(14 * 1440), 2))
    lines = [f"open {DAYS[d]} {a // 60}:{a % 60:02}-{b // 60}:{b % 60:02}" for d, a, b in shifts]
    lines += [f"closed {day}" for day in holidays]
    plant = plant_of(
        f"plant {{ starts {starts:%Y-%m-%d %H:%M} }}\ncalendar c {{\n" + "\n".join(lines) + "\n}\n"
        f"machine m {{ calendar c \n down {down[0]} min to {down[1]} min }}\n"
        "product a { route m 1 }"
    )
    is_open = [False] * MINUTES
    for midnight in (datetime(2026, 12, 30) + timedelta(days=n) for n in range(50)):
        offset = (midnight - starts) // timedelta(minutes=1)
        for weekday, opens, closes in shifts:
            if weekday == midnight.weekday() and midnight.date() not in holidays:
                for minute in range(offset + opens, offset + closes + 1440 * (closes < opens)):
                    if 0 <= minute < MINUTES:
                        is_open[minute] = not down[0] <= minute < down[1]
    return plant.machines[0].calendar, is_open


@pytest.mark.parametrize("seed", range(20))
def test_against_a_minute_by_minute_simulation(seed):
    random = Random(seed)
    calendar, is_open = random_calendar(random)
    for _ in range(15):
        ready, work = random.randrange(14 * 1440), random.randint(1, 1200)
        worked = [minute for minute in range(ready, MINUTES) if is_open[minute]][:work]
        placed = calendar.place(ready * MINUTE, len(worked) * MINUTE)
        assert placed == (worked[0] * MINUTE, (worked[-1] + 1) * MINUTE)
        assert calendar.open_before(ready * MINUTE) == sum(is_open[:ready]) * MINUTE
    windows = calendar.closed_windows(0, MINUTES * MINUTE)
    closed = {minute for start, end in windows for minute in range(start // MINUTE, end // MINUTE)}
    assert closed == {minute for minute in range(MINUTES) if not is_open[minute]}
