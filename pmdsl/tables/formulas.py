"""Keeps a spreadsheet program from running a name in a CSV file as a formula."""

import re

_FORMULA = re.compile(r"'*\s*[-=+@]")


def defused(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def restored(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
