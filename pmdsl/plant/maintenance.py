"""A machine's maintenance tasks, and how a sequence names them."""

import math
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Final

from pmdsl.base.units import Time
from pmdsl.plant.resources import Needs

# In a sequence: the machine's first task. Later tasks count down from it.
PM: Final = -1
# Pieces are counted in millionths, so that meters are whole numbers.
PIECE: Final = 1_000_000


def is_pm(item: int) -> bool:
    return item < 0


def pm_item(task: int) -> int:
    return PM - task


def task_of(item: int) -> int:
    return PM - item


class Basis(StrEnum):
    HOURS = "hours"
    PIECES = "pieces"
    DATE = "date"


@dataclass(frozen=True)
class Maintenance:
    """One task. `interval` and `used` are times or millionths of a piece; a dated task has none."""

    interval: int
    duration: Time
    used: int = 0
    name: str | None = None
    basis: Basis = Basis.HOURS
    earliest: Time = 0
    due: Time | None = None  # of a dated task
    covers: tuple[int, ...] = ()  # the machine's other tasks whose meters it resets
    needs: Needs = ()

    def least_pms(self, load: int) -> int:
        """For a machine that has work to do. An overdue meter needs one PM, however far over."""
        cycles = math.ceil(Fraction(min(self.used, self.interval) + load, self.interval))
        return max(cycles - 1, int(self.used > self.interval))
