from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import pmdsl
from pmdsl.base.diagnostics import Source
from pmdsl.base.reading import AS_WRITTEN
from pmdsl.importers.plant_workbook import workbook_of
from pmdsl.jobs.advancing.setup_files import with_setups_loaded
from pmdsl.jobs.loading import checked_plant, parse_plant
from pmdsl.syntax.parser import parse
from tests.support import EXAMPLES, ROOT
from tests.support.random_plants import EVERY_RULE, random_text


def bare(plant):
    return replace(plant, warnings=(), inputs=())


def assert_reads_back(text, folder, path=Path("plant.pms")):
    parsed, book = parse(Source(str(path), text)), folder / "book.xlsx"
    plant = checked_plant(parsed, path)
    book.write_bytes(workbook_of(with_setups_loaded(parsed.file, path, AS_WRITTEN)))
    again = pmdsl.load(book)
    assert bare(again) == bare(plant)
    assert {w.code for w in again.warnings} == {w.code for w in plant.warnings}
    assert parse_plant(book)[1].guesses == ()
    return book


@pytest.mark.parametrize("seed", range(24))
def test_generated_plants(seed, tmp_path):
    sizes = {"orders": 2 + seed % 5, "machines": 1 + seed % 4, "decimals": seed % 2 == 0}
    rules = EVERY_RULE if seed % 8 else ()
    assert_reads_back(random_text(seed, rules=rules, extremes=seed % 11 == 0, **sizes), tmp_path)


@pytest.mark.parametrize(
    "path",
    [*sorted(EXAMPLES.glob("*.pms")), *sorted((ROOT / "tests").glob("stored/*/*.pms"))],
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
def test_examples_and_stored_plants(path, tmp_path):
    assert_reads_back(path.read_text(encoding="utf-8"), tmp_path, path)


AWKWARD = [
    ("a", "A"),
    ("-", "Total"),
    ("00123", "123"),
    ("=1+1", "_x000D_"),
    (" a", "a "),
    ('"a"', "a"),
    ("a, b", "b | c"),
    ("WH/MO/1", "WH/MO"),
    ("Machine", "Product"),
    ("o", "and"),
    ("2027-01-05", "1,250"),
    ("All times in minutes", "(h)"),
    ("yes", "any"),
    ("Gesamt 1", "pcs"),
]


@pytest.mark.parametrize(("first", "second"), AWKWARD)
def test_names_that_look_like_something_else(first, second, tmp_path):
    a, b = ('"' + name.replace('"', '""') + '"' for name in (first, second))
    text = f"""
    plant {a} {{ starts 2027-01-04 \n calendar {b} }}
    calendar {a} {{ open mon-sun 00:00-24:00 }}
    calendar {b} {{ open mon-fri 06:00-22:00 \n closed 2027-01-06 }}
    resource {a} {b}
    resource {b} {{ count 2 calendar {a} }}
    machine {a} {b} {{
      maintenance {a} every 9 h takes 1 h
      maintenance {b} every 90 pieces takes 1 h covers {a} needs {b}
      running pm/{b} 5 min left with {b}/2
      next {b}/2 pm/{a}
      last {b}/1
      setup in min {{ \n x {a} {b} \n {a} - 5 \n {b} 7 - \n }}
    }}
    machine {b} {{ setups need ({b} | {a}) \n setup {a} -> {b} 1 \n setup * -> * 2 }}
    product {a} {{ route {b} 1 needs {a}, {b} -> ({a} 2 | {b} 3) }}
    product {b} {b} {{ route {b} 1 setup 5 min -> {a} 2 }}
    order {a} of {a} {{ step 2 after {b} \n step 2 on {b} }}
    order {b} of {b} {{ running on {b} 10 min left }}
    """
    assert_reads_back(text, tmp_path)


def test_times_are_exact_to_the_microsecond(tmp_path):
    text = """
    plant { starts 2027-01-04 06:00:07.000001 }
    machine m { maintenance every 300000 h takes 1.250 min used 999999999.999999 s }
    product p { route m 0.142857142857142857142 min each + 1,5 s each -> m 1.001 h + 2 d }
    order a of p { quantity 1234.567 \n due 2027-01-09 00:00 \n running on m 1234.567891 s left }
    order b of p { release 1.125 d \n due 48 \n weight 0.1234567890123456789 }
    """
    assert_reads_back(text, tmp_path)


def test_a_long_plan_goes_on_in_the_next_row(tmp_path):
    names = [f"{'order' * 30}{number}" for number in range(450)]
    orders = "\n".join(f"order {name} of p" for name in names)
    text = f"machine m {{ next {' '.join(names)} }}\nproduct p {{ route m 1 }}\n{orders}\n"
    assert_reads_back(f"{text}plan mine {{ m: {' '.join(names)} }}", tmp_path)


def test_the_workbook_is_one_that_a_planner_would_write(tmp_path):
    text = """machine saw { maintenance every 40 h takes 90 min }
    product lid { route saw 2 min each setup 0.5 h -> saw 30 s each }
    order 007 of lid { quantity 60 \n done 1 \n running on saw 20 pieces left }"""
    book = openpyxl.load_workbook(assert_reads_back(text, tmp_path))
    assert {sheet.title: list(sheet.values) for sheet in book} == {
        "Plant": [("Setting", "Value"), ("Name", "plant")],
        "Machines": [("Machine", "PM every (h)", "PM takes (min)"), ("saw", 40, 90)],
        "Routes": [
            ("Product", "Step", "Machine", "Step setup (h)", "Time each (min)"),
            ("lid", 1, "saw", 0.5, 2),
            ("lid", 2, "saw", None, 0.5),
        ],
        "Orders": [
            ("Order", "Product", "Quantity", "Steps done", "Running on", "Pieces left"),
            ("007", "lid", 60, 1, "saw", 20),
        ],
    }
