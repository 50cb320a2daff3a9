"""The JSON result."""

import json
from dataclasses import fields
from datetime import datetime
from functools import lru_cache
from typing import Any

from pmdsl.base.garbage import uncollected
from pmdsl.base.limits import JSON_FORMAT
from pmdsl.jobs.outcome import Outcome
from pmdsl.jobs.results import Activity, Plan, result_of

_DEPTH_OF_RECORDS = 4


@uncollected()
def content(outcome: Outcome) -> str:
    result, starts = result_of(outcome), outcome.plant.starts
    document = {
        "format": JSON_FORMAT,
        "plant": result.plant,
        **({"starts": starts} if starts else {}),
        "objective": result.objective,
        "best": result.best.name,
        "bound": result.bound,
        "interrupted": outcome.interrupted,
        "notes": list(result.notes),
        "plans": {name: _plan(plan) for name, plan in result.plans.items()},
    }
    return _text(document, 0) + "\n"


def _plan(plan: Plan) -> dict[str, Any]:
    return {key: value for key, value in vars(plan).items() if value is not None and key != "name"}


def _record(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat()
    return {field.name: getattr(value, field.name) for field in fields(value)}


_ENCODER = json.JSONEncoder(default=_record)


@lru_cache(maxsize=2**16, typed=True)
def _name(value: str | int | None) -> str:
    return json.dumps(value)


_moment = lru_cache(2)(datetime.isoformat)  # one activity mostly starts when another ends


def _activity(own: Activity) -> str:
    """Nearly all of a large result, and several times as fast this way as through the encoder."""
    text = (
        f'{{"kind": "{own.kind}", "machine": {_name(own.machine)}, "order": {_name(own.order)}, '
        f'"step": {_name(own.step)}, "start": {own.start!r}, "end": {own.end!r}'
    )
    if own.start_at and own.end_at:
        text += f', "start_at": "{_moment(own.start_at)}", "end_at": "{_moment(own.end_at)}"'
    held = own.resources and [
        f'{{"name": {_name(one.name)}, "unit": {one.unit}}}' for one in own.resources
    ]
    return (
        f'{text}, "lot": {own.lot or "null"}, "task": {_name(own.task)}, '
        f'"resources": [{", ".join(held or ())}]}}'
    )


def _text(value: Any, depth: int) -> str:
    """One record a line, so that the file reads and compares well."""
    if isinstance(value, Activity):
        return _activity(value)
    if depth == _DEPTH_OF_RECORDS or not (value and isinstance(value, dict | tuple)):
        return _ENCODER.encode(value)
    if isinstance(value, dict):
        marks = "{}"
        items = [f"{json.dumps(key)}: {_text(item, depth + 1)}" for key, item in value.items()]
    else:
        marks, items = "[]", [_text(item, depth + 1) for item in value]
    indent = "\n" + "  " * depth
    return f"{marks[0]}{indent}  {f',{indent}  '.join(items)}{indent}{marks[1]}"
