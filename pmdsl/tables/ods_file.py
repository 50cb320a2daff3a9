"""Reads .ods (OpenDocument). A cell holds both its value and the text that it shows."""

import re
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from pmdsl.base import limits
from pmdsl.tables.grids import NO_STORED_VALUE, Allowance, Grid, error_cell
from pmdsl.tables.number_formats import is_label, shown_moment
from pmdsl.tables.table import Clocked, Labelled, Merge, Table, Value, tidy

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SHEET, _ROW, _CELL = _TABLE + "table", _TABLE + "table-row", _TABLE + "table-cell"
_REPEATED, _TYPE = _TABLE + "number-columns-repeated", _OFFICE + "value-type"
_HIGH, _WIDE = _TABLE + "number-rows-spanned", _TABLE + "number-columns-spanned"
_PERIOD = re.compile(r"(-?)P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")
_FIGURES = re.compile(r"[-+(]?[0-9][0-9.,'’\s]*(?:E[-+]?[0-9]+)?\)?")
_MOST_COLUMNS = 16_384


def read_ods(archive: ZipFile, name: str) -> list[Table]:
    allowance, tables = Allowance(name), []
    grid, number = Grid("", allowance), 1
    with archive.open("content.xml") as file:
        for _, node in iterparse(file):
            if node.tag == _ROW:
                number += _add_rows(grid, node, number)
                node.clear()
            elif node.tag == _SHEET:
                grid.title = node.get(_TABLE + "name", "")
                tables.append(grid.table())
                grid, number = Grid("", allowance), 1
                node.clear()
    return tables


def _add_rows(grid: Grid, row: Element, number: int) -> int:
    """Equal neighbours are stored once, with their count. Returns that count."""
    values: list[Value] = []
    at = 0
    for cell in row:
        count = int(cell.get(_REPEATED, 1))
        if cell.tag == _CELL and (value := _value(cell)) is not None:
            if at + count > _MOST_COLUMNS:
                raise ValueError("a row is wider than any sheet")
            values += [None] * (at - len(values)) + [value] * count
            if cell.get(_HIGH) or cell.get(_WIDE):
                high, wide = int(cell.get(_HIGH, 1)), min(int(cell.get(_WIDE, 1)), _MOST_COLUMNS)
                grid.merges.append(Merge(range(number, number + high), range(at, at + wide)))
        at += count
    count = int(row.get(_TABLE + "number-rows-repeated", 1))
    for offset in range(count if values else 0):
        grid.add(number + offset, values, row.get(_TABLE + "visibility", "visible") != "visible")
    return count


def _value(cell: Element) -> Value:
    kind = cell.get(_TYPE)
    shown = "\n".join(map(_text, cell.findall(_TEXT + "p")))
    if cell.get(_CALC_TYPE) == "error":
        return error_cell(shown)
    if kind in ("float", "percentage", "currency"):
        number = float(cell.get(_OFFICE + "value", ""))
        label = "" if shown.isdigit() else _FIGURES.sub("", shown, 1).strip()
        return Labelled(number, label) if is_label(label) else number
    if kind == "date":
        moment = datetime.fromisoformat(cell.get(_OFFICE + "date-value", ""))
        return shown_moment(moment.replace(tzinfo=None), ":" in shown)
    if kind == "time":
        return _time(cell.get(_OFFICE + "time-value", ""), shown)
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value", "").upper()
    if kind is None and not len(cell) and cell.get(_TABLE + "formula"):
        return NO_STORED_VALUE
    return tidy(cell.get(_OFFICE + "string-value") or shown)


def _text(node: Element) -> str:
    if node.tag == _TEXT + "s":
        return " " * min(int(node.get(_TEXT + "c", 1)), limits.NAME_LENGTH)
    if node.tag in (_TEXT + "tab", _TEXT + "line-break"):
        return "\t" if node.tag.endswith("tab") else "\n"
    return (node.text or "") + "".join(_text(child) + (child.tail or "") for child in node)


def _time(period: str, shown: str) -> Clocked:
    match = _PERIOD.fullmatch(period)
    if match is None:
        raise ValueError(f"{period} is no time")
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    elapsed = timedelta(days, round(seconds, 3), minutes=minutes, hours=hours)
    parts = [int(part) for part in re.findall("[0-9]+", shown)]
    form = "h:mm:ss"
    if shown.count(":") == 1 and len(parts) > 1:
        form = "h:mm" if (parts[0] % 12, parts[1]) == (hours % 12, minutes) else "mm:ss"
    return Clocked(-elapsed if match[1] else elapsed, form)
