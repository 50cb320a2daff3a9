"""What may come next at a place in a half-written text."""

from typing import NamedTuple

from pmdsl.base.diagnostics import Source
from pmdsl.syntax.expectations import keywords_among
from pmdsl.syntax.parser import Reader


class Prediction(NamedTuple):
    keywords: list[str]
    terminals: frozenset[str]
    statement: list[str]  # the terminals of the statement so far
    blocks: list[str]  # the first terminal of each open block, outermost first


def predict(before: str) -> Prediction:
    """`before` is the text up to the word that is being typed."""
    reader = Reader(Source("", before), to_be_continued=True)
    terminals = reader.read_to_end()
    return Prediction(keywords_among(terminals), terminals, reader.statement, reader.blocks)
