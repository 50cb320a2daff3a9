"""Users' names, made safe for a model's sets and for a file name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from pmdsl.plant import Plant

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,29}")
_STEM_LENGTH = 48


def key(name: str, index: int) -> str:
    """The name itself if every solver's file format takes it, else its number."""
    return name if _PLAIN.fullmatch(name) else f"#{index + 1}"


def operation_keys(plant: Plant, operations: Sequence[int]) -> list[str]:
    """The order's key, with the step if the order has several of these operations."""
    visits = Counter(plant.operations[item].order for item in operations)
    return [
        key(plant.orders[o.order].name, o.order) + (f"/{o.step}" if visits[o.order] > 1 else "")
        for o in (plant.operations[item] for item in operations)
    ]


def file_stems(names: Iterable[str]) -> list[str]:
    """They differ even on a disk that ignores letter case."""
    stems, taken = [], set()
    for number, name in enumerate(names, 1):
        stem = re.sub(r"^-|[^\w-]", "_", name)[:_STEM_LENGTH]
        folded = unicodedata.normalize("NFKC", stem).casefold()
        stems.append(f"{stem}~{number}" if folded in taken else stem)
        taken.add(folded)
    return stems
