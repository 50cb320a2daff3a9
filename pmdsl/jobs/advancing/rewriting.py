"""A plant's syntax tree as it stands at the new start."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pmdsl.base.units import DAY, Time
from pmdsl.jobs.advancing.machines import advanced_machine
from pmdsl.jobs.advancing.nodes import Nodes
from pmdsl.jobs.advancing.orders import Progress
from pmdsl.syntax import ast
from pmdsl.syntax.statements import statement


def rewritten(
    file: ast.File,
    nodes: Nodes,
    pieces_left: Mapping[int, int],
    plans: Mapping[str, ast.Plan | None],
) -> ast.File:
    """`pieces_left` is by machine. A plan that `plans` lacks is left out."""
    progress = Progress(nodes)
    machines = {machine.name: index for index, machine in enumerate(nodes.plant.machines)}
    has_orders = any(isinstance(node, ast.Order) for node in file.body)
    body: list[ast.Declaration | ast.Invalid | None] = []
    for node in file.body:
        match node:
            case ast.Plant():
                starts = nodes.date(nodes.moment)
                lines = (
                    replace(own, date=starts) if isinstance(own, ast.Starts) else own
                    for own in node.body
                )
                body.append(replace(node, body=tuple(lines)))
            case ast.Calendar():
                body.append(_calendar(nodes, node))
            case ast.Machine():
                index = machines[node.name.text]
                left = pieces_left.get(index, 0)
                body.append(advanced_machine(nodes, node, index, left))
            case ast.Order():
                body.append(None if node.name.text in progress.gone else progress.advanced(node))
            case ast.Product() if not has_orders:
                body.append(progress.advanced(node))
            case ast.Plan():
                body.append(plans.get(node.name.text))
            case _:
                body.append(node)
    return ast.File(file.source, tuple(filter(None, body)), tuple(_comments(file, body)))


def _calendar(nodes: Nodes, node: ast.Calendar) -> ast.Calendar:
    """A day is past once the last shift that could start on it has ended."""
    opens = (line for line in node.body if isinstance(line, ast.Open | ast.OpenDate))
    shifts = (shift for line in opens for shift in line.shifts)
    clocks = ((nodes.values.clock(own.start), nodes.values.clock(own.end)) for own in shifts)
    night: Time = max((end or 0 for start, end in clocks if (end or 0) < (start or 0)), default=0)

    def is_past(line: ast.Node) -> bool:
        if not isinstance(line, ast.Closed | ast.OpenDate):
            return False
        day = line.day if isinstance(line, ast.OpenDate) else line.last or line.first
        return nodes.time(day) + DAY + night <= nodes.moment

    return replace(node, body=tuple(line for line in node.body if not is_past(line)))


def _comments(file: ast.File, body: Sequence[ast.Node | None]) -> Iterator[ast.Comment]:
    """One whose line has gone says so, or it would seem to be about the next."""
    notes: dict[int, str] = {}
    for old, new in zip(file.body, body, strict=True) if file.comments else ():
        if isinstance(old, ast.Order) and new is None:
            lines = range(old.span.line, old.span.end_line + 1)
            notes.update(dict.fromkeys(lines, f"of the finished order {old.name.text}"))
        elif isinstance(old, ast.Block) and isinstance(new, ast.Block):
            kept = {own.span.line for own in (new, *new.body)}
            gone = (own for own in old.body if own.span.line not in kept)
            notes.update((own.span.line, f"was on `{statement(own)}`") for own in gone)
    for comment in file.comments:
        note = notes.get(comment.span.line)
        yield replace(comment, text=f"{comment.text} ({note})") if note else comment
