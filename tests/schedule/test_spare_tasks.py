import pytest

from pmdsl.plant import PM
from pmdsl.schedule.plan import make_plan
from pmdsl.schedule.spare_tasks import without_spare_tasks
from tests.support import plant_of


def left(listed, lines=""):
    plant = plant_of(
        f"""machine m {{
          maintenance oil every 10 takes 1 used 2
          maintenance service every 40 takes 3 used 35 covers oil
          {lines}
        }}
        product a {{ route m 4 }}
        product b {{ route m 4 }}
        plan own {{ m: {listed} }}"""
    )
    plan = make_plan(plant, "own", plant.plans["own"])
    names = {0: "a", 1: "b", PM: "oil", PM - 1: "service"}
    return " ".join(map(names.get, without_spare_tasks(plant, plant.objective, plan).sequences[0]))


@pytest.mark.parametrize(
    ("listed", "lines", "expected"),
    [
        ("a pm/oil pm/service b", "", "a service b"),
        ("pm/oil a pm/service b", "", "a service b"),
        ("pm/oil a pm/service b", "next pm/oil", "oil a service b"),
        ("pm/service a pm/oil b", "", "service a b"),
        ("pm/oil pm/service a pm/oil b", "setup * -> * 9", "service a oil b"),
    ],
)
def test_what_no_meter_needs_goes_unless_it_is_frozen_or_saves_a_setup(listed, lines, expected):
    assert left(listed, lines) == expected
