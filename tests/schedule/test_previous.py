from pmdsl.base.units import HOUR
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
