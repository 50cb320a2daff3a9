"""Keeps pmdsl's words from taking the names that people use for ends of their own.

A rule of the shop floor is read only under a heading that can mean nothing else: `Done` may count
pieces. A workbook in the template's form may date from format 1, and must open as it did then. What
that passed over is therefore read on trial, and passed over again if the plant fails with it.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, InputError, Source, Span
from pmdsl.importers import columns, format_1
from pmdsl.semantics.scope import closest
from pmdsl.tables.cells import Spellings
from pmdsl.tables.contents import sample
from pmdsl.tables.headers import SEARCHED_ROWS, name_of
from pmdsl.tables.headings import EVERYDAY, Heading
from pmdsl.tables.layouts import Kind
from pmdsl.tables.measures import BRACKETS
from pmdsl.tables.records import BLANK, Column, Header, Problems
from pmdsl.tables.table import Cell, Table, text_of
from pmdsl.tables.words import meanings, plain, section

# A sheet of these is read if one of its columns is beyond doubt.
_KEYS = {
    "crew": ("resource",),
    "maintenance": ("takes",),
    "machine groups": ("machine",),
    "progress": ("done", "running on", "chosen machines"),
    "bill of materials": ("after",),
    "plans": ("sequence",),
    "next": ("next",),
    "columns": ("heading",),
}
# Their own names say what their columns are for.
_PLAINLY = (columns.BILL_OF_MATERIALS, columns.MAINTENANCE, columns.NEXT)
_IN_HAND = ("running on", "PM running", "setting up")
_LEFT = ("time left", "pieces left", "pieces done")
_NEEDS = ("needs", "PM needs", "setups need", "work needs")
_MOST_TRIES = 3


class _Trial(NamedTuple):
    """A sheet, or one column or row of it."""

    source: Source
    row: int | None = None
    column: int | None = None  # from 1

    def holds(self, span: Span) -> bool:
        is_within = self.row in (None, span.line) and self.column in (None, span.column)
        return span.source is self.source and is_within


class Caution:
    def __init__(self) -> None:
        self.is_template = False
        self.machines = Spellings(())
        self._subjects: dict[Source, str] = {}
        self._has_needs = False
        self._trials: set[_Trial] = set()
        self._failed: dict[_Trial, Diagnostic] = {}
        self._tries = 0

    @property
    def is_trying(self) -> bool:
        return self.is_template and bool(self._trials)

    def begin(self, tables: Mapping[str, Sequence[Table]]) -> None:
        """`tables` are by subject."""
        self.is_template, self._trials = format_1.has_its_form(tables), set()
        self._subjects = {own.source: subject for subject, all_ in tables.items() for own in all_}
        rows = (row for all_ in tables.values() for own in all_ for row in own.rows[:SEARCHED_ROWS])
        texts = (value for row in rows for value in row.values if isinstance(value, str))
        self._has_needs = any(_surely(text) in _NEEDS for text in texts)

    def give_up(self, error: InputError) -> bool:
        """What is on trial and may have caused the error. False if there is nothing."""
        if not self.is_trying:
            return False
        errors = [own for own in error.diagnostics if own.is_error]
        self._tries += 1
        # What the error names, or else all on its sheet, or else all.
        for widen in (lambda own: own, lambda own: _Trial(own.source)):
            blamed = {t: e for e in errors[::-1] for t in self._trials if widen(t).holds(e.span)}
            if blamed and self._tries < _MOST_TRIES:
                self._failed |= blamed
                return True
        self._failed |= dict.fromkeys(self._trials, errors[0])
        return True

    def admits(self, table: Table, subject: str, problems: Problems) -> bool:
        has_key = subject in _KEYS and subject != "columns"  # which may be a data dictionary
        if not self.is_template or has_key or format_1.read_sheet(table):
            return True
        name, span = name_of(table), Span(table.source)
        if error := self._try(_Trial(table.source)):
            problems.report(Code.NOT_READ, span, f"`{name}` is not read: {_why(error)}", error.hint)
            return False
        if subject != "columns":
            hint = f"name it {subject.capitalize()} if that is right, and else Notes"
            problems.report(Code.GUESSED, span, f"`{name}` is taken to hold {subject}", hint)
        return True

    def admits_setting(self, key: Cell, problems: Problems) -> bool:
        if not self.is_template or format_1.read_heading(key.text, "settings"):
            return True
        if error := self._try(_Trial(key.table.source, row=key.row)):
            message = f"the setting `{key.text}` is not read: {_why(error)}"
            problems.report(Code.NOT_READ, key.span, message, error.hint)
        return error is None

    def doubt_of(self, header: Header, subject: str) -> tuple[str, str] | None:
        """Why a table with a subject's name and columns is not read, and what would help."""
        keys = [own.heading for key in _KEYS.get(subject, ()) if (own := header.columns.get(key))]
        if not self.is_template or subject not in _KEYS or any(map(_is_sure, keys)):
            return None
        told = {plain(own.meaning) for own in header.context.told.values()}
        if subject == "crew" and (self._has_needs or told & set(map(plain, _NEEDS))):
            return None
        message = "this table is not read, since it may be a list of your own"
        if not keys:
            return (
                message,
                f"to have it read, add a column `{section('sure')[_KEYS[subject][0]][0]}`",
            )
        hint = f"to have it read, {_how(keys[0])}"
        return message, hint.partition(", or add")[0] if subject == "columns" else hint

    def screen(self, header: Header, found: list[Column]) -> list[Column]:
        subject = self._subjects.get(header.table.source, "")
        is_known = self.is_template and format_1.read_sheet(header.table)
        old = [c for c in found if is_known and format_1.read_heading(c.heading.text, subject)]
        kept: list[Column] = []
        # What is left of a step depends on the column that says what runs.
        for column in sorted(found, key=lambda own: own.heading.field in _LEFT):
            heading, doubt = column.heading, None
            if not heading.is_told and column not in old:
                if heading.field in EVERYDAY and header.layout not in _PLAINLY:
                    doubt = None if _is_sure(heading) else _everyday(heading)
                doubt = doubt or self._beside_progress(header, column, found)
                if is_known and not doubt:
                    doubt = self._doubt(header, column, old, kept)
            if doubt is None:
                kept.append(column)
            else:
                header.unread[column.at], header.hints[column.at] = doubt
        return sorted(kept, key=lambda own: own.at)

    def _beside_progress(
        self, header: Header, column: Column, found: Sequence[Column]
    ) -> tuple[str, str] | None:
        """Which step is running follows from how many are done."""
        done = [own for own in found if own.heading.field == "done" and sample(header, own.at)]
        is_unsure = done and not any(_is_sure(own.heading) for own in done)
        if column.heading.field == "running on" and is_unsure:
            return f"neither is `{done[0].heading.text}`", _everyday(done[0].heading)[1]
        return None

    def _doubt(
        self, header: Header, column: Column, old: Sequence[Column], kept: Sequence[Column]
    ) -> tuple[str, str] | None:
        """Of a column that format 1 passed over."""
        heading, field = column.heading, column.heading.field
        told = f'if it should be, add --column "{heading.text}={field}"'
        texts = list(map(text_of, sample(header, column.at)))
        if field in _LEFT:
            if any(own.heading.field in _IN_HAND for own in kept):
                return None
            running = "running on" if "running on" in header.layout.fields else "PM running"
            return "no column says what is running", f"if it should be, add a column `{running}`"
        if _is_sure(heading):
            if field == "done" and texts and not any(map(str.isdigit, texts)):
                return "it holds no counts of steps", "write how many steps are finished"
            if field == "running on" and texts and not any(map(self._is_machine, texts)):
                return "it names no machine", "write the machine that has the next step now"
            return None
        if field == "setup":
            is_bare = plain(heading.text) in ("setup", "changeover", "tr")
            if is_bare and not heading.measure.is_timed and all(map(str.isdigit, texts)):
                return "it may number the setups", f"if it holds times, head it `{field} (min)`"
        elif field in section("sure") and field not in header.layout.required:
            return _everyday(heading)
        if meanings("unsure").get(plain(BRACKETS.sub("", heading.text))) == field:
            return "that heading often means something else", told
        if rival := next((own for own in old if _comes_first(header, own, column)), None):
            other = rival.heading.text
            return f"`{other}` is read instead", f'{told}, and perhaps --column "{other}=ignore"'
        if error := self._try(_Trial(header.table.source, column=column.at + 1)):
            return _why(error), error.hint
        return None

    def _is_machine(self, text: str) -> bool:
        return (
            text[0] == '"'
            or text in self.machines
            or bool(closest(text, sorted(self.machines.exact)))
        )

    def _try(self, trial: _Trial) -> Diagnostic | None:
        """The error, if it has been tried."""
        if trial not in self._failed:
            self._trials.add(trial)
        return self._failed.get(trial)


def _comes_first(header: Header, old: Column, new: Column) -> bool:
    """Whether format 1's column already gives, in every row, what the other would."""
    first, second = old.heading, new.heading
    if first.field == second.field == "order":
        values = sample(header, old.at)
        return len(set(values)) == len(values)
    if first.kind is second.kind is Kind.WORK:
        measures = first.measure, second.measure
        adds_up = any(own.whole == "batch" for own in measures) and any(m.per for m in measures)
        rows = (row for row in header.body if row.at(new.at) not in BLANK)
        return not adds_up and all(row.at(old.at) not in BLANK for row in rows)
    return False


def _surely(text: str) -> str | None:
    return meanings("sure").get(plain(BRACKETS.sub("", text)))


def _is_sure(heading: Heading) -> bool:
    return heading.is_told or _surely(heading.text) == heading.field


def _how(heading: Heading) -> str:
    text, sure = heading.text, section("sure")[heading.field][0]
    name = sure[0].upper() + sure[1:] + "".join(f" ({own})" for own in BRACKETS.findall(text))
    return f'rename `{text}` to `{name}`, or add --column "{text}={sure}"'


def _everyday(heading: Heading) -> tuple[str, str]:
    return "that heading may mean something of your own", f"if it should be, {_how(heading)}"


def _why(error: Diagnostic) -> str:
    return f"it would give an error at {error.span}: {error.message}"
