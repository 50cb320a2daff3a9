"""Seeded plants with people and tools, maintenance programmes, lots, assemblies and work in hand.

Each is valid by the way it is made, and never by asking the checker.
"""

from collections import Counter
from random import Random
from types import SimpleNamespace

from pmdsl.plant import Feature
from tests.support.random_progress import add_progress

# Each of `_SURE` has 04:00-14:00 on weekdays: six hours on end of `days`, and two of `nights`.
_CALENDARS = {
    "days": ["open mon-fri 06:00-12:00, 12:30-18:00", "closed 2027-01-06"],
    "nights": ["open sun-thu 22:00-06:00", "open sat 08:00-13:00", "closed 2027-01-11"],
    "always": ["open mon-sun 00:00-24:00"],
    "long": ["open mon-fri 04:00-20:00", "closed 2027-01-07"],
    "early": ["open mon-fri 04:00-14:00"],
    "late": ["open mon-sat 14:00-23:00"],
}
_SURE = ("always", "long", "early")
_HUGE = 10_000
_MOST_PRODUCTS = 40  # since the setups grow with their square


def floor_text(seed, rules, orders, machines, steps, calendars, dated, decimals, extremes):
    floor = _Floor(seed, rules, decimals, extremes)
    floor.has_calendars = calendars
    floor.is_dated = dated or (calendars and floor.chance(0.6))
    return floor.text(orders, machines, steps)


def _block(opening, lines):
    return [f"{opening} {{", *lines, "}"]


def _either(choices):
    return f"({' | '.join(choices)})" if len(choices) > 1 else choices[0]


def _needing(word, needs):
    return f"{word} {', '.join(map(_either, needs))}" if needs else ""


class _Floor:
    def __init__(self, seed, rules, decimals, extremes):
        self.random, self.rules, self.extremes = Random(f"floor {seed}"), rules, extremes
        self.share_of_long = self.random.choice([0.15, 1]) * decimals
        self.has_calendars = self.is_dated = False
        # The first of a need's resources is one of these, which have a pool on a sure calendar.
        self.sure_units = Counter()
        self.resources, self.machines, self.orders = [], {}, []

    def chance(self, share, rule=None):
        return (rule is None or rule in self.rules) and self.random.random() < share

    def blurred(self, value):
        is_long = value and self.chance(self.share_of_long)
        return value - 0.4 * self.random.random() if is_long else value

    def time(self, most=6, largest=_HUGE):
        size = self.random.choice([1e-7, 1e-4, 1, 1, 1, largest]) if self.extremes else 1
        return self.blurred(self.random.randint(0, 2 * most) / 2) * size

    def text(self, orders, machines, steps):
        random, has_shifts = self.random, self.is_dated and self.has_calendars
        settings = ["setups ahead"] * self.chance(0.4)
        if self.is_dated:
            settings.append(f"starts 2027-01-04 {random.choice(['06:00', '13:20'])}")
        default = "days" if has_shifts and self.chance(0.5) else None
        lines = _block("plant", settings + [f"calendar {default}"] * bool(default))
        for name, hours in _CALENDARS.items() if has_shifts else ():
            lines += _block(f"calendar {name}", hours + self._dated_hours())
        if Feature.RESOURCES in self.rules:
            lines += self._resources(random.randint(2, 3) + machines // 4, has_shifts)
        products_count = min(max(2, orders - 1), _MOST_PRODUCTS)
        families = {f"p{n}": random.choice(["", "steel", "brass"]) for n in range(products_count)}
        is_weighted = self.chance(0.3)
        for number in range(machines):
            self._add_machine(f"m{number}", families, has_shifts, is_weighted)
        cell = random.sample(list(self.machines), min(machines, random.randint(1, 3)))
        lines.append(f"group cell {{ {' '.join(cell)} }}")
        products = [self._product(name, family, steps, cell) for name, family in families.items()]
        for machine in self.machines.values():
            self._add_last(machine, random.choice(products))
        self.orders = [self._order(f"o{n}", random.choice(products)) for n in range(orders)]
        add_progress(self)
        for machine in self.machines.values():
            lines += _block(f"machine {machine.name}", machine.lines)
        for product in products:
            lines += _block(f"product {product.name}", product.lines)
        for order in self.orders:
            lines += _block(f"order {order.name} of {order.product.name}", order.lines)
        return "\n".join(filter(None, map(str.strip, lines))) + "\n"

    def _dated_hours(self):
        hours = ["06:00-10:00", "08:00-12:00, 13:00-21:00", "20:00-05:00", "00:00-24:00"]
        days = self.random.sample(range(3, 11), self.random.choice([0, 0, 1, 2]))
        return [f"open 2027-01-{day:02} {self.random.choice(hours)}" for day in days]

    def _resources(self, count, has_shifts):
        random, lines = self.random, []
        for number in range(count):
            name, size = f"r{number}", random.choice([1, 1, 2])
            is_sure = number < 2 or self.chance(0.6)
            pools = [(size, random.choice(_SURE) if is_sure else "late")]
            pools += [(1, random.choice(["early", "late", "days"]))] * self.chance(0.4)
            counts = [f"count {n}" + f" calendar {own}" * has_shifts for n, own in pools]
            lines += _block(f"resource {name}", counts)
            self.resources.append(name)
            if is_sure:
                self.sure_units[name] = size
        return lines

    def _needs(self, share):
        if not self.chance(share, Feature.RESOURCES):
            return []
        firsts = self.random.sample(list(self.sure_units), self.random.choice([1, 1, 1, 2]))
        others = [[own for own in self.resources if own != first] for first in firsts]
        return [
            [first, *self.random.sample(own, self.chance(0.3))]
            for first, own in zip(firsts, others, strict=True)
        ]

    def _add_machine(self, name, families, has_shifts, is_weighted):
        random = self.random
        calendar = random.choice(["days", "nights"]) if has_shifts and self.chance(0.3) else None
        machine = self.machines[name] = SimpleNamespace(
            name=name,
            holds=random.choice([2, 2, 3, None]) if self.chance(0.35, Feature.HOLDING) else 1,
            size=random.choice([1, _HUGE]) if self.extremes else 1,
            stretch=2 if calendar == "nights" else 5,
            work_needs=self._needs(0.35),
            setup_needs=[],
            tasks={},  # with the needs of each
            dated=[],
            lines=[f"calendar {calendar}"] * bool(calendar),
        )
        lines = machine.lines
        lines += [f"weight {self.blurred(random.randint(1, 4))}"] * is_weighted
        lines.append(_needing("work needs", machine.work_needs))
        if self.has_calendars and self.chance(0.2):
            lines.append(f"down {self.time(6, 1)} to {7 + self.time()}")
        if machine.holds != 1:
            lines.append(f"holds {machine.holds or 'any'}")
            return
        machine.setup_needs = self._needs(0.5)
        lines.append(_needing("setups need", machine.setup_needs))
        self._add_tasks(machine)
        groups = sorted({family or product for product, family in families.items()})
        if self.chance(0.8):
            lines.append(f"setup * -> * {self.time(3)}")
            for before in ["start", *groups]:
                afters = [to for to in groups if self.chance(0.7)]
                lines += [f"setup {before} -> {to} {self.time(3)}" for to in afters]
                lines += [f"setup {before} -> pm {self.time(1)}"] * self.chance(0.5)

    def _add_tasks(self, machine):
        random, meters = self.random, {}
        for name, share, rule in (("", 0.65, None), ("oil", 0.35, Feature.PROGRAMME)):
            if self.chance(share, rule):
                interval = (7 + self.time(4 + 4 * bool(name), 1)) * machine.size
                meters[name] = f"{interval}", f"{self.time(9)}"
        if self.chance(0.35, Feature.PROGRAMME):
            counts = self.blurred(random.randint(7, 12)), self.blurred(random.randint(0, 11))
            meters["blade"] = tuple(f"{count} pieces" for count in counts)
        heads = {name: f"every {interval}" for name, (interval, _) in meters.items()}
        for name in ("inspection", "audit"):
            if self.chance(0.35 if name == "inspection" else 0.1, Feature.PROGRAMME):
                earliest = self.time(8, 1) * self.chance(0.7)
                heads[name] = (
                    f"from {earliest} " * bool(earliest) + f"due {earliest + self.time(8)}"
                )
                machine.dated.append(name)
        for name in random.sample(list(heads), len(heads)):
            machine.tasks[name] = self._needs(0.5)
            used = f"used {meters[name][1]}" if name in meters and self.chance(0.5) else ""
            covered = [other for other in meters if other not in ("", name) and self.chance(0.4)]
            covers = f"covers {', '.join(covered)}" * bool(covered)
            machine.lines.append(
                f"maintenance {name} {heads[name]} takes {self.time(3)} {used} {covers} "
                + _needing("needs", machine.tasks[name])
            )

    def _add_last(self, machine, product):
        if machine.holds == 1 and self.chance(0.35):
            step = f"/{self.random.randint(1, len(product.steps))}"
            has_step = self.chance(0.7, Feature.STEP_SETUPS)
            is_known = has_step or not product.family
            machine.lines.append(
                f"last {product.name + step * has_step if is_known else product.family}"
            )

    def _product(self, name, family, most_steps, cell):
        steps = [self._step(cell) for _ in range(self.random.randint(1, most_steps))]
        lot_size = self.random.choice([3, 4]) if self.chance(0.2, Feature.LOTS) else None
        lines = [f"family {family}" * bool(family), f"lots of {lot_size}" * bool(lot_size)]
        lines.append(f"route {' -> '.join(step.text for step in steps)}")
        return SimpleNamespace(
            name=name, family=family, steps=steps, lot_size=lot_size, lines=lines
        )

    def _step(self, cell):
        random, is_unbroken = self.random, self.chance(0.3, Feature.UNBROKEN)
        count = min(len(self.machines), random.choice([1, 1, 1, 2]))
        places = {name: [name] for name in random.sample(list(self.machines), count)}
        if self.chance(0.1):
            places = {"cell": cell}
        options = []
        for place, names in places.items():
            machines = [self.machines[name] for name in names]
            if is_unbroken:
                time = self.time(min(machine.stretch for machine in machines), 1)
            else:
                each = " + 20 min each" * self.chance(0.3)
                time = f"{self.time(5, min(machine.size for machine in machines))}{each}"
            has_setup = all(m.holds == 1 for m in machines) and self.chance(
                0.5, Feature.STEP_SETUPS
            )
            options.append(f"{place} {time}" + f" setup {self.time(2)}" * has_setup)
        needs = self._needs(0.3)
        text = f"{_either(options)}{' unbroken' * is_unbroken} {_needing('needs', needs)}"
        machines = [name for names in places.values() for name in names]
        return SimpleNamespace(text=text.strip(), machines=machines, needs=needs)

    def _order(self, name, product):
        random, lot_size = self.random, product.lot_size
        quantity = self.blurred(random.randint(1, 6)) if self.chance(0.5) else 1
        lines = []
        if self.chance(0.35, Feature.LOTS):
            quantity, lot_size = random.choice([(2, 1), (4, 2), (5, 3), (3, 2), (5, 2), (6, 3.5)])
            lines.append(f"lots of {lot_size}")
        release = self.time() * self.chance(0.4)
        lines += [f"quantity {quantity}" * (quantity != 1), f"release {release}" * bool(release)]
        if self.chance(0.8):
            lines.append(f"due {self.time(15)}" + " firm" * self.chance(0.4, Feature.FIRM_DATES))
        lines += [f"priority {random.randint(1, 3)}"] * self.chance(0.3)
        lines += [f"weight {self.time(2)}"] * self.chance(0.5)
        lots = {0: quantity}
        if lot_size:
            count = int(-(-quantity // lot_size))
            lots = {lot + 1: min(lot_size, quantity - lot * lot_size) for lot in range(count)}
        return SimpleNamespace(name=name, product=product, lots=lots, release=release, lines=lines)
