"""Starts for the makespan, where most routes pass one part of the shop before the other.

A search by single moves hardly changes which orders open and close the plan, which decides there.
"""

import numpy as np

from pmdsl.optimize.search.encoding import Encoding, Steps
from pmdsl.plant import Objective
from pmdsl.plant.setup_table import Floats

# Of the machines' mean places in the routes. In a random job shop it is well under half of this.
_LEAST_SPREAD = 0.2
_NOISE = 0.05
_PITCH = 1.5  # between the starts of two orders, in their mean load on a machine


def has_stages(encoding: Encoding, steps: Steps) -> bool:
    if encoding.objective is not Objective.MAKESPAN or encoding.has_alternatives:
        return False
    if not encoding.plant.has_chains_only:
        return False
    return bool(_places(encoding, steps).std() > _LEAST_SPREAD)


def staged(encoding: Encoding, steps: Steps, random: np.random.Generator) -> Steps:
    """The orders follow Johnson's rule for the two parts, a little blurred."""
    steps = steps[steps["operation"].argsort()]
    steps["pm"] = False
    orders, work = encoding.order_of, encoding.choices["duration"][steps["choice"]].astype(float)
    is_early = _places(encoding, steps) < 0.5
    parts = [np.bincount(orders, work * part) for part in (is_early, ~is_early)]
    early, late = (part * (1 + _NOISE * random.uniform(-1, 1, len(part))) for part in parts)
    sequence = np.lexsort((np.where(early < late, early, -late), early >= late))
    pitch = _PITCH * encoding.mean_work * encoding.crowd / len(sequence)
    totals = np.bincount(orders, work)
    done = work.cumsum() - (totals.cumsum() - totals)[orders]
    started: Steps = steps[(pitch * sequence.argsort()[orders] + done).argsort(kind="stable")]
    return started


def _places(encoding: Encoding, steps: Steps) -> Floats:
    """By operation: how far along their routes the operations on its machine are, from 0 to 1."""
    machines = encoding.choices["machine"][steps["choice"][steps["operation"].argsort()]]
    orders, counts = encoding.order_of, np.bincount(encoding.order_of)
    shares = (np.arange(encoding.size) + 0.5 - (counts.cumsum() - counts)[orders]) / counts[orders]
    places: Floats = np.bincount(machines, shares)[machines] / np.bincount(machines)[machines]
    return places
