import re
from pathlib import Path
from random import Random

import pytest

from pmdsl.base import limits
from pmdsl.base.diagnostics import InputError, Source
from pmdsl.base.units import HOUR, MINUTE
from pmdsl.plant import Objective
from pmdsl.syntax.formatter import format_source
from tests.support import TOOLSHOP, assert_snapshot, diagnostics_of, plant_of
from tests.support.random_plants import EVERY_RULE, random_text

HERE = Path(__file__).parent
PIECES = [
    *'{}()|+-*:/,."#\n\t ',
    "->",
    "pm",
    "start",
    "9" * 50,
    "1e99",
    "-1",
    "0",
    "\x00",
    "\u202e",
]
PIECES += ["2027-01-04", "9999-99-99", "24:00", "setup {", "route", "each", "“", "ß", "order x of"]


@pytest.mark.parametrize("prefix", ["", "floor_"])
def test_messages(prefix):
    written = (HERE / f"{prefix}mistakes.txt").read_text()
    mistakes = re.findall(r"(?s)=== (.*?)\n(.*?)(?====|\Z)", written)
    pages = [
        f"=== {title}\n" + "\n".join(map(str, diagnostics_of(text))) for title, text in mistakes
    ]
    assert_snapshot(HERE / f"{prefix}messages.txt", "\n\n".join(pages) + "\n")


def test_the_most_specific_setup_wins():
    plant = plant_of(
        """machine m {
          setup * -> * 1
          setup steel -> brass 2
          setup a -> brass 3
          setup a -> c 4
        }
        product a { family steel \n route m 1 }
        product b { family steel \n route m 1 }
        product c { family brass \n route m 1 }
        product d { family brass \n route m 1 }"""
    )
    products, setups = [order.product for order in plant.orders], plant.machines[0].setups
    matrix = [[setups.between(x, y) / HOUR for y in products] for x in [None, *products]]
    assert matrix == [[0, 0, 0, 0], [0, 0, 4, 3], [0, 0, 2, 2], [1, 1, 0, 0], [1, 1, 0, 0]]


def test_orders():
    plant = plant_of(
        """plant { starts 2027-01-04 06:00 }
        machine m
        product a { route m 1 h + 3 min each }
        order o of a { quantity 10 \n release 2027-01-05 \n due 2027-01-05 }"""
    )
    assert (plant.orders[0].release, plant.orders[0].due) == (18 * HOUR, 42 * HOUR)
    assert plant.operations[0].durations == {0: 90 * MINUTE}
    assert plant.objective is Objective.TARDINESS


def test_many_orders_in_few_families_need_only_a_small_table():
    lines = ["machine m {", "setup * -> * 1", *(f"setup f{n} -> f0 2" for n in range(1, 20)), "}"]
    lines += [f"product p{n} {{ family f{n % 20}\n route m 1 }}" for n in range(2000)]
    assert plant_of("\n".join(lines)).setup_tables[0].matrix.shape == (21, 21)


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"machine m{n}\n" for n in range(limits.MACHINES + 1)),
        "machine m\nproduct a { route m 1"
        + " -> m 1" * 999
        + " }\n"
        + "".join(f"order o{n} of a\n" for n in range(51)),
        "machine m\nproduct a { route m 9000000" + " -> m 9000000" * 6 + " }",
        f"machine {'m' * 201}",
    ],
    ids=["machines", "operations", "horizon", "name"],
)
def test_limits(text):
    assert [diagnostic.code for diagnostic in diagnostics_of(text)] == ["E003"]


@pytest.mark.parametrize("seed", range(8))
def test_no_damage_gives_a_traceback(seed):
    random = Random(seed)
    for attempt in range(40):
        rules = EVERY_RULE if seed % 2 else ()
        text = (
            random_text(attempt, rules=rules)
            if attempt % 3
            else TOOLSHOP.read_text(encoding="utf-8")
        )
        for _ in range(random.randint(1, 5)):
            at = random.randrange(len(text))
            text = (
                text[:at] + random.choice(["", *PIECES]) + text[at + random.choice([0, 1, 9, 60]) :]
            )
        found = diagnostics_of(text)
        for diagnostic in found:
            assert 1 <= diagnostic.span.line <= text.count("\n") + 1
            assert diagnostic.hint in str(diagnostic) or not diagnostic.hint.isprintable()
        try:
            tidy = format_source(Source("plant.pms", text))
        except InputError:
            assert any(diagnostic.is_error for diagnostic in found)
        else:
            assert sorted(d.code for d in diagnostics_of(tidy)) == sorted(d.code for d in found)
