"""Renames what a file declares, wherever the file names it."""

from lsprotocol import types as lsp

from pmdsl.base.diagnostics import InputError, Span
from pmdsl.lsp.document import Document
from pmdsl.lsp.symbols import Kind, Mention, nodes
from pmdsl.semantics.findings import Findings
from pmdsl.semantics.plans import RESERVED_PLAN_NAMES
from pmdsl.semantics.scope import SETUP_WORDS, check_text
from pmdsl.syntax import ast
from pmdsl.syntax.names import spell, unquote
from pmdsl.tables.setups import read_table
from pmdsl.tables.table import text_of

_IN_SETUPS = {Kind.PRODUCT, Kind.FAMILY}
_IN_ROUTES = {Kind.MACHINE, Kind.GROUP}
_RESERVED = dict.fromkeys((*_IN_SETUPS, Kind.ORDER), SETUP_WORDS)


class RenameError(Exception):
    """The rename would break the plant."""


def rename(document: Document, mention: Mention, written: str) -> list[lsp.TextEdit]:
    name, kind = unquote(written.strip()), mention.kind
    findings = Findings()
    check_text(ast.Name(Span(document.source), name), findings)
    if findings.errors:
        raise RenameError(findings.in_order()[0].message)
    if name.lower() in (RESERVED_PLAN_NAMES if kind is Kind.PLAN else _RESERVED.get(kind, ())):
        raise RenameError(f"`{name}` is reserved")
    rivals = next((kinds for kinds in (_IN_SETUPS, _IN_ROUTES) if kind in kinds), {kind})
    for other in (own for own in document.mentions if own.machine == mention.machine):
        if other.declares and other.kind in rivals and other.name.text == name != mention.name.text:
            raise RenameError(f"there is a {other.kind} `{name}` already")
    for node in nodes(document.parsed.file.body):
        if isinstance(node, ast.Invalid) and mention.name.text in node.words:
            raise RenameError(f"line {node.span.line} has a syntax error, and may use this name")
    if kind in _IN_SETUPS and (table := _table_that_names(document, mention.name.text)):
        raise RenameError(f"`{table}` uses this name too, and pmdsl does not edit it")
    spans = (own.name.span for own in document.mentions_of(mention))
    return [lsp.TextEdit(document.range(span), spell(name)) for span in spans]


def _table_that_names(document: Document, name: str) -> str | None:
    for node in nodes(document.parsed.file.body):
        if isinstance(node, ast.SetupFrom):
            path = document.path.parent / node.path.text
            try:
                rows = read_table(path).rows if path.is_file() else ()
            except (InputError, OSError):
                continue
            if any(text_of(v).casefold() == name.casefold() for row in rows for v in row.values):
                return node.path.text
    return None
