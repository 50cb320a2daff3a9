"""Checks that every changeover that can occur on a machine has exactly one time."""

from collections.abc import Iterable, Iterator
from itertools import islice

from pmdsl.base.codes import Code
from pmdsl.base.units import show_duration
from pmdsl.plant import Machine, Product, Setups
from pmdsl.plant.setups import ANY
from pmdsl.semantics.findings import Findings, worded
from pmdsl.semantics.setups import SetupSheet
from pmdsl.syntax import ast
from pmdsl.syntax.names import spell

_MOST_NAMED = 5


def check_coverage(
    node: ast.Machine,
    machine: Machine,
    products: Iterable[Product],
    sheet: SetupSheet,
    findings: Findings,
) -> None:
    """`products` has the product of each operation that the machine can do."""
    setups = machine.setups
    if not setups.changes:
        return
    kinds: dict[str, Product] = {}
    repeated = set()
    for product in products:
        kind = setups.kind(product)
        if kind in kinds:
            repeated.add(kind)
        kinds.setdefault(kind, product)
    befores = [*kinds.values(), *([machine.last] if machine.last else [])]
    uncovered = list(islice(_uncovered(setups, befores, kinds), _MOST_NAMED + 1))
    if uncovered:
        pairs = [f"{spell(before)} -> {spell(after)}" for before, after in uncovered]
        named = ", ".join(f"`{pair}`" for pair in pairs[:_MOST_NAMED])
        findings.report(
            Code.UNCOVERED_SETUP,
            node.name.span,
            f"`{machine.name}` has no setup time for {named}"
            + (" and more" if len(pairs) > _MOST_NAMED else ""),
            worded(
                node.name.span,
                f"add `setup {pairs[0]} TIME`, or `setup * -> * TIME` for all the rest",
                "fill in its cell in the matrix, or add a row to Setups; "
                "from `*` to `*` covers all the rest",
            ),
        )
    for index, before in enumerate(befores):
        if _may_conflict(setups, before):
            for kind, after in kinds.items():
                if after is not before or kind in repeated or index == len(kinds):
                    _check_agreement(setups, before, after, sheet, findings)


def _uncovered(
    setups: Setups, befores: list[Product], kinds: dict[str, Product]
) -> Iterator[tuple[str, str]]:
    anywhere = setups.changes.get(ANY, {})
    unreached = {
        kind: after
        for kind, after in kinds.items()
        if not any(label in anywhere for label, _ in after.labels())
    }
    for kind, before in {setups.kind(before): before for before in befores}.items():
        rows = [setups.changes.get(label, {}) for label, _ in before.labels()]
        if any(ANY in row for row in rows):
            continue
        for other in [other for other in unreached if other not in rows[0]]:
            after = unreached[other]
            if before.group != after.group and not setups.matches(before, after):
                yield kind, other


def _may_conflict(setups: Setups, before: Product) -> bool:
    """Equally specific entries come from different rows; `* -> *` alone never ties."""
    rows = (setups.changes.get(label, {}) for label, _ in before.labels() if label != ANY)
    anywhere = setups.changes.get(ANY, {})
    return sum(map(bool, rows)) + (len(anywhere) > (ANY in anywhere)) > 1


def _check_agreement(
    setups: Setups, before: Product, after: Product, sheet: SetupSheet, findings: Findings
) -> None:
    matches = sorted(setups.matches(before, after), reverse=True)
    for other in matches[1:]:
        best = matches[0]
        if other.specificity == best.specificity and other.time != best.time:
            pair = f"{spell(setups.kind(before))} -> {spell(setups.kind(after))}"
            place = sheet.span_of(other.before, other.after).describe()
            findings.report(
                Code.CONFLICTING_SETUPS,
                sheet.span_of(best.before, best.after),
                f"two equally specific entries cover `{pair}`: {show_duration(best.time)} here, "
                f"and {show_duration(other.time)} at {place}",
                worded(
                    sheet.span_of(best.before, best.after),
                    f"settle it with `setup {pair} TIME`",
                    "settle it with a row or a cell that names both",
                ),
            )
