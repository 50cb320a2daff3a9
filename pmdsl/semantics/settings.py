"""Checks the `plant` block."""

from dataclasses import dataclass
from fractions import Fraction

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.plant import Exponents, Objective
from pmdsl.semantics.scope import check_text, closest, listing
from pmdsl.semantics.values import Values
from pmdsl.syntax import ast


@dataclass(frozen=True)
class Settings:
    name: str | None
    objective: Objective | None
    setups_ahead: bool
    priorities_descending: bool
    exponents: Exponents
    pm_penalty: Fraction
    calendar: ast.Name | None


def check_settings(file: ast.File, values: Values) -> Settings:
    """Also tells `values` when the plan starts."""
    findings = values.findings
    plant = findings.single(file.body, ast.Plant, "plant")
    body = plant.body if plant else ()
    if plant and plant.name:
        check_text(plant.name, findings)
    if starts := findings.single(body, ast.Starts, "starts"):
        values.starts = values.date(starts.date)
    unread = (item for item in (*file.body, *body) if isinstance(item, ast.Invalid))
    values.start_is_reported = bool(starts) or any("starts" in item.words for item in unread)

    minimize = findings.single(body, ast.Minimize, "minimize")
    mode = findings.single(body, ast.SetupsMode, "setups")
    priorities = findings.single(body, ast.Priorities, "priorities")
    calendar = findings.single(body, ast.UseCalendar, "calendar")
    penalty = findings.single(body, ast.PmPenalty, "pm penalty")
    pm_penalty = (
        values.amount(penalty.value, "the PM penalty", limits.PM_PENALTY) if penalty else None
    )
    return Settings(
        name=plant.name.text if plant and plant.name else None,
        objective=_objective(minimize.objective, values) if minimize else None,
        setups_ahead=bool(mode and mode.ahead),
        priorities_descending=bool(priorities and priorities.descending),
        exponents=_exponents(findings.single(body, ast.Correction, "correction"), values),
        pm_penalty=Fraction(100) if pm_penalty is None else pm_penalty,
        calendar=calendar.name if calendar else None,
    )


def _objective(name: ast.Name, values: Values) -> Objective | None:
    try:
        return Objective(name.text.lower().replace("_", "-"))
    except ValueError:
        close = closest(name.text, list(Objective))
        hint = f"did you mean `{close}`?" if close else f"use {listing(Objective, 'or')}"
        message = f"unknown objective `{name.text[: limits.NAME_LENGTH]}`"
        values.findings.report(Code.UNKNOWN_NAME, name.span, message, hint)
        return None


def _exponents(correction: ast.Correction | None, values: Values) -> Exponents:
    given = {}
    for factor in Exponents._fields if correction else ():
        assert correction
        nodes = [node for node in correction.exponents if node.factor == factor]
        if node := values.findings.single(nodes, ast.Exponent, factor):
            given[factor] = values.amount(node.value, "an exponent", limits.EXPONENT) or Fraction()
    return Exponents(**given)
