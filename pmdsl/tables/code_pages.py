"""Guesses the code page of text that is not Unicode, by which one spells a single language.

Statistical detectors need sentences, and a table has only a few names beyond ASCII.
"""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from pmdsl.tables.words import section

WESTERN = "cp1252"

# Signs of workshop text, in any language. Inside a word they are a misread letter.
_SIGNS = "°±×÷€£§µ²³¼½¾Øø–—‘’“”„«»…•·®©™ºª№\xa0"
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]*[\x80-\U0010ffff][A-Za-z\x80-\U0010ffff]*")
_SAMPLE_LINES, _SAMPLE_BYTES = 300, 400


class Guess(NamedTuple):
    encoding: str
    sample: str  # a word as it reads
    is_plainly_western: bool


def guess_code_page(files: Iterable[bytes]) -> Guess:
    """Files that were saved together are judged together."""
    lines = [line for data in files for line in data.splitlines() if not line.isascii()]
    fields = (part for line in lines for part in re.split(rb"[\t;,]", line) if not part.isascii())
    sample = [part for part in dict.fromkeys(fields) if len(part) < _SAMPLE_BYTES][:_SAMPLE_LINES]
    best, guess = -1.0, Guess(WESTERN, "", False)
    for encoding, alphabets in section("code pages").items():
        with suppress(UnicodeError):
            words = Counter(_WORD.findall(b" ".join(sample).decode(encoding)))
            fit = max(_fit(words, alphabet) for alphabet in alphabets)
            if fit > best:
                word = max(words, key=len, default="")
                best, guess = fit, Guess(encoding, word, encoding == WESTERN and fit == 1)
    return guess


def _fit(words: Counter[str], alphabet: str) -> float:
    """The share of the words that this alphabet can spell."""
    letters = re.compile(f"(?i)[{alphabet}]+")
    fitting = 0
    for word, count in words.items():
        bare = word.replace("’", "").replace("\xa0", "").strip(_SIGNS)
        is_latin_run = alphabet.startswith("a-z") and re.search(r"[^\x00-\x7f]{4}", bare)
        is_cased = bare[1:] in (bare[1:].lower(), bare[1:].upper()) or bare[:2].isascii()
        if not bare or (letters.fullmatch(bare) and is_cased and not is_latin_run):
            fitting += count
    return fitting / max(1, words.total())
