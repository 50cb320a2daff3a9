"""Every statement has one spelling, and no keyword takes a name away."""

import re
from dataclasses import fields

import pytest

from pmdsl.base.diagnostics import Source
from pmdsl.base.units import HOUR, SECOND
from pmdsl.syntax import ast
from pmdsl.syntax.formatter import format_source
from pmdsl.syntax.literals import read_clock
from pmdsl.syntax.parser import parse
from tests.support import ROOT

GRAMMAR = (ROOT / "grammar" / "pms.lark").read_text(encoding="utf-8")
KEYWORDS = sorted(set(re.findall(r'"([a-z]+)"i', GRAMMAR)))
# `@` stands wherever a name can.
EVERY_STATEMENT = """\
plant {
  starts 2027-01-04 06:00:00.000001
  calendar @
}

calendar @ {
  open mon-fri 06:00-14:00
  open 2027-01-09 06:00-09:00, 09:30-12:00
}

resource @
resource @ "Title" { count 2 calendar @ }

resource @ {
  calendar @
  count 1
}

machine @ {
  holds 2
  holds any
  setups need (@ | @), @
  work needs @
  maintenance every 72 takes 1
  maintenance @ every 500 h takes 2 h used 100 h covers @, @ needs @
  maintenance @ every 2000 pieces takes 20 min used 1 piece
  maintenance @ from 2027-01-11 due 2027-01-15 12:00 takes 3 h needs @, @
  maintenance @ due 6 takes 1 covers @
  maintenance from 5 due 6 takes 1
  maintenance due 6 takes 1
  last @
  last @/3
  setup @ -> @ 1
  running pm 1 h left
  running pm/@ 1 left with @/2, @
  setting up @ 0 left
  setting up @/3:20 1234.567891 s left with @
  setting up pm/@ 1 left
  next @ pm @/3 pm/@ @/3:2 @:12 @
}

group @ { @ @ }

group @ {
  @
  @ @
}

product @ {
  family @
  lots of 50
  route @ 1 setup 2 unbroken needs @, (@ | @)
  route (@ 1 | @ 2 each) setup 1 -> @ 1
  route (@ 1 setup 1 | @ 2) needs @
  done 1
}

order @ of @ {
  due 2027-01-15 firm
  due 4 firm
  after @, @
  step 3 after @
  done 2
  running on @ 1.5 h left
  step 4 on @
  lot 2 done 1
  lot 3 running on @ 80 pieces left with @/1
  lot 3 step 2 on @
}

plan @ {
  @: @ @/1 pm/@ @/3:2 @
}
"""


def formatted(text):
    return format_source(Source("plant.pms", text))


def names_in(node):
    if isinstance(node, ast.Name):
        return [node.text]
    if isinstance(node, ast.Node):
        node = tuple(getattr(node, field.name) for field in fields(node))
    return [name for part in node for name in names_in(part)] if isinstance(node, tuple) else []


@pytest.mark.parametrize(
    "name", [*(word for word in KEYWORDS if word != "pm"), "h", "mon", "12", "5h", "due€", "pm2"]
)
def test_any_word_is_a_name_wherever_a_name_can_stand(name):
    text = EVERY_STATEMENT.replace("@", name)
    file, diagnostics = parse(Source("plant.pms", text))
    assert diagnostics == ()
    assert names_in(file.body).count(name) == EVERY_STATEMENT.count("@")
    assert formatted(text) == text


def test_pm_names_a_machine_a_resource_and_a_task():
    text = "machine pm {\n  maintenance pm every 1 takes 1 needs pm\n  next pm/pm pm\n}\n"
    assert formatted(text) == text


def test_clauses_come_in_any_order():
    text = """machine m { maintenance a every 9 takes 1 needs r covers b used 2 }
    group g { a, b }
    product p { route (m 1) needs r unbroken setup 2 }"""
    assert formatted(text).split("\n")[1::3] == [
        "  maintenance a every 9 takes 1 used 2 covers b needs r",
        "group g { a b }",
        "",
    ]
    assert "route m 1 setup 2 unbroken needs r }" in formatted(text)


def test_a_clause_comes_once():
    assert parse(Source("", "product p { route m 1 setup 1 setup 2 }")).diagnostics


def test_a_time_of_day_is_exact_to_the_microsecond():
    assert read_clock("06:00:01.00025") == 6 * HOUR + SECOND + 250
