"""A timed plan. The only way to get one leads through the verifier."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pmdsl.base.garbage import uncollected
from pmdsl.plant import Plant, Sequences
from pmdsl.schedule.activity import Activity
from pmdsl.schedule.metrics import Metrics, measure
from pmdsl.schedule.timing import sequences_of, time_sequences
from pmdsl.schedule.verifier import verify

INITIAL, CORRECTED, DISPATCHED, OPTIMIZED = "initial", "corrected", "dispatched", "optimized"
PREVIOUS = "previous"


class InvalidPlanError(RuntimeError):
    """A plan of pmdsl's own making broke a rule: a fault in pmdsl, not in the input."""


class Draft(NamedTuple):
    """What `make_plan` takes."""

    sequences: Sequences
    like: Sequence[Activity] = ()


@dataclass(frozen=True)
class Plan:
    name: str
    sequences: Sequences  # with the tasks that fell due
    activities: tuple[Activity, ...]  # machine by machine, in the order of time
    metrics: Metrics


@uncollected()
def make_plan(plant: Plant, name: str, sequences: Sequences, like: Sequence[Activity] = ()) -> Plan:
    """PMs that fall due are put in. Activities take their turns and units as in `like`."""
    return checked_plan(plant, name, time_sequences(plant, sequences, like))


def checked_plan(plant: Plant, name: str, activities: tuple[Activity, ...]) -> Plan:
    if violations := verify(plant, activities):
        raise InvalidPlanError(f"plan {name} failed verification: {violations[0].message}")
    return Plan(name, sequences_of(plant, activities), activities, measure(plant, activities))
