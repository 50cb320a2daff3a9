"""The rules that not every search, model or bound knows. Each of those names the ones it does."""

from enum import StrEnum


class Feature(StrEnum):
    """The values complete "this plant has ..."."""

    FROZEN_WORK = "work in hand or `next` lists"
    FIRM_DATES = "firm dates"
    RESOURCES = "people or tools"
    PROGRAMME = "maintenance other than one task by hours"
    HOLDING = "machines that hold several batches"
    STEP_SETUPS = "setups of steps"
    LOTS = "lots"
    ASSEMBLIES = "orders that wait for others"
    UNBROKEN = "unbroken steps"
