"""The best plan's activities as CSV."""

import csv
import io

from pmdsl.base.units import decimal
from pmdsl.jobs.outcome import Outcome
from pmdsl.jobs.results import activity_of
from pmdsl.tables.formulas import defused


def text(outcome: Outcome) -> str:
    plant, file = outcome.plant, io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    dates = ["start_at", "end_at"] if plant.starts else []
    writer.writerow(["kind", "machine", "order", "step", "start", "end", *dates])
    for own in (activity_of(plant, activity) for activity in outcome.best.activities):
        names = defused(own.machine), defused(own.order or "")
        times = decimal(own.start, 9), decimal(own.end, 9)
        moments = (moment.isoformat() for moment in (own.start_at, own.end_at) if moment)
        writer.writerow([own.kind, *names, own.step, *times, *moments])
    return file.getvalue()


def content(outcome: Outcome) -> bytes:
    """Excel reads UTF-8 as such only after a byte-order mark, which ASCII does not need."""
    written = text(outcome)
    return written.encode("ascii" if written.isascii() else "utf-8-sig")
