"""Reads the status that an ERP gives an operation or an order."""

from enum import StrEnum
from functools import lru_cache

from pmdsl.base.codes import Code
from pmdsl.tables import cells
from pmdsl.tables.records import Record
from pmdsl.tables.words import meanings, plain, tokens


class Status(StrEnum):
    """Where a cell holds several, as SAP's do, the first here decides."""

    CANCELLED = "cancelled"
    FINISHED = "finished"
    RUNNING = "running"
    STARTED = "started"  # begun, but perhaps not on its machine now
    HELD = "held"
    OPEN = "open"


def status_in(record: Record) -> Status | None:
    cell, header = record.get("status"), record.header
    if cell is None:
        return None
    text = cells.text(cell)
    told = header.context.told_of("", text)
    status = _status(told.meaning if told else text)
    answer = None if status else meanings("answers").get(plain(text) or text)
    # The user may say that a column such as `Done` is the status.
    if answer and _status(header.columns["status"].heading.text) is Status.FINISHED:
        status = Status.FINISHED if answer == "yes" else Status.OPEN
    if status is None:
        message = f"the status `{text}` is not known, so this is planned as not yet started"
        hint = f'say what it means with --column "{text}=finished", or running, open or cancelled'
        header.doubt(
            f"status {text}"[: 7 + 40 * (len(header.doubts) < 10)],
            Code.GUESSED,
            cell,
            message,
            hint,
        )
    elif status is Status.HELD:
        message = f"work with the status `{text}` is planned like any other"
        hint = f'give it a release date, or leave it out with --column "{text}=cancelled"'
        header.doubt("status", Code.DOUBTFUL_CELL, cell, message, hint)
    return status or Status.OPEN


@lru_cache(maxsize=256)
def _status(text: str) -> Status | None:
    known = meanings("statuses")
    if whole := known.get(plain(text)):
        return Status(whole)
    words = [word for word in tokens(text) if word.isalpha()]
    if whole := known.get(plain("".join(words))):  # `40 - Finished`
        return Status(whole)
    # Only codes stand in lists. `Not done` is no list.
    is_codes = text.isupper() and all(len(word) <= 4 for word in words)
    found = {
        known.get(word)
        for word in words
        if is_codes and word not in ("done", "open", "new", "hold", "fait", "fini")
    }
    return next((status for status in Status if status in found), None)
