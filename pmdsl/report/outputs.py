"""The files that `-o` writes, by their extension."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import problem
from pmdsl.base.files import check_writable, is_among, write_atomically
from pmdsl.base.garbage import uncollected
from pmdsl.jobs.outcome import Outcome


class _Format(NamedTuple):
    module: str  # with a function `content`; imported only when asked for
    seconds_per_operation: float


# CPU time as measured on large plants, plus a third. The page and the JSON hold every plan,
# and were measured with four, and nearly every order late.
_FORMATS = {
    ".json": _Format("files.json_file", 1.8e-4),
    ".csv": _Format("files.csv_file", 2.5e-5),
    ".xlsx": _Format("files.workbook", 1e-4),
    ".html": _Format("page.html", 2e-4),
    ".svg": _Format("page.picture", 6e-5),
}
# Work lists for each unit, and waits for them.
_WITH_RESOURCES = 1.5


def check_output(path: Path, inputs: Iterable[str]) -> None:
    if path.suffix.lower() not in _FORMATS:
        hint = f"end the name in {', '.join(_FORMATS)}"
        raise problem(Code.UNWRITABLE_FILE, "pmdsl writes no such kind of file", str(path), hint)
    check_writable(path)
    if is_among(path, inputs):
        message = "the plant is read from this file, so it will not be overwritten"
        raise problem(Code.UNWRITABLE_FILE, message, str(path), "give the output another name")


def seconds_to_write(
    suffixes: Iterable[str], operations: int, has_resources: bool = False
) -> float:
    size = operations * (_WITH_RESOURCES if has_resources else 1)
    return sum(0.1 + _FORMATS[s.lower()].seconds_per_operation * size for s in suffixes)


@uncollected()
def write_output(path: Path, outcome: Outcome) -> None:
    module = import_module(f"pmdsl.report.{_FORMATS[path.suffix.lower()].module}")
    write_atomically(path, module.content(outcome))
