"""Each recipe does what its words say. A plain `solve` need not find the least makespan."""

import re

import pytest

import pmdsl
from tests.support import ROOT, plant_of

PAGE = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
RECIPES = {
    section.partition("\n")[0]: re.findall(r"(?s)```pms\n(.*?)```", section)[-1]
    for section in PAGE.split("\n## ")[1:]
}
MAKESPANS = {
    "One setter for five machines": (7, 8.25),  # by the order of the setups
    "A machine that runs through the night": (36, 39),
    "Only some people can run a machine": (5, 6),
    "One die for two presses": (7, 9),
    "An order longer than the PM interval": (104, 104),
    "A small service inside a large one": (29.5, 29.5),
    "An inspection that must happen this week": (133, 133),
    "A machine broke down": (28.5, 28.5),
    "Someone is off sick": (7, 7),
    "A rush order, behind work that is already handed out": (9, 9),
    "Overtime on one Saturday": (28, 28),
    "Drying, transport or a subcontractor": (86, 86),
    "A heat treatment that cannot stop for the night": (29, 29),
    "An assembly from its parts": (7, 7),
}


@pytest.mark.parametrize("title", RECIPES)
def test_recipe(title):
    plant = plant_of(RECIPES[title])
    least, most = MAKESPANS[title]
    assert plant.warnings == ()
    assert least <= pmdsl.solve(plant, time_limit=300).best.metrics.makespan <= most
