"""One thing that a machine does, with its times."""

from dataclasses import dataclass
from enum import StrEnum

from pmdsl.base.units import Time
from pmdsl.plant import Unit


class Kind(StrEnum):
    OPERATION = "operation"
    SETUP = "setup"
    MAINTENANCE = "maintenance"


@dataclass(frozen=True, slots=True)
class Activity:
    """Pauses lie inside `start` to `end`. A setup names the operation that it prepares."""

    kind: Kind
    machine: int
    operation: int | None  # None for a PM and for the setup into it
    start: Time
    end: Time
    task: int = 0  # of a PM: its place among the machine's tasks
    # What a step holds is listed on its setup and its work, and is held between the two as well.
    units: tuple[Unit, ...] = ()
