"""Users' names, made safe for a model's sets and for a file name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from pmdsl.plant import Operation, Plant

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,29}")
_STEM_LENGTH = 48
# The models give these a meaning of their own.
RESERVED = ("start", "pm", "(end)")


def key(name: str, index: int) -> str:
    """The name itself if every solver's file format takes it, else its number."""
    return name if _PLAIN.fullmatch(name) and name not in RESERVED else f"#{index + 1}"


def step_key(order: str, operation: Operation) -> str:
    """No order's key holds the sign, and every reader of LP files takes it."""
    return f"{order}@{operation.step}" + f".{operation.lot}" * bool(operation.lot)


def operation_keys(plant: Plant, operations: Sequence[int]) -> list[str]:
    """The order's key, with the step and the lot where that alone would not tell which."""
    visits = Counter(plant.operations[item].order for item in operations)
    keys = []
    for operation in (plant.operations[item] for item in operations):
        order = key(plant.orders[operation.order].name, operation.order)
        is_alone = visits[operation.order] == 1 and not operation.lot
        keys.append(order if is_alone else step_key(order, operation))
    return keys


def operation_label(plant: Plant, item: int) -> str:
    """What a model prints: the order's name, and a lot as a `plan` writes it."""
    operation, name = plant.operations[item], plant.order_of(item).name
    return f"{name}/{operation.step}:{operation.lot}" if operation.lot else name


def file_stems(names: Iterable[str]) -> list[str]:
    """They differ even on a disk that ignores letter case."""
    stems, taken = [], set()
    for number, name in enumerate(names, 1):
        stem = re.sub(r"^-|[^\w-]", "_", name)[:_STEM_LENGTH]
        folded = unicodedata.normalize("NFKC", stem).casefold()
        stems.append(f"{stem}~{number}" if folded in taken else stem)
        taken.add(folded)
    return stems
