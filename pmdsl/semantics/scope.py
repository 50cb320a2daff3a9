"""The names of one kind that a file declares."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import Generic, TypeVar

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import is_control
from pmdsl.semantics.findings import Findings, worded
from pmdsl.syntax import ast
from pmdsl.syntax.names import ANY, PM, START, spell

T = TypeVar("T")

SETUP_WORDS = (START, PM, ANY)
_MOST_COMPARED = 500
_TABLES = {
    "machine": "the sheet Machines",
    "product": "the sheet Routes",
    "order": "the sheet Orders",
    "calendar": "the sheet Calendars",
    "resource": "the sheet Crew",
    "task": "the sheet Maintenance",
}


class Scope(Generic[T]):
    def __init__(
        self, kind: str, findings: Findings, unread: Collection[str], reserved: Collection[str] = ()
    ) -> None:
        """`unread` holds the words of lines with syntax errors, which may declare anything."""
        self.values: dict[str, T] = {}
        self.declarations: dict[str, ast.Name] = {}
        self._kind, self._findings, self._unread, self._reserved = kind, findings, unread, reserved

    def declare(self, name: ast.Name, value: T) -> bool:
        if first := self.declarations.get(name.text):
            what = f"the {self._kind} `{name.text}`"
            self._findings.duplicate(what, name.span, first.span, "rename or remove one")
            return False
        check_text(name, self._findings)
        if name.text.lower() in self._reserved:
            self._findings.report(
                Code.RESERVED_NAME,
                name.span,
                f"`{name.text}` is reserved, so no {self._kind} can have that name",
                f"choose a name other than {listing(self._reserved, 'or')}",
            )
        self.values[name.text], self.declarations[name.text] = value, name
        return True

    def find(self, name: ast.Name) -> T | None:
        if name.text in self.values:
            return self.values[name.text]
        if name.text not in self._unread:
            report_unknown(self._findings, self._kind, name, self.values)
        return None

    def find_each(self, names: Iterable[ast.Name]) -> dict[T, ast.Name]:
        """Of a list that may name each once."""
        seen: dict[str, ast.Name] = {}
        for name in names:
            if name.text in seen:
                self._findings.duplicate(f"`{name.text}`", name.span, seen[name.text].span)
            seen.setdefault(name.text, name)
        return {value: name for name in seen.values() if (value := self.find(name)) is not None}


def report_unknown(findings: Findings, kind: str, name: ast.Name, known: Collection[str]) -> None:
    text = name.text[: limits.NAME_LENGTH]
    if close := closest(text, known):
        hint = f"did you mean `{spell(close)}`?"
    elif known:
        remedy = worded(name.span, "declare it", f"add it to {_TABLES.get(kind, 'its table')}")
        hint = f"{remedy}, or use {listing(known, 'or')}"
    else:
        remedy = worded(
            name.span, "declare this one", f"add it to {_TABLES.get(kind, 'its table')}"
        )
        hint = f"there is no {kind} yet; {remedy}"
    if kind == "order":
        hint = f"if it is cancelled, remove it here too; if not, {hint}"
    findings.report(Code.UNKNOWN_NAME, name.span, f"unknown {kind} `{text}`", hint)


def closest(text: str, known: Collection[str]) -> str | None:
    folded = {name.casefold(): name for name in reversed(list(known))}
    wanted = text.casefold()
    if wanted in folded:
        return folded[wanted]
    near = list(folded)
    if len(near) > _MOST_COMPARED:
        near = [name for name in near if name[:2] == wanted[:2]][:_MOST_COMPARED]
    short = {name[:40]: folded[name] for name in near}
    close = get_close_matches(wanted[:40], short, n=1, cutoff=0.6)
    return short[close[0]] if close else None


def check_text(name: ast.Name, findings: Findings) -> None:
    if len(name.text) > limits.NAME_LENGTH:
        message = f"this name is longer than the limit of {limits.NAME_LENGTH} characters"
        findings.report(Code.PAST_LIMIT, name.span, message, "shorten it")
    elif not name.text.strip():
        findings.report(Code.BAD_NAME, name.span, "this name is empty", "write a name here")
    elif not name.text.isprintable() and any(map(is_control, name.text)):
        message = "this name holds a tab, a line break or another control character"
        findings.report(Code.BAD_NAME, name.span, message, "retype the name")


def listing(names: Iterable[str], joiner: str = "and", most: int = 6) -> str:
    shown = [f"`{name}`" for name in names]
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return f"{', '.join(shown[:-1])} {joiner} {shown[-1]}" if len(shown) > 1 else shown[0]
