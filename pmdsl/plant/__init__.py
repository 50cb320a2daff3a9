"""The frozen, checked plant."""

from pmdsl.plant.calendar import Calendar, Window
from pmdsl.plant.model import (
    PM,
    Exponents,
    Machine,
    Maintenance,
    Objective,
    Operation,
    Order,
    Plant,
    Sequences,
)
from pmdsl.plant.setups import Product, Setups

__all__ = [
    "PM",
    "Calendar",
    "Exponents",
    "Machine",
    "Maintenance",
    "Objective",
    "Operation",
    "Order",
    "Plant",
    "Product",
    "Sequences",
    "Setups",
    "Window",
]
