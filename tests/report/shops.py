"""Small shops with their own plans, whose times can be worked out by hand."""

from dataclasses import replace
from functools import cache

from pmdsl.base.units import HOUR
from pmdsl.jobs.solving import evaluate
from pmdsl.schedule.activity import Activity, Kind
from pmdsl.schedule.changes import GONE, Former
from tests.support import plant_of

# The setter is at `left` from 06:00 and at `right` from 07:00, so b ends at 10:00.
CREW = """plant { starts 2027-01-04 06:00 }
resource setter
resource fitter
machine left {
  setups need setter
  setup start -> p 1 h
  maintenance blade every 100 pieces takes 1 h used 30 pieces needs fitter
}
machine right { setups need setter \n setup start -> * 1 h }
product p { route left 2 h }
product q { route right 2 h }
product r { route left 1 h }
order a of p { quantity 50 }
order b of q { due 2027-01-04 09:00 firm }
order c of r { quantity 40 }
plan own { left: a pm/blade c \n right: b }"""

# The case leaves the lathe at 1, the lots at 3 and 5, the oven at 6 and 8, and the box ends at 9.
ROUTES = """machine lathe
machine oven { holds 2 }
machine bench
product gear { lots of 10 \n route lathe 2 h -> oven 3 h }
product housing { route lathe 4 h }
product gearbox { route bench 1 h }
order box of gearbox { after gears, case \n due 8 h }
order gears of gear { quantity 20 }
order case of housing { running on lathe 1 h left }
plan own {
  lathe: case gears/1:1 gears/1:2
  oven: gears/2:1 gears/2:2
  bench: box
}"""

_REPLANNED = """machine m
machine n
product a { due 4 \n route m 2 }
product b { due 3 \n route n 1 }
product c { route (m 1 | n 1) }
product rush { route m 2 }
plan own { m: c rush a \n n: b }"""


@cache
def timed(text):
    return evaluate(plant_of(text), None)


def replanned():
    """`a` had m to itself, c was on n, and b was on a machine that has gone."""
    runs = [(0, 0, 0, 2), (1, 2, 0, 1), (GONE, 1, 0, 6)]
    activities = [Activity(Kind.OPERATION, m, i, a * HOUR, b * HOUR) for m, i, a, b in runs]
    ends = {own.operation: own.end for own in activities}
    return replace(timed(_REPLANNED), former=Former(tuple(activities), ends, ("x", "y"), ("old",)))
