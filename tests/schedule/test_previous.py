import pytest

from pmdsl.base.diagnostics import InputError
from pmdsl.base.units import HOUR
from pmdsl.importers.former import read_former
from pmdsl.schedule.activity import Kind
from pmdsl.schedule.changes import Former
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.previous import previous_plan
from tests.support import plant_of

_SHARED = """resource fitter
machine m {{ maintenance every 10 takes 1 used {used} needs fitter \n {down} }}
machine n
product a {{ route m 2 }}
product b {{ route m 2 needs fitter }}
product c {{ release 10 \n route n 50 needs fitter }}"""


def test_a_new_pm_in_a_plan_that_has_slipped_keeps_its_machine_s_turn():
    before = plant_of(_SHARED.format(used=0, down=""))
    former = Former(make_plan(before, "own", before.candidates).activities, {})
    plan = previous_plan(plant_of(_SHARED.format(used=7, down="down 0 to 20")), former)
    ends = [own.end / HOUR for own in plan.activities if own.kind is Kind.OPERATION]
    assert ends == [22, 25, 75]


def again(text, rows, folder):
    """Each order's end."""
    plant, path = plant_of(text), folder / "schedule.csv"
    path.write_text(f"kind,machine,order,lot,start,end\n{rows}", encoding="utf-8")
    plan = previous_plan(plant, read_former(plant, path))
    return [order.completion / HOUR for order in plan.metrics.orders]


@pytest.mark.parametrize(
    "rows", ["work,m,b,,4,10", "work,m,b,1,4,7\nwork,m,b,2,7,10"], ids=["split", "smaller"]
)
def test_new_lots_of_an_old_order_go_where_it_was(rows, tmp_path):
    text = """machine m
    product p { route m 1 each }
    order a of p { quantity 4 }
    order b of p { quantity 6 \n lots of 2 \n due 10 }
    order c of p"""
    assert again(text, f"work,m,a,,0,4\n{rows}\nwork,m,c,,10,11", tmp_path) == [4, 10, 11]


@pytest.mark.parametrize(("earliest", "ends"), [(3, [2, 6]), (500, [2, 4])])
def test_a_task_that_is_put_off_by_days_leaves_its_place(earliest, ends, tmp_path):
    text = f"""machine m {{ maintenance from {earliest} due 600 takes 1 }}
    product a {{ route m 2 }}
    product b {{ route m 2 }}"""
    assert again(text, "work,m,a,,0,2\npm,m,,,2,3\nwork,m,b,,3,5", tmp_path) == ends


def test_dates_for_a_plant_without_a_start_are_one_error(tmp_path):
    rows = "work,m,a,,2027-01-04 06:00,2027-01-04 08:00\n" * 3
    with pytest.raises(InputError) as raised:
        again("machine m\nproduct a { route m 2 }", rows, tmp_path)
    assert [own.message for own in raised.value.diagnostics] == ["the plant has no start date"]
