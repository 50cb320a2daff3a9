import pytest

from pmdsl.base.units import HOUR, SECOND
from tests.support import diagnostics_of, plant_of


def batch(time, quantity):
    return f"""machine m {{ maintenance every 10 h takes 1 h }}
    product p {{ route m {time} }} \n order o of p {{ quantity {quantity} }}"""


@pytest.mark.parametrize(
    ("time", "quantity", "duration"),
    [
        ("0.142857142857143 min each", 4200, 10 * HOUR),
        ("0.142857142857143 min each", 2100, 5 * HOUR),
        ("0.142857143 min each", 4200, 10 * HOUR),
        ("0.0000004 s each", 10_000_000, 4 * SECOND),
        ("1.42857142857143 h + 1.42857142857143 h each", 6, 10 * HOUR),
        ("0.0000004 s + 0.0000004 s each", 1, 1),
    ],
)
def test_a_batch_is_rounded_once(time, quantity, duration):
    assert plant_of(batch(time, quantity)).operations[0].durations == {0: duration}


def test_a_batch_that_is_really_too_long_shows_by_how_much():
    (error,) = diagnostics_of(batch("10 h + 0.0021 s", 1))
    assert (error.code, "takes 10.000001 h" in error.message) == ("E402", True)
