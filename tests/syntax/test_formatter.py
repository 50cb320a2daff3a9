import re
from dataclasses import replace
from random import Random

import pytest

from pmdsl.base.diagnostics import InputError, Source
from pmdsl.syntax.formatter import format_source
from pmdsl.syntax.parser import parse
from tests.support import EXAMPLES, plant_of
from tests.support.random_plants import EVERY_RULE, matrix_text, random_text


def formatted(text):
    return format_source(Source("plant.pms", text))


def comments(text):
    return [comment.text for comment in parse(Source("", text)).file.comments]


def meaning(text):
    return replace(plant_of(text), warnings=())


def untidy(text, random):
    text = re.sub(
        r"route .*",
        lambda m: re.sub(r"(->|\|) ", lambda a: a[1] + random.choice(" \n"), m[0]),
        text,
    )
    text = re.sub(" ", lambda _: random.choice([" ", " ", "   ", "\xa0"]), text)
    text = re.sub(r"\n(?=\})|(?<=\{)\n", lambda _: random.choice("\n\n "), text)
    endings = ["\n"] * 6 + ["\n\n\n", " # a } b\n", '\n  #"c\n', "\n\n# d {\n\n"]
    return re.sub("\n", lambda _: random.choice(endings), text)


@pytest.mark.parametrize("seed", range(60))
def test_meaning_and_comments_stay_and_twice_is_once(seed):
    source = random_text(seed, steps=7) if seed % 4 else matrix_text(seed, 3, 2)
    text = untidy(source, Random(seed))
    once = formatted(text)
    assert meaning(once) == meaning(source)
    assert comments(once) == comments(text)
    assert formatted(once) == once


@pytest.mark.parametrize("seed", range(30))
def test_every_rule_keeps_its_meaning(seed):
    source = random_text(seed, steps=5, rules=EVERY_RULE, decimals=seed % 2)
    # A line may break between alternative machines, but not between alternative resources.
    text = untidy(source.replace("| r", "|r"), Random(seed))
    once = formatted(text)
    assert meaning(once) == meaning(source)
    assert comments(once) == comments(text)
    assert formatted(once) == once


def test_the_layout():
    text = """

# heading
MACHINE saw{}
machine "mill"
machine "旋盤 1" Lathe{ # on top
setup IN minutes{
gear "a b"
start 1 22,5 # row

# between
gear – 3
"a b" 4 -
# under
}}
product gear{route saw 10min each->("旋盤 1" 2 hours|mill 1h+3 MIN each)->saw 0.5 -> saw 1000 ->
saw 2}
product "a b" {

  route saw 1 -> # first
  "旋盤 1" 2


  PRIORITY 2

}
"""
    assert (
        formatted(text)
        == """\
# heading
machine saw
machine mill

machine "旋盤 1" "Lathe" {  # on top
  setup in min {
            gear  "a b"
    start      1   22,5  # row

    # between
    gear       -      3
    "a b"      4      -
    # under
  }
}

product gear {
  route saw 10 min each -> ("旋盤 1" 2 h | mill 1 h + 3 min each) -> saw 0.5 ->
        saw 1000 -> saw 2
}

product "a b" {
  route saw 1 ->  # first
        "旋盤 1" 2

  priority 2
}
"""
    )


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.pms")), ids=lambda path: path.name)
def test_the_examples_are_formatted(path):
    text = path.read_text(encoding="utf-8")
    assert formatted(text) == text


def test_a_syntax_error_stops_it_and_a_wrong_name_does_not():
    assert formatted("product a{route nowhere 1}") == "product a { route nowhere 1 }\n"
    with pytest.raises(InputError, match="E101"):
        formatted("product a{route 1}")
