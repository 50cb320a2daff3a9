"""The one spelling of each statement that fits on a line."""

from pmdsl.syntax import ast
from pmdsl.syntax.builder import WEEKDAYS
from pmdsl.syntax.names import ANY, quote, spell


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


def option(node: ast.Option) -> str:
    terms = (duration(term.duration) + " each" * term.each for term in node.terms)
    return f"{name(node.machine)} {' + '.join(terms)}"


def step(node: ast.Step) -> str:
    options = " | ".join(map(option, node.options))
    return f"({options})" if len(node.options) > 1 else options


def opening(node: ast.Node) -> str:
    """What stands before a block's brace."""
    match node:
        case ast.Plant():
            return f"plant {quote(node.name.text)}" if node.name else "plant"
        case ast.Machine() | ast.Product():
            keyword = "machine" if isinstance(node, ast.Machine) else "product"
            title = f" {quote(node.title.text)}" if node.title else ""
            return f"{keyword} {name(node.name)}{title}"
        case ast.Calendar():
            return f"calendar {name(node.name)}"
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
            shifts = (f"{_clock(shift.start)}-{_clock(shift.end)}" for shift in node.shifts)
            return f"open {', '.join(map(_days, node.days))} {', '.join(shifts)}"
        case ast.Closed():
            return f"closed {node.first.text}" + (f" to {node.last.text}" if node.last else "")
        case ast.Maintenance():
            used = f" used {duration(node.used)}" if node.used else ""
            return f"maintenance every {duration(node.every)} takes {duration(node.takes)}{used}"
        case ast.Weight() | ast.Quantity() | ast.Priority():
            return f"{type(node).__name__.lower()} {node.value.text}"
        case ast.Last() | ast.Family():
            return f"{type(node).__name__.lower()} {name(node.name)}"
        case ast.Release() | ast.Due():
            return f"{type(node).__name__.lower()} {moment(node.moment)}"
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
            visits = (name(v.order) + (f"/{v.step.text}" if v.step else "") for v in node.visits)
            return " ".join([f"{name(node.machine)}:", *visits])
    raise TypeError(f"{type(node).__name__} is a block")


def _days(node: ast.Days) -> str:
    return WEEKDAYS[node.first] + (f"-{WEEKDAYS[node.last]}" if node.last != node.first else "")


def _clock(node: ast.Clock) -> str:
    return node.text if node.text.index(":") > 1 else f"0{node.text}"
