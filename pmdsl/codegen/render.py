"""Prints model data through the Jinja templates."""

from functools import cache
from typing import Literal

import jinja2

from pmdsl.base.diagnostics import printable
from pmdsl.base.folders import data_folder
from pmdsl.base.units import HOUR
from pmdsl.codegen.target import Target

# GMPL refuses a string of more than 100 bytes.
_PIECE_BYTES = 96


def render(model: object, scope: Literal["cycle", "plant"], target: Target) -> str:
    return _environment().get_template(f"{target}/{scope}{target.suffix}.j2").render(model=model)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(data_folder("templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(
        number=_number,
        hours=lambda time: _number(time / HOUR),
        comment=printable,
        quoted=_quoted,
        pieces=_pieces,
        python=repr,
    )
    return environment


def _number(value: float) -> str:
    return f"{float(value):.15g}"


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _pieces(text: str) -> list[str]:
    pieces = [""]
    for character in text:
        if len((pieces[-1] + character).encode()) > _PIECE_BYTES:
            pieces.append("")
        pieces[-1] += character
    return pieces
