import pytest

from pmdsl.jobs.solving import evaluate
from tests.support import plant_of


def recommended(rush, stock, plant=""):
    text = f"""plant {{ {plant} }} \n machine sew {{ setup * -> * 1 }}
    product stock {{ route sew 1 \n {stock} }} \n product rush {{ route sew 60 \n {rush} }}
    plan stock_first {{ sew: stock rush }} \n plan rush_first {{ sew: rush stock }}"""
    return evaluate(plant_of(text), None).best


@pytest.mark.parametrize(
    "given",
    [
        ("priority 1", "priority 2"),
        ("priority 5", ""),
        ("priority 2", "priority 1", "priorities descending"),
    ],
)
def test_a_tie_goes_to_the_urgent_order_however_long_it_is(given):
    assert recommended(*given).name == "rush_first"


def test_urgency_only_breaks_ties():
    assert recommended("priority 1 \n release 2", "priority 2").name == "stock_first"


def test_due_dates_are_no_priorities():
    assert recommended("due 100", "due 200").metrics.urgency == ()
