"""Adds assemblies, steps done, work in hand and `next` lists to a random floor.

The lists are beginnings of sequences that can run, so they never deadlock.
"""

from dataclasses import dataclass, field

from pmdsl.plant import Feature

_UNDER_WAY = Feature.FROZEN_WORK


@dataclass(eq=False)
class _Operation:
    order: object
    lot: int
    number: int
    machine: object
    waits: list = field(default_factory=list)

    @property
    def needs(self):
        return self.order.product.steps[self.number - 1].needs

    @property
    def visit(self):
        return f"{self.order.name}/{self.number}" + f":{self.lot}" * bool(self.lot)

    @property
    def prefix(self):
        return f"lot {self.lot} " * bool(self.lot)


def add_progress(floor):
    progress = _Progress(floor)
    turns = floor.random.sample(floor.orders, len(floor.orders))
    for place, order in enumerate(turns):
        progress.add_operations(order, may_finish=place > 0)
        if place and floor.chance(0.5, Feature.ASSEMBLIES):
            progress.add_parts(
                order, floor.random.sample(turns[:place], min(place, 1 + floor.chance(0.4)))
            )
    if _UNDER_WAY in floor.rules:
        progress.add_lists([own for order in turns for own in progress.left[order.name]])


class _Progress:
    def __init__(self, floor):
        self.floor, self.random = floor, floor.random
        self.left = {}  # operations, by order
        self.free = floor.sure_units.copy()

    def add_operations(self, order, may_finish):
        floor, steps = self.floor, order.product.steps
        left = self.left[order.name] = []
        chosen = {}
        for number, step in enumerate(steps, 1):
            if len(step.machines) > 1 and floor.chance(0.1, _UNDER_WAY):
                chosen[number] = self.random.choice(step.machines)
                order.lines.append(f"step {number} on {chosen[number]}")
        for lot in order.lots:
            done = 0
            if floor.chance(0.3, _UNDER_WAY):
                done = self.random.randint(0, len(steps) - (not (may_finish and floor.chance(0.4))))
                order.lines.append(f"lot {lot} " * bool(lot) + f"done {done}")
            for number, step in enumerate(steps[done:], done + 1):
                machine = floor.machines[chosen.get(number) or self.random.choice(step.machines)]
                left.append(
                    _Operation(order, lot, number, machine, left[-1:] * (number > done + 1))
                )
                if (
                    number not in chosen
                    and len(step.machines) > 1
                    and floor.chance(0.05, _UNDER_WAY)
                ):
                    order.lines.append(f"{left[-1].prefix}step {number} on {machine.name}")

    def add_parts(self, order, parts):
        number = 1 if self.floor.chance(0.6) else self.random.randint(1, len(order.product.steps))
        waiting = [own for own in self.left[order.name] if own.number == number]
        if len(waiting) == len(order.lots):
            names = ", ".join(part.name for part in parts)
            order.lines.append(f"step {number} " * (number > 1) + f"after {names}")
            for own in waiting:
                own.waits += [other for part in parts for other in self.left[part.name]]

    def add_lists(self, operations):
        floor, running = self.floor, {name: [] for name in self.floor.machines}
        for own in operations:
            held, room = running[own.machine.name], own.machine.holds or len(operations)
            if not own.waits and len(held) < room and floor.chance(0.35) and self._run(own):
                held.append(own)
        turns = {}
        for own in operations:
            turns[own] = (
                max((turns[other] for other in own.waits), default=0) + self.random.random()
            )
        for machine in floor.machines.values():
            begun = running[machine.name]
            queue = [own for own in operations if own.machine is machine and own not in begun]
            queue = sorted(queue, key=turns.get)[: self.random.choice([0, 0, 1, 2, 3])]
            tasks = list(machine.tasks)
            if not begun and machine.holds == 1:
                self._begin(machine, queue, tasks)
            visits = [own.visit for own in queue]
            while tasks and floor.chance(0.3):
                visits.insert(self.random.randint(0, len(visits)), self._pm(machine, tasks)[1])
            machine.lines.append(f"next {' '.join(visits)}" * bool(visits))

    def _run(self, own):
        units = self._take(own.needs, own.machine.work_needs)
        if units is not None:
            left = self.floor.time(4, own.machine.size)
            if self.floor.chance(0.3):
                left = f"{own.order.lots[own.lot] * self.random.choice([0.25, 0.5, 1])} pieces"
            own.order.lines.append(f"{own.prefix}running on {own.machine.name} {left} left {units}")
        return units is not None

    def _begin(self, machine, queue, tasks):
        floor = self.floor
        left = floor.time(2)
        if queue and floor.chance(0.6):
            own = queue[0]
            if own.needs and (own.waits or own.order.release):
                return
            later = machine.work_needs * bool(own.needs)
            if (units := self._take(own.needs, machine.setup_needs, later)) is not None:
                machine.lines.append(f"setting up {queue.pop(0).visit} {left} left {units}")
        elif tasks and floor.chance(0.4):
            task, visit = self._pm(machine, tasks)
            is_setup = floor.chance(0.35)
            units = self._take([], machine.setup_needs if is_setup else machine.tasks[task])
            if units is not None:
                verb = "setting up" if is_setup else "running"
                machine.lines.append(f"{verb} {visit} {left} left {units}")

    def _pm(self, machine, tasks):
        task = self.random.choice(tasks)
        if task in machine.dated:
            tasks.remove(task)
        place = list(machine.tasks).index(task)
        return task, f"pm/{task or place + 1}" if place or (
            task and self.floor.chance(0.5)
        ) else "pm"

    def _take(self, of_step, of_machine, later=()):
        """Sets a unit aside for each need, and may name some. None if one is short."""
        wanted = {need[0] for need in (*of_step, *of_machine, *later)}
        if not all(self.free[name] for name in wanted):
            return None
        held = [need[0] for need in of_step]
        if not any(name in need for need in of_machine for name in held):
            held += [need[0] for need in of_machine]
        named = [f"{name}/{self.free[name]}" if self.floor.chance(0.7) else name for name in held]
        self.free.subtract(wanted)
        named = [name for name in named if self.floor.chance(0.5)]
        return f"with {', '.join(named)}" * bool(named)
