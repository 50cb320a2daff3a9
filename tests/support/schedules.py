"""Schedules written by hand, as rows with `;` between them."""

from pmdsl.base.units import HOUR
from pmdsl.plant import Unit
from pmdsl.schedule.activity import Activity, Kind


def activity(plant, line):
    """`machine [setup] order/step:lot start end unit...`, or with `pm/task` for the order."""
    machine, *words = line.split()
    index = [own.name for own in plant.machines].index(machine)
    is_setup = words[0] == "setup"
    visit, start, end, *held = words[is_setup:]
    resources = [own.name for own in plant.resources]
    units = tuple(Unit(resources.index(own[:-2]), int(own[-1])) for own in held)
    times = round(float(start) * HOUR), round(float(end) * HOUR)
    name, _, rest = visit.partition("/")
    if name == "pm":
        task = [own.name for own in plant.machines[index].tasks].index(rest) if rest else 0
        kind = Kind.SETUP if is_setup else Kind.MAINTENANCE
        return Activity(kind, index, None, *times, task, units)
    step, _, lot = rest.partition(":")
    known = [(plant.label(at), own.step, own.lot) for at, own in enumerate(plant.operations)]
    item = known.index((name, int(step or 1), int(lot or 0)))
    return Activity(Kind.SETUP if is_setup else Kind.OPERATION, index, item, *times, 0, units)


def schedule(plant, text):
    return [activity(plant, line) for line in text.split(";") if line.strip()]
