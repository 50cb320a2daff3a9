"""The frozen, checked plant."""

from pmdsl.plant.calendar import Calendar, Window
from pmdsl.plant.features import Feature
from pmdsl.plant.maintenance import PIECE, PM, Basis, Maintenance, is_pm, pm_item, task_of
from pmdsl.plant.model import (
    Exponents,
    InHand,
    Machine,
    Objective,
    Operation,
    Order,
    Plant,
    Sequences,
)
from pmdsl.plant.resources import Needs, Pool, Resource, Unit
from pmdsl.plant.setups import Product, Setups

__all__ = [
    "PIECE",
    "PM",
    "Basis",
    "Calendar",
    "Exponents",
    "Feature",
    "InHand",
    "Machine",
    "Maintenance",
    "Needs",
    "Objective",
    "Operation",
    "Order",
    "Plant",
    "Pool",
    "Product",
    "Resource",
    "Sequences",
    "Setups",
    "Unit",
    "Window",
    "is_pm",
    "pm_item",
    "task_of",
]
