"""Splits a worksheet's XML into cells as text, in a third of the time that a parser takes.

This holds only for XML as spreadsheet programs write it. Any other is left to the parser.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring

_START = re.compile(rb"(?:\xef\xbb\xbf)?(?:<\?xml [^>]*(?i:utf-8)[^>]*\?>)?\s*(<worksheet [^>]*>)")
_ROW = re.compile(r'<row r="([0-9]+)"([^>]*)>')
_CELL = re.compile(r'<c r="([A-Z]{1,3})[0-9]+"([^<>/]*+(?:/>|>[^<]*+(?:<(?!/?c[ >])[^<]*+)*+</c>))')
_ODD_ROW = re.compile(rb'row(?:(?<=<row)(?! r="[0-9]+")|(?<=</row)\s)')
_HIDDEN = re.compile(r"""\shidden\s*=\s*["'](?:1|true)""")


class PlainSheet(NamedTuple):
    opening: str  # its first tag, which declares the namespaces
    data: str
    rest: Element  # with no rows

    def rows(self) -> Iterator[tuple[int, bool, Sequence[str] | None, Sequence[str]]]:
        """Number, whether it is hidden, and each cell's column and XML from its address on.

        A row with a formula or an odd cell has no columns, and the XML of all its cells as one.
        """
        for text in self.data.split("</row>")[:-1]:
            head = _ROW.match(text, text.rfind("<row "))
            if head is None:
                raise ValueError("a row has no start")
            number, is_hidden = int(head[1]), "hidden" in head[2] and bool(_HIDDEN.search(head[2]))
            cells = _CELL.findall(text, head.end())
            if cells and len(cells) == text.count("<c") and "<f" not in text:
                letters, tails = zip(*cells, strict=True)
                yield number, is_hidden, letters, tails
            else:
                yield number, is_hidden, None, [text[head.end() :]]

    def element(self, cells: str) -> Element:
        return fromstring(f"{self.opening}{cells}</worksheet>")


def plain_sheet(xml: bytes, space: str) -> PlainSheet | None:
    """`space` is the namespace of its tags, in braces."""
    start = _START.match(xml)
    head, opened, more = xml.partition(b"<sheetData>")
    data, closed, tail = more.partition(b"</sheetData>")
    if not (start and opened and closed) or b"<!" in head:
        return None
    # A comment could hold anything, and a row need not say its number first, or at all.
    if b"!--" in data or b"CDATA[" in data or b"xmlns" in data or _ODD_ROW.search(data):
        return None
    if b"<row" not in data[:200]:
        return None
    rest = fromstring(head + tail)
    return (
        PlainSheet(start[1].decode(), data.decode(), rest) if rest.tag.startswith(space) else None
    )
