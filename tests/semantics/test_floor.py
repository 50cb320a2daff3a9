"""What the checker makes of lots, assemblies, tasks and dated hours."""

from datetime import datetime, timedelta
from random import Random

import pytest

from pmdsl.base import limits
from pmdsl.base.budget import Budget
from pmdsl.base.units import DAY, HOUR, MINUTE
from pmdsl.plant import PIECE, Basis, Feature
from pmdsl.plant.horizon import horizon
from pmdsl.schedule.dispatching import dispatch
from pmdsl.schedule.dispatching.rules import RULES
from pmdsl.schedule.plan import make_plan
from tests.support import diagnostics_of, plant_of
from tests.support.random_plants import EVERY_RULE, random_plant


def lines(text):
    return text.replace(";", "\n")


def codes(text):
    return [found.code for found in diagnostics_of(lines(text))]


def test_lots_keep_their_numbers_and_the_remainder_is_last():
    plant = plant_of(
        lines("""machine saw; machine mill; machine drill
        product p { lots of 7; route saw 1 h + 6 min each -> (mill 1 | drill 2) }
        order a of p {
          quantity 100; lots of 30; step 2 on drill
          lot 1 done 2; lot 2 done 1; lot 3 running on saw 15 pieces left; lot 4 step 2 on mill
        }""")
    )
    assert [
        (own.lot, own.step, own.pieces / PIECE, dict(own.durations), own.predecessors)
        for own in plant.operations
    ] == [
        (2, 2, 30, {2: 2 * HOUR}, ()),
        (3, 1, 15, {0: 2 * HOUR}, ()),
        (3, 2, 30, {2: 2 * HOUR}, (1,)),
        (4, 1, 10, {0: 2 * HOUR}, ()),
        (4, 2, 10, {1: HOUR}, (3,)),
    ]


@pytest.mark.parametrize(("left", "pieces"), [("1", 25), ("4", 100), ("9", 100), ("0", 0)])
def test_the_pieces_that_are_left_follow_the_time(left, pieces):
    text = f"machine m; product p {{ route m 4; quantity 100; running on m {left} left }}"
    assert plant_of(lines(text)).operations[0].pieces == pieces * PIECE


def test_an_assembly_waits_for_every_lot_that_is_left():
    plant = plant_of(
        lines("""machine m; product p { route m 1 -> m 1 }
        order top of p { quantity 2; lots of 1; after gone; step 2 after part }
        order gone of p { done 2 }
        order part of p { quantity 3; lots of 1; lot 2 done 2 }""")
    )
    assert [own.predecessors for own in plant.operations[:4]] == [(), (0, 5, 7), (), (2, 5, 7)]
    assert (plant.finished, [order.name for order in plant.orders]) == (("gone",), ["top", "part"])


def test_a_group_gives_each_machine_the_times_and_the_setup():
    plant = plant_of(
        lines("""machine a; machine b; machine c; group g { c a }
        product p { route (g 1 | b 2 setup 0) setup 30 min }""")
    )
    (operation,) = plant.operations
    assert operation.durations == {2: HOUR, 0: HOUR, 1: 2 * HOUR}
    assert operation.setups == {2: 30 * MINUTE, 0: 30 * MINUTE}


def test_a_plan_may_be_called_previous():
    plant = plant_of(lines("machine m; product a { route m 1 }; plan previous { m: a }"))
    assert plant.plans == {"previous": ((0,),)}


def test_tasks():
    plant = plant_of(
        lines("""plant { starts 2027-01-04 }; resource fitter
        machine m {
          maintenance audit from 2027-01-01 due 2027-01-05 takes 1 covers blade needs fitter
          maintenance blade every 20 pieces takes 2 used 3
          maintenance every 9 takes 3
          next pm/3 pm/blade pm
        }
        product p { route m 1 }""")
    )
    audit, blade, plain = plant.machines[0].tasks
    assert (audit.earliest, audit.due, audit.covers, audit.needs) == (0, 2 * DAY, (1,), ((0,),))
    assert (blade.basis, blade.interval, blade.used) == (Basis.PIECES, 20 * PIECE, 3 * PIECE)
    assert (plain.name, plant.machines[0].frozen) == (None, (-3, -2, -1))


def test_the_suggested_lot_size_is_the_largest_that_passes_the_whole_route():
    text = """machine a { maintenance every 10 takes 1 }; machine b { maintenance every 5 takes 1 }
    machine c { maintenance every 33 pieces takes 1 }
    product p { route a 1 h + 10 min each -> (b 1 h each | c 1); quantity 200; %s }"""
    assert "`lots of 33`" in diagnostics_of(lines(text % ""))[0].hint
    assert "E402" not in codes(text % "lots of 33")
    assert "E402" in codes(text % "lots of 34")


@pytest.mark.parametrize(("hours", "found"), [(10, []), (10.01, ["E409"])])
def test_an_unbroken_step_counts_on_the_hours_that_all_have_every_week(hours, found):
    text = f"""plant {{ starts 2027-01-04 }}
    calendar a {{ open sun 12:00-24:00; open mon 00:00-06:00; open 2027-01-06 00:00-24:00 }}
    calendar b {{ open sun 20:00-09:00; open 2027-01-06 00:00-24:00 }}
    resource r {{ calendar b }}; machine m {{ calendar a; work needs r }}
    product p {{ route m {hours} unbroken }}"""
    assert codes(text) == found


@pytest.mark.parametrize("seed", range(25))
def test_dated_hours_against_a_count_hour_by_hour(seed):
    random, monday = Random(seed), datetime(2027, 1, 4)
    start = random.randrange(48)

    def shift():
        return random.randrange(24), random.randint(1, 23)

    def written(own):
        return f"{own[0]:02}:00-{sum(own) % 24:02}:00"

    def date(day):
        return f"{monday + timedelta(days=day):%Y-%m-%d}"

    usual, closed = shift(), random.sample(range(-1, 9), 2)
    dated = {day: shift() for day in random.sample(range(-1, 9), 3)}
    down = range(first := random.randrange(150), first + random.randint(1, 40))
    body = [f"open mon-fri {written(usual)}", *(f"closed {date(day)}" for day in closed)]
    body += [f"open {date(day)} {written(own)}" for day, own in dated.items()]
    plant = plant_of(
        lines(f"""plant {{ starts {date(start // 24)} {start % 24}:00 }}
        calendar c {{ {";".join(body)} }}
        machine m {{ calendar c; down {down.start} to {down.stop} }}; product p {{ route m 1 }}""")
    )
    shifts = {day: usual for day in range(-2, 20) if day % 7 < 5 and day not in closed} | dated
    is_open = {24 * day + own[0] + n - start for day, own in shifts.items() for n in range(own[1])}
    between = plant.machines[0].calendar.open_between
    assert [between(hour * HOUR, (hour + 1) * HOUR) / HOUR for hour in range(300)] == [
        hour in is_open and hour not in down for hour in range(300)
    ]


@pytest.mark.parametrize(
    "text",
    [
        "product p { route m 1; quantity 1000000000; lots of 1e-30 }",
        "product p { route m 1; quantity 1000; lots of 1; after q }"
        "; product q { route m 1; quantity 1000; lots of 1 }",
        "".join(f"resource r{n};" for n in range(limits.RESOURCES + 1)),
        f"resource r {{ count {limits.UNITS + 1} }}",
        f"machine oven {{ holds {limits.UNITS + 1} }}",
        "machine x {" + "maintenance every 1 takes 1;" * (limits.TASKS + 1) + "}",
    ],
    ids=["lots", "links", "resources", "units", "holds", "tasks"],
)
def test_limits(text):
    assert codes(f"machine m; {text}") == ["E003"]


def test_lots_that_are_done_count_against_no_limit():
    steps = " -> ".join(["m 1"] * 1000)
    done = ";".join(f"lot {lot} done 1000" for lot in range(1, 60))
    text = f"machine m; product p {{ route {steps}; quantity 60; lots of 1; {done} }}"
    assert len(plant_of(lines(text)).operations) == 1000


@pytest.mark.parametrize("seed", range(40))
def test_a_plant_that_passes_has_a_plan_inside_the_horizon(seed):
    shape = {"orders": 2 + seed % 5, "machines": 1 + seed % 3, "extremes": seed % 7 == 0}
    plant = random_plant(seed, rules=EVERY_RULE, decimals=seed % 2, **shape)
    plan = make_plan(plant, "any", dispatch(plant, next(iter(RULES)), Budget.of(600)))
    assert max(activity.end for activity in plan.activities) <= horizon(plant)


@pytest.mark.parametrize("rule", Feature)
def test_the_generator_keeps_to_the_rules_that_are_asked_for(rule):
    plants = [random_plant(seed, rules={rule}, orders=3, dated=True) for seed in range(5)]
    assert frozenset().union(*(plant.features for plant in plants)) == {rule}
    assert all(plant.starts for plant in plants)
