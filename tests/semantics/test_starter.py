import re

from pmdsl.importers import starter
from pmdsl.plant import Feature
from tests.support import plant_of


def test_the_lines_to_try_make_a_sound_plant_with_every_rule():
    plant = plant_of(re.sub(r"# try: ", "", starter.text()))
    assert (plant.features, plant.warnings) == (set(Feature), ())
