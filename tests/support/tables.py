"""Small plants as tables, and what they are read as."""

from datetime import date
from pathlib import Path

import pmdsl
from pmdsl.base.reading import Reading, start_of
from pmdsl.jobs.loading import checked_plant, parse_plant
from pmdsl.syntax.formatter import format_file
from pmdsl.tables.writing import SheetToWrite, workbook_bytes

START = date(2027, 1, 4)


def rows(text):
    """Cells are parted by semicolons. What looks like a plain number is one."""

    def entry(cell):
        for kind in (int, float):
            try:
                return kind(cell) if str(kind(cell)) == cell else cell
            except ValueError:
                continue
        return cell or None

    return [[entry(c.strip()) for c in line.split(";")] for line in text.strip("\n ").splitlines()]


def workbook(**sheets):
    """Writes plant.xlsx here. `_` in a sheet's name is a space."""
    own = (
        SheetToWrite(title.replace("_", " "), rows(cells) if isinstance(cells, str) else cells)
        for title, cells in sheets.items()
    )
    Path("plant.xlsx").write_bytes(workbook_bytes(list(own)))
    return "plant.xlsx"


def loaded(path, **options):
    return pmdsl.load(path, **{"starts": START} | options)


def as_text(path, columns=None, starts=START):
    """The checked plant in the language, on one line, and its warnings."""
    reading = Reading(columns or {}, starts and start_of(starts))
    parsed, _ = parse_plant(Path(path), reading)
    plant = checked_plant(parsed, Path(path), reading)
    return " ".join(format_file(parsed.file).split()), warnings_of(plant)


def warnings_of(plant):
    return "\n".join(map(str, plant.warnings))
