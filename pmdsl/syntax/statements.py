"""The one spelling of each statement that fits on a line."""

from collections.abc import Iterable

from pmdsl.syntax import ast
from pmdsl.syntax.builder import WEEKDAYS
from pmdsl.syntax.names import ANY, PM, quote, spell


def name(node: ast.Name) -> str:
    return spell(node.text)


def setup_name(node: ast.Name) -> str:
    return ANY if node.text == ANY else spell(node.text)


def unit(given: str | None) -> str:
    return f" in {given}" if given else ""


def duration(node: ast.Duration) -> str:
    return f"{node.amount.text} {node.unit}" if node.unit else node.amount.text


def moment(node: ast.Moment) -> str:
    if isinstance(node, ast.Duration):
        return duration(node)
    return f"{node.text} {_clock(node.clock)}" if node.clock else node.text


def amount(node: ast.Amount) -> str:
    if isinstance(node, ast.Duration):
        return duration(node)
    return f"{node.amount.text} piece{'s' * (node.amount.text != '1')}"


def is_pm_visit(node: ast.Visit) -> bool:
    return node.order.text.lower() == PM


def visit(node: ast.Visit) -> str:
    if node.task:
        return f"{PM}/{name(node.task)}"
    return name(node.order) + _number("/", node.step) + _number(":", node.lot)


def needs(nodes: Iterable[ast.Need]) -> str:
    return ", ".join(_either(list(map(name, need.resources))) for need in nodes)


def step_parts(node: ast.Step) -> tuple[list[str], str]:
    """Its alternatives, and what follows them."""
    first = node.options[0].setup
    shared = first if all(own.setup == first for own in node.options) else None
    options = [_option(own) + _setup(None if shared else own.setup) for own in node.options]
    return options, _setup(shared) + " unbroken" * node.is_unbroken + _needing(node.needs)


def step(node: ast.Step) -> str:
    options, clauses = step_parts(node)
    return _either(options) + clauses


def opening(node: ast.Node) -> str:
    """What stands before a block's brace."""
    match node:
        case ast.Plant():
            return f"plant {quote(node.name.text)}" if node.name else "plant"
        case ast.Machine() | ast.Product() | ast.Resource():
            keyword = type(node).__name__.lower()
            title = f" {quote(node.title.text)}" if node.title else ""
            return f"{keyword} {name(node.name)}{title}"
        case ast.Calendar():
            return f"calendar {name(node.name)}"
        case ast.Group():
            return f"group {name(node.name)}"
        case ast.Order():
            return f"order {name(node.name)} of {name(node.product)}"
        case ast.Plan():
            return f"plan {name(node.name)}"
        case ast.Matrix():
            return f"setup{unit(node.unit)}"
    raise TypeError(f"{type(node).__name__} is no block")


def statement(node: ast.Node) -> str:
    match node:
        case ast.Minimize():
            return f"minimize {spell(node.objective.text.lower())}"
        case ast.SetupsMode():
            return "setups ahead" if node.ahead else "setups on arrival"
        case ast.Priorities():
            return "priorities descending" if node.descending else "priorities ascending"
        case ast.Correction():
            return "correction " + " ".join(f"{e.factor} {e.value.text}" for e in node.exponents)
        case ast.PmPenalty():
            return f"pm penalty {node.value.text}"
        case ast.Starts():
            return f"starts {moment(node.date)}"
        case ast.UseCalendar():
            return f"calendar {name(node.name)}"
        case ast.Open():
            return f"open {', '.join(map(_days, node.days))} {_shifts(node.shifts)}"
        case ast.OpenDate():
            return f"open {node.day.text} {_shifts(node.shifts)}"
        case ast.Closed():
            return f"closed {node.first.text}" + (f" to {node.last.text}" if node.last else "")
        case ast.Count():
            calendar = f" calendar {name(node.calendar)}" if node.calendar else ""
            return f"count {node.value.text}{calendar}"
        case ast.Maintenance() | ast.DatedMaintenance():
            return _maintenance(node)
        case ast.Holds():
            return f"holds {node.count.text if node.count else 'any'}"
        case ast.SetupsNeed():
            return f"setups need {needs(node.needs)}"
        case ast.WorkNeeds():
            return f"work needs {needs(node.needs)}"
        case ast.RunningPm():
            return f"running {PM}{f'/{name(node.task)}' if node.task else ''} {_left(node)}"
        case ast.SettingUp():
            return f"setting up {visit(node.visit)} {_left(node)}"
        case ast.Next():
            return " ".join(["next", *map(visit, node.visits)])
        case ast.Members():
            return " ".join(map(name, node.machines))
        case ast.Weight() | ast.Quantity() | ast.Priority():
            return f"{type(node).__name__.lower()} {node.value.text}"
        case ast.Last():
            return f"last {name(node.name)}{_number('/', node.step)}"
        case ast.Family():
            return f"family {name(node.name)}"
        case ast.Release():
            return f"release {moment(node.moment)}"
        case ast.Due():
            return f"due {moment(node.moment)}{' firm' * node.is_firm}"
        case ast.Lots():
            return f"lots of {node.size.text}"
        case ast.After():
            return f"{_part('step', node.step)}after {', '.join(map(name, node.orders))}"
        case ast.Done():
            return f"{_part('lot', node.lot)}done {node.steps.text}"
        case ast.Running():
            return f"{_part('lot', node.lot)}running on {name(node.machine)} {_left(node)}"
        case ast.StepOn():
            return f"{_part('lot', node.lot)}step {node.step.text} on {name(node.machine)}"
        case ast.Down():
            return f"down {moment(node.start)} to {moment(node.end)}"
        case ast.SetupEntry():
            change = f"{setup_name(node.before)} -> {setup_name(node.after)}"
            return f"setup {change} {duration(node.duration)}"
        case ast.SetupFrom():
            return f"setup from {quote(node.path.text)}{unit(node.unit)}"
        case ast.Route():
            return f"route {' -> '.join(map(step, node.steps))}".rstrip()
        case ast.Sequence():
            return " ".join([f"{name(node.machine)}:", *map(visit, node.visits)])
    raise TypeError(f"{type(node).__name__} is a block")


def _maintenance(node: ast.Maintenance | ast.DatedMaintenance) -> str:
    words = ["maintenance", *([name(node.name)] if node.name else [])]
    if isinstance(node, ast.Maintenance):
        words += ["every", amount(node.every), "takes", duration(node.takes)]
        words += ["used", amount(node.used)] if node.used else []
    else:
        words += ["from", moment(node.earliest)] if node.earliest else []
        words += ["due", moment(node.due), "takes", duration(node.takes)]
    words += ["covers", ", ".join(map(name, node.covers))] if node.covers else []
    return " ".join(words) + _needing(node.needs)


def _left(node: ast.Running | ast.RunningPm | ast.SettingUp) -> str:
    units = ", ".join(name(held.resource) + _number("/", held.number) for held in node.units)
    return f"{amount(node.left)} left" + (f" with {units}" if units else "")


def _option(node: ast.Option) -> str:
    terms = (duration(term.duration) + " each" * term.each for term in node.terms)
    return f"{name(node.machine)} {' + '.join(terms)}"


def _setup(node: ast.Duration | None) -> str:
    return f" setup {duration(node)}" if node else ""


def _needing(nodes: tuple[ast.Need, ...]) -> str:
    return f" needs {needs(nodes)}" if nodes else ""


def _either(choices: list[str]) -> str:
    return f"({' | '.join(choices)})" if len(choices) > 1 else choices[0]


def _number(sign: str, node: ast.Number | None) -> str:
    return sign + node.text if node else ""


def _part(keyword: str, node: ast.Number | None) -> str:
    return f"{keyword} {node.text} " if node else ""


def _shifts(nodes: Iterable[ast.Shift]) -> str:
    return ", ".join(f"{_clock(shift.start)}-{_clock(shift.end)}" for shift in nodes)


def _days(node: ast.Days) -> str:
    return WEEKDAYS[node.first] + (f"-{WEEKDAYS[node.last]}" if node.last != node.first else "")


def _clock(node: ast.Clock) -> str:
    return node.text if node.text.index(":") > 1 else f"0{node.text}"
