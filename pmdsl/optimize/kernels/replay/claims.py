"""The parts that wait for their turn, as a binary heap."""

from pmdsl.optimize.kernels.replay.records import Claim, Course
from pmdsl.schedule.core.tables import Table


def _is_before(claim: Claim, moment: int, turn: int) -> bool:
    return claim.moment < moment or (claim.moment == moment and claim.turn < turn)


def push(claims: Table[Claim], course: Course, moment: int, turn: int, job: int) -> None:
    place = course.claims
    course.claims += 1
    while place and not _is_before(claims[(place - 1) >> 1], moment, turn + 1):
        claims[place] = claims[(place - 1) >> 1]
        place = (place - 1) >> 1
    claims[place].moment, claims[place].turn, claims[place].job = moment, turn, job


def drop_first(claims: Table[Claim], course: Course) -> None:
    course.claims -= 1
    last, place, child = claims[course.claims], 0, 1
    while child < course.claims:
        other = claims[child + 1]
        child += child + 1 < course.claims and _is_before(
            other, claims[child].moment, claims[child].turn
        )
        if not _is_before(claims[child], last.moment, last.turn):
            break
        claims[place] = claims[child]
        place, child = child, 2 * child + 1
    claims[place] = last
