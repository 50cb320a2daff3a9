"""The files inside a workbook, apart from its sheets (ECMA-376, SpreadsheetML)."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from pmdsl.tables.escapes import escaped

DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_PACKAGE = f"{_SCHEMAS}/package/2006"
_TYPES = "application/vnd.openxmlformats"

_FIRST_OWN_FORMAT = 164  # lower numbers are built in
_LONGEST_TEXT = 32_767  # Excel calls a workbook with more in one cell damaged
_WRAPPING = ' applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf>'

# Places among the fills. The first two are reserved.
PLAIN, HEADER, ALARMING = 0, 2, 3


class Style(NamedTuple):
    fill: int = PLAIN
    number_format: str | None = None
    is_quoted: bool = False  # stays text when the cell is edited
    wraps: bool = False


class Tab(NamedTuple):
    title: str
    filtered: str | None  # a range, like $A$1:$C$9


def sheet_path(number: int) -> str:
    return f"xl/worksheets/sheet{number}.xml"


def frame(tabs: Sequence[Tab]) -> dict[str, str]:
    """By path, the parts that say what the workbook holds."""
    members = [("worksheet", sheet_path(number)) for number in range(1, len(tabs) + 1)]
    members += [("styles", "xl/styles.xml"), ("sharedStrings", "xl/sharedStrings.xml")]
    types = "".join(
        f'<Override PartName="/{path}" '
        f'ContentType="{_TYPES}-officedocument.spreadsheetml.{kind}+xml"/>'
        for kind, path in [("sheet.main", "xl/workbook.xml"), *members]
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPES}-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        '<Override PartName="/docProps/core.xml" '
        f'ContentType="{_TYPES}-package.core-properties+xml"/>{types}</Types>',
        "_rels/.rels": _relationships(
            (f"{_RELATIONS}/officeDocument", "xl/workbook.xml"),
            (f"{_PACKAGE}/relationships/metadata/core-properties", "docProps/core.xml"),
        ),
        "xl/workbook.xml": _workbook(tabs),
        "xl/_rels/workbook.xml.rels": _relationships(
            *((f"{_RELATIONS}/{kind}", path.removeprefix("xl/")) for kind, path in members)
        ),
        "docProps/core.xml": f'<cp:coreProperties xmlns:cp="{_PACKAGE}/metadata/core-properties" '
        'xmlns:dc="http://purl.org/dc/elements/1.1/">'
        "<dc:creator>pmdsl</dc:creator></cp:coreProperties>",
    }


def lookups(styles: Sequence[Style], texts: Iterable[str]) -> dict[str, str]:
    """By path, the parts that cells refer to by number."""
    items = "".join(
        f'<si><t xml:space="preserve">{escape(escaped(text[:_LONGEST_TEXT]), False)}</t></si>'
        for text in texts
    )
    return {
        "xl/styles.xml": _styles(styles),
        "xl/sharedStrings.xml": f'<sst xmlns="{MAIN}">{items}</sst>',
    }


def _relationships(*targets: tuple[str, str]) -> str:
    items = "".join(
        f'<Relationship Id="rId{number}" Type="{kind}" Target="{path}"/>'
        for number, (kind, path) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{items}</Relationships>'


def _workbook(tabs: Sequence[Tab]) -> str:
    sheets = names = ""
    for place, tab in enumerate(tabs):
        title, scope = escaped(tab.title), f'localSheetId="{place}"'
        sheets += f'<sheet name="{escape(title)}" sheetId="{place + 1}" r:id="rId{place + 1}"/>'
        quoted = "'" + escape(title.replace("'", "''"), False) + "'"
        if tab.filtered:
            names += f'<definedName name="_xlnm._FilterDatabase" {scope} hidden="1">'
            names += f"{quoted}!{tab.filtered}</definedName>"
        names += f'<definedName name="_xlnm.Print_Titles" {scope}>{quoted}!$1:$1</definedName>'
    return (
        f'<workbook xmlns="{MAIN}" xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{sheets}</sheets><definedNames>{names}</definedNames></workbook>"
    )


def _styles(styles: Sequence[Style]) -> str:
    codes = dict.fromkeys(style.number_format for style in styles if style.number_format)
    numbers = {code: number for number, code in enumerate(codes, _FIRST_OWN_FORMAT)}
    formats = [f'<numFmt numFmtId="{n}" formatCode="{escape(c)}"/>' for c, n in numbers.items()]
    # Every system has it, or one of the same widths. A wider stand-in would shrink the print.
    font = '<sz val="10"/><name val="Arial"/><family val="2"/>'
    fills = [f'<fill><patternFill patternType="{kind}"/></fill>' for kind in ("none", "gray125")]
    fills += (
        f'<fill><patternFill patternType="solid"><fgColor rgb="00{colour}"/></patternFill></fill>'
        for colour in ("E4E8EC", "FBE0D0")
    )
    cells = [
        f'<xf numFmtId="{numbers.get(style.number_format or "", 0)}" '
        f'fontId="{style.fill == HEADER:d}" fillId="{style.fill}" borderId="0" xfId="0" '
        f'quotePrefix="{style.is_quoted:d}" applyNumberFormat="1" applyFont="1" applyFill="1"'
        + (_WRAPPING if style.wraps else "/>")
        for style in styles
    ]
    lists = {
        "numFmts": formats,
        "fonts": [f"<font>{font}</font>", f"<font><b/>{font}</font>"],
        "fills": fills,
        "borders": ["<border><left/><right/><top/><bottom/><diagonal/></border>"],
        "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
        "cellXfs": cells,
        "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
    }
    body = "".join(
        f'<{tag} count="{len(items)}">{"".join(items)}</{tag}>'
        for tag, items in lists.items()
        if items
    )
    return f'<styleSheet xmlns="{MAIN}">{body}</styleSheet>'
