import numpy as np
import pytest

from tests.support.random_plants import random_plant


@pytest.mark.parametrize("seed", range(20))
def test_the_table_agrees_with_the_entries(seed):
    plant = random_plant(seed, orders=8)
    for machine, table in zip(plant.machines, plant.setup_tables, strict=True):
        products = [plant.product_of(item) for item in table.operations]
        slots, between = np.arange(len(products)), machine.setups.between
        expected = [[between(before, after) for after in products] for before in products]
        assert table.between(slots[:, None], slots).tolist() == expected
        assert table.from_last.tolist() == [between(machine.last, after) for after in products]
