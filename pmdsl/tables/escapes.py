"""A workbook stores a character that XML cannot hold as `_x000D_`, and so must escape that too."""

import re

_UNSAFE = r"\x00-\x08\x0b-\x1f\ufffe\uffff"
# LibreOffice also decodes fewer than four digits.
_TO_ESCAPE = re.compile(rf"[{_UNSAFE}]|_(?=[xX][0-9A-Fa-f]{{1,4}}[_{_UNSAFE}])")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", _whole_characters(text))


def unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    return _whole_characters(_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text))


def _whole_characters(text: str) -> str:
    """Joins pairs of surrogates, and replaces a lone one, as in a file name that is not UTF-8."""
    if text.isascii():
        return text
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
