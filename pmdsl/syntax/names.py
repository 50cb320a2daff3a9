"""Names as they are written, and as they are meant."""

import re
import unicodedata
from functools import cache

from pmdsl.syntax.grammar import terminal_pattern

START = "start"
PM = "pm"
ANY = "*"

QUOTED = r'"(?:[^"\n]|"")*"|[“„][^“”\n]*[“”]'


def unquote(written: str) -> str:
    if len(written) > 1 and written[0] == written[-1] == '"':
        written = written[1:-1].replace('""', '"')
    elif len(written) > 1 and written[0] in "“„" and written[-1] in "“”":
        written = written[1:-1]
    return normalise(written)


def normalise(name: str) -> str:
    """One spelling for names that look the same: composed accents and plain spaces."""
    if name.isascii():
        return name
    return re.sub("[\xa0\u2007\u202f]", " ", unicodedata.normalize("NFC", name))


def quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def spell(name: str) -> str:
    """The name as a file must write it: bare where it can be, else quoted."""
    return name if name[:1] not in '"“„' and _bare().fullmatch(name) else quote(name)


@cache
def _bare() -> re.Pattern[str]:
    return re.compile(terminal_pattern("NAME"))
