"""Work in hand, its units, `next` lists, and plans that begin with them."""

from collections import Counter
from itertools import permutations, product
from random import Random

import pytest

from pmdsl.base.units import HOUR
from pmdsl.plant import InHand
from pmdsl.semantics.sharing import Way, share
from tests.semantics.test_floor import codes, lines
from tests.support import plant_of

LISTED = """machine saw {
  maintenance every 10 takes 1; maintenance blade every 99 pieces takes 1
  next b; next pm/blade
}
machine mill { setting up a 1 left }
machine spare
product p { route (saw 1 | spare 2) -> mill 1 -> saw 1 }
order a of p { running on saw 2 left }
order b of p
"""


def held(text):
    plant = plant_of(lines(text))
    return [
        [f"{plant.resources[unit.resource].name}/{unit.number}" for unit in work.units]
        for machine in plant.machines
        for work in machine.in_hand
    ]


def test_lists_begin_with_the_work_in_hand_and_fix_their_machines():
    plant = plant_of(lines(LISTED))
    saw, mill, _ = plant.machines
    assert (saw.frozen, saw.in_hand) == ((0, 3, -2), (InHand(0, False, 2 * HOUR),))
    assert (mill.frozen, mill.in_hand) == ((1,), (InHand(1, True, HOUR),))
    assert plant.operations[3].durations == {0: HOUR}


@pytest.mark.parametrize(
    "plan",
    [
        "saw: a b; mill: b",
        "saw: a b pm/blade a b; mill: a b",
        "saw: b/1 a/3 b/3; mill: b",
        "saw: pm/blade a b; mill: a b",
    ],
)
def test_a_plan_may_omit_the_lists_or_repeat_them(plan):
    plant = plant_of(lines(f"{LISTED} plan mine {{ {plan} }}"))
    assert plant.plans["mine"] == ((0, 3, -2, 2, 5), (1, 4), ())


@pytest.mark.parametrize("saw", ["b/1 a/1 a b", "a/3 b/1 b", "a pm b a b"])
def test_a_plan_cannot_change_the_lists(saw):
    assert codes(f"{LISTED} plan mine {{ saw: {saw}; mill: b }}") == ["E507"]


def test_a_plan_goes_on_from_the_meter_that_the_list_leaves():
    text = """machine m { maintenance every 5 takes 1 used 4; next a }
    product a { route m 3 }; product b { route m %s }; plan mine { m: %s }"""
    assert codes(text % (2, "b")) == codes(text % (2, "pm a b")) == ["W013"]
    assert codes(text % (2.5, "b")) == ["E503"]


def test_a_date_in_a_list_is_passed_by_waiting_for_the_batch():
    text = """machine saw; machine m { maintenance audit due 5 takes 1; next a }
    product a { route saw %s -> m 1 }"""
    assert (codes(text % 4), codes(text % 4.5)) == ([], ["W013"])


def test_an_overdue_task_that_is_in_hand_gets_no_warning():
    text = "machine m { maintenance every 5 takes 1 used 6; %s }; product a { route m 1 }"
    assert (codes(text % "running pm 1 left"), codes(text % "")) == ([], ["W001"])


@pytest.mark.parametrize(("holds", "found"), [(1, ["E412"]), (2, []), ("any", [])])
def test_a_machine_runs_as_many_as_it_holds(holds, found):
    running = "{ route m 1; running on m 1 left }"
    assert (
        codes(f"machine m {{ holds {holds} }}; product a {running}; product b {running}") == found
    )


def test_a_unit_is_left_for_the_work_that_has_no_other():
    assert held("""resource anna; resource ben; resource crew { count 3 }
    machine saw { work needs (anna | ben), crew }; machine mill { work needs anna, crew }
    product a { route saw 1; running on saw 1 left }
    product b { route mill 1 needs crew; running on mill 1 left with crew/1 }""") == [
        ["ben/1", "crew/2"],
        ["crew/1", "anna/1"],
    ]


def test_work_in_hand_takes_a_unit_that_is_on_shift():
    assert held("""plant { starts 2027-01-04 15:00 }
    calendar early { open mon-fri 06:00-14:00 }; calendar late { open mon-fri 14:00-22:00 }
    resource crew { count 2 calendar early; count 1 calendar late }
    machine m { work needs crew }; product a { route m 1; running on m 1 left }""") == [["crew/3"]]


def test_a_finished_setup_keeps_the_tool_and_frees_the_setter():
    assert held("""resource setter; resource die
    machine m { setups need setter; setting up a 0 left with setter }
    product a { route m 1 needs die }""") == [["die/1"]]


def test_setups_take_units_with_which_they_can_go_on():
    assert held("""resource anna; resource ben; resource carl
    machine saw { work needs ben; setting up a 1 left }
    machine mill { work needs anna; setting up b 1 left }
    product a { route saw 1 needs (anna | carl) }; product b { route mill 1 needs ben }""") == [
        ["carl/1"],
        ["ben/1"],
    ]


def test_one_too_many_for_a_large_crew_is_found_without_trying_every_way():
    names = [f"r{n}" for n in range(40)]
    text = [f"resource {name}" for name in names]
    text.append(f"machine m {{ holds any; work needs ({' | '.join(names)}) }}")
    text += [f"product p{n} {{ route m 1; running on m 1 left }}" for n in range(41)]
    assert (codes(";".join(text[:-1])), codes(";".join(text))) == ([], ["E413"])


def is_sound(ways, sizes):
    taken = Counter(pool for way in ways for pool in way.pools)

    def can_go_on(way, waiting):
        kept = Counter(pool for other in waiting for pool in other.kept)
        return any(all(kept[pool] < sizes[pool] for pool in own) for own in way.later)

    return all(count <= sizes[pool] for pool, count in taken.items()) and any(
        all(can_go_on(way, turns[at:]) for at, way in enumerate(turns))
        for turns in permutations([way for way in ways if way.kept and way.later])
    )


def test_sharing_against_brute_force():
    outcomes = Counter()
    for seed in range(400):
        random = Random(seed)
        sizes = {(resource, 0): random.choice([1, 1, 2]) for resource in range(5)}
        ways = []
        for _ in range(random.randint(2, 4)):
            keeps, own = random.random() < 0.6, {}
            for _ in range(random.randint(1, 3)):
                *pools, later = random.sample(list(sizes), random.randint(2, 3))
                own[tuple(pools)] = Way(tuple(pools), tuple(pools[:keeps]), [(later,)] * keeps)
            ways.append(list(own.values()))
        answer = share(ways, sizes.get)
        outcomes[type(answer).__name__] += 1
        if isinstance(answer, list):
            assert is_sound(answer, sizes)
            assert all(way in own for way, own in zip(answer, ways, strict=True))
        else:
            assert not any(is_sound(chosen, sizes) for chosen in product(*ways))
    assert outcomes.keys() == {"list", "Shortage", "Standstill"}
