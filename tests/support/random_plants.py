"""Seeded plants that mix every feature of the language."""

from dataclasses import replace
from random import Random

from pmdsl.plant import Feature
from tests.support import plant_of
from tests.support.random_floors import floor_text

EVERY_RULE = frozenset(Feature)

_CALENDARS = """
calendar days {
  open mon-fri 06:00-12:00, 12:30-18:00
  closed 2027-01-06
}
calendar nights {
  open sun-thu 22:00-06:00
  open sat 08:00-13:00
  closed 2027-01-11 to 2027-01-12
}
"""
_HUGE = 10_000


def random_plant(seed, **shape):
    return plant_of(random_text(seed, **shape))


def with_joins(plant, seed):
    """Some operations also wait for operations of other orders, whatever their numbers."""
    random, operations = Random(seed), list(plant.operations)
    turn = random.sample(range(len(plant.orders)), len(plant.orders))
    for index, operation in enumerate(operations):
        earlier = [i for i, o in enumerate(operations) if turn[o.order] < turn[operation.order]]
        extra = random.sample(earlier, min(len(earlier), random.choice([0, 0, 1, 2])))
        operations[index] = replace(operation, predecessors=(*operation.predecessors, *extra))
    return replace(plant, operations=tuple(operations))


def random_text(
    seed,
    orders=5,
    machines=3,
    steps=3,
    calendars=True,
    decimals=False,
    extremes=False,
    rules=(),
    dated=False,
):
    """`decimals` gives times and weights as a spreadsheet's formulas leave them.

    `extremes` puts milliseconds beside years. `dated` gives the plant a start for certain.
    Each `Feature` in `rules` is likely to occur, and any of them brings groups and dated hours too.
    """
    if rules:
        shape = orders, machines, steps, calendars, dated, decimals, extremes
        return floor_text(seed, rules, *shape)
    random, noise = Random(seed), Random(f"noise {seed}")
    share_of_long = noise.choice([0.15, 1]) * decimals

    def sometimes(share, text):
        return text if random.random() < share else ""

    def blurred(value):
        return value - 0.4 * noise.random() if value and noise.random() < share_of_long else value

    def time(most=6, largest=_HUGE):
        size = noise.choice([1e-7, 1e-4, 1, 1, 1, largest]) if extremes else 1
        return blurred(random.choice([0, *range(1, 2 * most + 1)]) / 2) * size

    dated = (calendars and random.random() < 0.6) or dated
    names = [f"m{number}" for number in range(machines)]
    families = {f"p{n}": random.choice(["", "steel", "brass"]) for n in range(max(2, orders - 1))}
    groups = sorted({family or product for product, family in families.items()})
    lines = ["plant {", sometimes(0.4, "setups ahead"), sometimes(0.2, "priorities descending")]
    lines += [f"starts 2027-01-04 {random.choice(['06:00', '13:20'])}"] * dated
    lines += [sometimes(0.5 * dated, "calendar days"), "}", _CALENDARS * dated]
    weighted = random.random() < 0.3
    sizes = {name: noise.choice([1, _HUGE]) if extremes else 1 for name in names}
    for name in names:
        lines += [f"machine {name} {{", f"weight {blurred(random.randint(1, 4))}" * weighted]
        meter = sometimes(0.5, f"used {time(9)}")
        interval = (7 + time(4, 1)) * sizes[name]
        lines.append(sometimes(0.7, f"maintenance every {interval} takes {time(3)} {meter}"))
        lines.append(sometimes(0.3 * dated, f"calendar {random.choice(['days', 'nights'])}"))
        lines.append(sometimes(0.2 * calendars, f"down {time(6, 1)} to {7 + time()}"))
        lines.append(sometimes(0.3, f"last {random.choice(groups)}"))
        if random.random() < 0.8:
            lines.append(f"setup * -> * {time(3)}")
            for before in ["start", *groups]:
                lines += [sometimes(0.7, f"setup {before} -> {to} {time(3)}") for to in groups]
                lines.append(sometimes(0.5, f"setup {before} -> pm {time(1)}"))
        lines.append("}")

    def option(machine):
        return f"{machine} {time(5, sizes[machine])}" + sometimes(0.3, " + 20 min each")

    def step():
        chosen = random.sample(names, min(len(names), random.choice([1, 1, 1, 2])))
        return f"({' | '.join(map(option, chosen))})"

    for product, family in families.items():
        route = " -> ".join(step() for _ in range(random.randint(1, steps)))
        lines += [f"product {product} {{", family and f"family {family}", f"route {route}", "}"]
    for number in range(orders):
        lines.append(f"order o{number} of {random.choice(list(families))} {{")
        lines += [
            sometimes(0.5, f"quantity {random.randint(1, 6)}"),
            sometimes(0.4, f"release {time()}"),
        ]
        lines += [
            sometimes(0.8, f"due {time(15)}"),
            sometimes(0.3, f"priority {random.randint(1, 3)}"),
        ]
        lines += [sometimes(0.5, f"weight {time(2)}"), "}"]
    return "\n".join(filter(None, lines)) + "\n"


def matrix_text(seed, orders, machines):
    """A job shop with a full setup matrix and PM on every machine."""
    random = Random(seed)
    products = [f"j{number}" for number in range(orders)]
    lines = []
    for machine in range(machines):
        lines += [f"machine m{machine} {{", "maintenance every 300 takes 40", "setup {"]
        lines.append(" ".join([*products, "pm"]))
        for before in ["start", *products]:
            cells = ("-" if before == to else str(random.randint(1, 50)) for to in products)
            lines.append(f"{before} {' '.join(cells)} {random.randint(1, 9)}")
        lines += ["}", "}"]
    for product in products:
        route = (f"m{m} {random.randint(1, 99)}" for m in random.sample(range(machines), machines))
        lines.append(f"product {product} {{ route {' -> '.join(route)} }}")
    return "\n".join(lines) + "\n"
