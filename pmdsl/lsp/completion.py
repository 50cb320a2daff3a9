"""The keywords and names that fit at the cursor."""

import re
from collections.abc import Iterator

from lsprotocol import types as lsp

from pmdsl.base.diagnostics import Span
from pmdsl.base.units import UNITS
from pmdsl.lsp.document import Document
from pmdsl.lsp.symbols import Kind, nodes
from pmdsl.plant import Objective
from pmdsl.syntax import ast
from pmdsl.syntax.builder import WEEKDAYS
from pmdsl.syntax.expectations import example_of
from pmdsl.syntax.names import QUOTED, spell, unquote
from pmdsl.syntax.prediction import Prediction, predict

_PIECE = re.compile(rf'{QUOTED}|"[^"]*$|#.*|->|(?:[^\s{{}}()|+:,/"#→*-]|-(?!>))+|.')
_WORD = re.compile(r'["\w]')
_DAY_RANGE = re.compile(rf"(?i)(?:{'|'.join(WEEKDAYS)})[a-z]*-")
# Each of these begins a part of a statement in which names are of one kind.
_CLAUSES = {
    "_ROUTE": (Kind.MACHINE, Kind.GROUP),
    "_ARROW": (Kind.MACHINE, Kind.GROUP),
    "_ON": (Kind.MACHINE,),
    "_NEED": (Kind.RESOURCE,),
    "_NEEDS": (Kind.RESOURCE,),
    "_WITH": (Kind.RESOURCE,),
    "_COVERS": (Kind.TASK,),
    "_AFTER": (Kind.ORDER,),
    "_NEXT": (Kind.ORDER,),
    "_UP": (Kind.ORDER,),
}


def completions(document: Document, line: int, column: int) -> list[lsp.CompletionItem]:
    before = document.source.lines[line - 1][: column - 1]
    last = ["", *_PIECE.findall(before)][-1]
    if last.startswith("#"):
        return []
    typed = last if _WORD.match(last) else ""
    if before.lstrip().lower().startswith("open") and (days := _DAY_RANGE.match(typed)):
        typed = typed[days.end() :]
    start = column - len(typed)
    text = "\n".join([*document.source.lines[: line - 1], before[: start - 1]])
    replaced = document.range(Span(document.source, line, start, line, column))
    return [
        lsp.CompletionItem(
            label,
            kind=lsp.CompletionItemKind.Variable if is_name else lsp.CompletionItemKind.Keyword,
            detail=detail,
            filter_text=spell(label) if is_name and typed.startswith('"') else label,
            text_edit=lsp.TextEdit(replaced, spell(label) if is_name else label),
        )
        for label, detail, is_name in dict.fromkeys(_offers(document, predict(text), line))
    ]


def _offers(
    document: Document, next_up: Prediction, line: int
) -> Iterator[tuple[str, str | None, bool]]:
    words = list(next_up.keywords)
    words += list(UNITS) * ("UNIT" in next_up.terminals)
    words += WEEKDAYS * ("WEEKDAY" in next_up.terminals)
    kinds, more = _fitting(next_up) if next_up.terminals & {"NAME", "ROW"} else ((), ())
    if Kind.ORDER in kinds and not any(m.kind is Kind.ORDER for m in document.mentions):
        kinds = (Kind.PRODUCT,)
    for word in (*words, *more):
        yield word, None if next_up.statement else example_of(word, next_up.blocks), False
    own_line = (n for n in nodes(document.parsed.file.body) if n.span.line == line)
    being_typed = [node.name for node in own_line if isinstance(node, ast.Family)]
    owners = None, _machine_at(document, line)
    for mention in document.mentions:
        is_offered = mention.declares and mention.kind in kinds and mention.machine in owners
        if is_offered and mention.name not in being_typed:
            yield mention.name.text, mention.kind.value, True


def _machine_at(document: Document, line: int) -> str:
    """That of the block, or the one with which a plan's line begins."""
    text = document.source.lines[line - 1]
    for node in document.parsed.file.body:
        if isinstance(node, ast.Machine) and node.span.line <= line <= node.span.end_line:
            return node.name.text
    before = re.search(rf'({QUOTED}|[^\s{{:"]+)\s*:', text)
    return unquote(before[1]) if before else ""


def _fitting(next_up: Prediction) -> tuple[tuple[Kind, ...], tuple[str, ...]]:
    """The kinds of name that may stand here, and the words that may stand for one."""
    set_up = Kind.PRODUCT, Kind.FAMILY
    match next_up.blocks[-1:], next_up.statement:
        case ["_SETUP"], _:
            return set_up, ("start", "pm", "*")
        case _, [*_, "_PM" | "PM__TASK", "_SLASH"]:
            return (Kind.TASK,), ()
        case (["_PLAN"], []) | (["_GROUP"], _):
            return (Kind.MACHINE,), ()
        case ["_PLAN"], _:
            return (Kind.ORDER,), ()
        case _, ["_SETUP"]:
            return set_up, ("start", "*")
        case _, ["_SETUP", _, "_ARROW"]:
            return set_up, ("pm", "*")
        case _, ["_LAST"]:
            return set_up, ("start",)
        case _, ["_FAMILY"]:
            return (Kind.FAMILY,), ()
        case _, ["_MINIMIZE"]:
            return (), tuple(objective.value for objective in Objective)
        case [_], [*_, "_CALENDAR"]:
            return (Kind.CALENDAR,), ()
        case _, [*_, "_OF"]:
            return (Kind.PRODUCT,), ()
    return next((_CLAUSES[own] for own in reversed(next_up.statement) if own in _CLAUSES), ()), ()
