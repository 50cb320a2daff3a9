"""Each rule of the shop floor: a valid schedule, written by hand, and the edits that break it."""

from dataclasses import replace

import pytest

from pmdsl.schedule.verifier import Rule, verify, with_units
from tests.support import plant_of
from tests.support.schedules import schedule

SHIFTS = """plant { starts 2027-01-04 00:00 \n setups ahead }
calendar early { open mon-fri 00:00-04:00 }
calendar late { open mon-fri 02:00-12:00 }
"""

# The plant, a valid schedule, and edits of its text, each with the one rule that it breaks.
CASES = {
    "work in hand": (
        """machine m { setup start -> * 1 \n setup * -> * 1 \n maintenance every 4 takes 1 used 3 }
        machine n
        product p { route n 1 -> m 5 min each -> n 1 } \n product q { route m 1 }
        order a of p { quantity 36 \n done 1 \n running on m 2 h left \n release 3 h }
        order b of q""",
        "m a/2 0 2; m pm 2 3; m setup b 4 5; m b 5 6; n a/3 3 4",
        [
            (Rule.DURATION, "a/2 0 2", "a/2 0 1"),
            (Rule.FROZEN, "a/2 0 2; m pm 2 3", "a/2 1 3; m pm 3 4"),
            (Rule.RELEASE, "a/3 3 4", "a/3 2 3"),
            (Rule.INTERVAL, "m pm 2 3;", ""),
        ],
    ),
    "a PM before a running step": (
        """machine m { maintenance every 4 takes 1 }
        product a { route m 3 \n running on m 2 left }""",
        "m a 0 2; m pm 2 3",
        [(Rule.FROZEN, "m a 0 2; m pm 2 3", "m pm 0 1; m a 1 3")],
    ),
    "a setup in hand": (
        """machine m { setup start -> * 2 \n setting up a/2 1 left \n maintenance every 9 takes 1 }
        machine n \n product a { route n 5 -> m 1 }""",
        "n a 0 5; m setup a/2 0 1; m a/2 9 10",
        [
            (Rule.SETUP, "a/2 0 1", "a/2 0 2"),
            (Rule.FROZEN, "a/2 0 1", "a/2 1 2"),
            (None, "m setup a/2 0 1", "m pm 0 1; m setup a/2 5 7"),
            (Rule.SETUP, "m setup a/2 0 1", "m pm 0 1; m setup a/2 5 6"),
            (Rule.ROUTE, "m setup a/2 0 1", "m pm 0 1; m setup a/2 1 3"),
        ],
    ),
    "a PM in hand": (
        """machine m { maintenance every 4 takes 3 used 4
          setup start -> pm 1 \n running pm 1 left }
        product a { route m 4 }""",
        "m pm 0 1; m a 5 9",
        [(Rule.DURATION, "pm 0 1", "pm 0 3"), (Rule.FROZEN, "pm 0 1", "pm 1 2")],
    ),
    "a frozen list": (
        """machine m { maintenance every 9 takes 1 \n next b a pm }
        product a { route m 1 } \n product b { route m 1 } \n product c { route m 1 }""",
        "m b 1 2; m a 3 4; m pm 5 6; m c 7 8",
        [
            (Rule.FROZEN, "a 3 4", "a 0 1"),
            (Rule.FROZEN, "c 7 8", "c 4 5"),
            (Rule.FROZEN, "m pm 5 6;", ""),
            (None, "m a", "m pm 2 3; m a"),
        ],
    ),
    "a frozen PM that nothing follows": (
        "machine m { maintenance every 9 takes 1 \n next a pm } \n product a { route m 1 }",
        "m a 0 1; m pm 1 2",
        [(Rule.FROZEN, "m pm 1 2", "")],
    ),
    "several meters": (
        """machine m {
          maintenance minor every 4 takes 1
          maintenance major every 6 takes 2 used 1 covers minor
          maintenance blade every 100 pieces takes 1 used 50 pieces
          setup * -> pm 1 \n setup start -> pm 0.5
        }
        product p { route m 4 } \n order a of p { quantity 50 } \n order b of p { quantity 1 }""",
        "m a 0 4; m setup pm 4 5; m pm/major 5 7; m pm/blade 8 9; m b 20 24",
        [
            (Rule.INTERVAL, "m pm/blade 8 9;", ""),
            (Rule.INTERVAL, "major 5 7", "minor 5 6"),
            (Rule.DURATION, "major 5 7", "major 5 6"),
            (Rule.SETUP, "m setup pm 4 5;", ""),
            (Rule.SETUP, "m pm/blade", "m setup pm 7 8; m pm/blade"),
            (Rule.SETUP, "m b", "m pm/blade 10 11; m b"),
            (None, "m b", "m setup pm 9 9.5; m pm/blade 10 11; m pm/major 11 13; m b"),
        ],
    ),
    "a dated task": (
        """machine m { maintenance look from 3 h due 6 h takes 1 }
        product a { route m 2 } \n product b { route m 2 }""",
        "m a 0 2; m pm 3 4; m b 8 10",
        [
            (Rule.DATE, "pm 3 4", "pm 2 3"),
            (Rule.DATE, "pm 3 4", "pm 10 11"),
            (None, "pm 3 4; m b 8 10", "b 4 6; m pm 50 51"),
            (Rule.MISSING, "pm 3 4; m b 8 10", "b 4 6"),
            (Rule.REPEATED, "m b", "m pm 4 5; m b"),
        ],
    ),
    "a running step and a dated task that is moved up in a list": (
        """machine m { maintenance look due 1 h takes 1 \n next b pm }
        product a { route m 5 \n running on m 2 left } \n product b { route m 2 }""",
        "m a 0 2; m pm 2 3; m b 3 5",
        [(Rule.DATE, "pm 2 3", "pm 5 6")],
    ),
    "a machine that holds two": (
        """machine m { holds 2 \n down 0 to 1 \n next b }
        product a { route m 9 \n running on m 3 left }
        product b { route m 2 } \n product c { route m 2 } \n product d { route m 0 }""",
        "m a 1 4; m b 2 4; m c 4 6; m d 3 3",
        [
            (Rule.OVERLAP, "c 4 6", "c 3 5"),
            (None, "b 2 4; m c 4 6", "b 1 3; m c 3 5"),
            (Rule.FROZEN, "b 2 4", "b 5 7"),
            (Rule.FROZEN, "a 1 4", "a 2 5"),
        ],
    ),
    "a machine that holds any number": (
        "machine m { holds any } \n product a { lots of 1 \n quantity 3 \n route m 2 -> m 1 }",
        "m a/1:1 0 2; m a/1:2 0 2; m a/1:3 1 3; m a/2:1 2 3; m a/2:2 2 3; m a/2:3 3 4",
        [(Rule.ROUTE, "2:3 3 4", "2:3 2 3"), (Rule.MISSING, "m a/2:2 2 3;", "")],
    ),
    "steps' own setups": (
        """machine m { last p/1 \n maintenance every 99 takes 1 }
        product p { route m 1 setup 2 -> m 1 setup 1 } \n order a of p \n order b of p""",
        "m a 2 3; m b 6 7; m setup a/2 7 8; m a/2 8 9; m b/2 9 10",
        [
            (Rule.SETUP, "m setup a/2 7 8;", ""),
            (Rule.SETUP, "m a 2", "m setup a 0 2; m a 2"),
            (Rule.SETUP, "m b 6", "m pm 3 4; m b 6"),
            (None, "m b 6", "m pm 3 4; m setup b 4 6; m b 6"),
        ],
    ),
    "an assembly": (
        """machine m { holds any } \n product p { route m 2 } \n product q { route m 1 -> m 1 }
        order a of p { quantity 2 \n lots of 1 } \n order b of q { step 2 after a \n release 1 }""",
        "m a/1:1 0 2; m a/1:2 1 3; m b 1 2; m b/2 3 4",
        [(Rule.ROUTE, "1:1 0 2", "1:1 2 4"), (Rule.RELEASE, "b 1 2", "b 0 1")],
    ),
    "unbroken work": (
        "machine m { down 2 to 3 \n setup start -> * 1 } \n product a { route m 2 unbroken }",
        "m setup a 1.5 3.5; m a 4 6",
        [(Rule.UNBROKEN, "1.5 3.5; m a 4 6", "0 1; m a 1 4")],
    ),
    "needs": (
        """resource anna \n resource ben \n resource crew { count 2 }
        machine m {
          setups need (anna | ben) \n work needs crew \n setup start -> * 1 \n setup * -> pm 1
          maintenance every 9 takes 1 needs ben
        }
        machine n { work needs crew }
        product a { route m 2 } \n product b { route n 2 needs crew, anna }""",
        "m setup a 0 1 ben/1; m a 1 3 crew/1; m setup pm 3 4 anna/1; m pm 4 5 ben/1;"
        "n b 0 2 crew/2 anna/1",
        [
            (Rule.UNIT, "0 1 ben/1", "0 1 anna/1"),
            (Rule.UNIT, "crew/2", "crew/1"),
            (Rule.NEEDS, "crew/2", "crew/3"),
            (Rule.NEEDS, " crew/1", ""),
            (Rule.NEEDS, "crew/1", "crew/1 ben/1"),
            (Rule.NEEDS, "2 crew/2 anna/1", "2 crew/2"),
            (Rule.NEEDS, "4 anna/1", "4"),
            (Rule.NEEDS, "5 ben/1", "5 anna/1"),
            (Rule.NEEDS, "b 0 2 crew/2", "b 8 10 crew/2 crew/1"),
        ],
    ),
    "one unit meets one need of a list": (
        """resource x \n resource y \n machine m { work needs x, (x | y) }
        product a { route m 1 needs x }""",
        "m a 0 1 x/1 y/1",
        [(Rule.NEEDS, " y/1", "")],
    ),
    "what a step holds": (
        SHIFTS
        + """resource die { count 2 } \n machine m { setup start -> * 1 } \n machine n
        product a { route m 1 needs die \n release 1 } \n product b { route n 1 needs die }""",
        "m setup a 1 2 die/1; m a 5 6 die/1; n b 3 4 die/2",
        [
            (Rule.UNIT, "die/2", "die/1"),
            (None, "3 4 die/2", "6 7 die/1"),
            (Rule.NEEDS, "6 die/1", "6 die/2"),
            (Rule.RELEASE, "a 1 2", "a 0 1"),
        ],
    ),
    "hours in common": (
        SHIFTS
        + """resource crew { count 1 calendar early \n count 1 calendar late }
        machine m { calendar late \n work needs crew } \n machine n { work needs crew }
        product a { route m 3 } \n product b { route n 1 }""",
        "m a 2 27 crew/1; n b 3 4 crew/2",
        [
            (Rule.CLOSED, "2 27", "2 5"),
            (Rule.DURATION, "27 crew/1; n b 3 4 crew/2", "27 crew/2; n b 3 4 crew/1"),
            (Rule.UNIT, "3 4 crew/2", "24 25 crew/1"),
        ],
    ),
    "units in hand": (
        """resource crew { count 2 } \n resource die
        machine m { work needs crew \n down 0 to 2 } \n machine n { setting up b 0 left }
        machine k
        product a { route m 5 \n running on m 1 left with crew/2 }
        product b { route n 1 needs die } \n product c { route k 1 needs crew, die }""",
        "m a 2 3 crew/2; n b 5 6 die/1; k c 6 7 crew/1 die/1",
        [
            (Rule.NEEDS, "3 crew/2", "3 crew/1"),
            (Rule.UNIT, "c 6 7", "c 0 1"),
        ],
    ),
    "work of no length": (
        """resource crew \n machine m { work needs crew } \n machine n
        product a { route m 0 needs crew } \n product b { route n 2 needs crew }""",
        "m a 1 1; n b 0 2 crew/1",
        [(Rule.NEEDS, " crew/1", "")],
    ),
}
EDITS = [(name, *edit) for name, (_, _, edits) in CASES.items() for edit in edits]


@pytest.mark.parametrize("name", CASES)
def test_the_valid_schedules_pass_in_any_order_and_without_their_units(name):
    plant = plant_of(CASES[name][0])
    rows = schedule(plant, CASES[name][1])
    assert verify(plant, rows) == verify(plant, rows[::-1]) == []
    staffed, complaints = with_units(plant, [replace(row, units=()) for row in rows])
    assert complaints == verify(plant, staffed) == []


@pytest.mark.parametrize(("name", "rule", "old", "new"), EDITS)
def test_an_edit_breaks_its_rule_and_no_other(name, rule, old, new):
    plant, (_, text, _) = plant_of(CASES[name][0]), CASES[name]
    assert old in text
    violations = verify(plant, schedule(plant, text.replace(old, new, 1)))
    assert {violation.rule for violation in violations} == {rule} - {None}


def test_every_rule_of_the_floor_has_an_edit():
    assert {rule for _, rule, _, _ in EDITS} - {None} == set(Rule) - {Rule.MACHINE}


def test_messages_name_lots_tasks_and_units():
    def messages(name, old, new):
        plant = plant_of(CASES[name][0])
        return [
            own.message for own in verify(plant, schedule(plant, CASES[name][1].replace(old, new)))
        ]

    assert messages("needs", "crew/2", "crew/1") == [
        "a step 1 on m at hour 1 takes crew/1, which b step 1 holds on n until hour 2"
    ]
    assert messages("needs", "0 1 ben/1", "0 1") == [
        "the setup for a step 1 on m at hour 0 needs anna or ben, but has no unit"
    ]
    assert messages("several meters", "m pm/blade 8 9;", "") == [
        "b step 1 on m at hour 20 takes the piece meter for blade to 101 pieces, "
        "past the PM interval of 100 pieces"
    ]
    assert messages("an assembly", "1:1 0 2", "1:1 2 4") == [
        "b step 2 on m at hour 3 starts before a lot 1 step 1 ends at hour 4"
    ]


def test_work_of_no_length_is_put_in_the_order_of_its_frozen_list_and_its_meter():
    plant = plant_of(
        """machine m { maintenance every 5 pieces takes 0 \n next c b }
        product a { route m 0 \n quantity 4 }
        product b { route m 0 } \n product c { route m 0 }"""
    )
    rows = schedule(plant, "m pm 0 0; m a 0 0; m b 0 0; m c 0 0")
    assert verify(plant, rows) == []
    assert verify(plant, rows[1:]) != []
