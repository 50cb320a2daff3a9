from datetime import date
from fractions import Fraction

import pytest

from pmdsl.base.units import HOUR, MINUTE
from pmdsl.syntax.literals import LiteralError, read_date, read_number
from tests.support import plant_of

PRODUCTS = "product a { route m 1 }\nproduct b { route m 1 }\n"


@pytest.mark.parametrize(
    ("text", "value"), [("33,3", "33.3"), ("0,125", "0.125"), ("1.000", "1"), ("1e3", "1000")]
)
def test_numbers(text, value):
    assert read_number(text) == Fraction(value)


def test_a_comma_before_three_digits_is_ambiguous():
    with pytest.raises(LiteralError, match=r"could be 1000 .* or 1 "):
        read_number("1,000")


def test_a_date_needs_a_single_reading():
    assert read_date("25.01.2027") == read_date("2027-1-25") == date(2027, 1, 25)
    with pytest.raises(LiteralError, match="2 January 2027 or 1 February 2027"):
        read_date("01/02/2027")


@pytest.mark.parametrize("name", ["CNC-01", "Fräse", "旋盤", "खराद", "4711", "route", "h", "a.b"])
def test_names_need_no_quotes(name):
    plant = plant_of(f"machine {name}\nproduct {name} {{ route {name} 90min->{name} 1 d }}")
    assert plant.machines[0].name == plant.orders[0].name == name
    assert [operation.durations for operation in plant.operations] == [
        {0: 90 * MINUTE},
        {0: 24 * HOUR},
    ]


@pytest.mark.parametrize(
    "matrix",
    [
        "a b pm\nstart 1 2 -\na - 3,5 4\nb 5 - -",
        "from/to a b pm\nstart 1 2 -\na – 3.5 4\nb 300min - -",
        "\ta\tb\tpm\nstart\t1\t2\t\na\t\t3,5\t4\nb\t5\t\t",
        "from / to\ta\tb\tpm\nstart\t1\t2\na\t\t210 min\t4\nb\t5\t\t",
    ],
)
def test_matrices_typed_or_pasted(matrix):
    setups = plant_of(f"machine m {{\nsetup {{\n{matrix}\n}}\n}}\n{PRODUCTS}").machines[0].setups
    assert setups.changes == {"a": {"b": 3.5 * HOUR}, "b": {"a": 5 * HOUR}}
    assert (setups.from_start, setups.into_pm) == ({"a": HOUR, "b": 2 * HOUR}, {"a": 4 * HOUR})
