"""Prints model data through the Jinja templates."""

from functools import cache
from typing import Literal

import jinja2

from pmdsl.base.diagnostics import printable
from pmdsl.base.folders import data_folder
from pmdsl.codegen import data, fingerprint
from pmdsl.codegen.names import RESERVED
from pmdsl.codegen.target import Target


def render(
    model: object, scope: Literal["cycle", "plant"], target: Target, exported: bool = False
) -> str:
    """Only an exported text can be edited, so only it pays for a fingerprint and a recount."""
    template = _environment().get_template(f"{target}/{scope}{target.suffix}.j2")
    return template.render(model=model, exported=exported)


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
    environment.globals.update(fingerprint=fingerprint, RESERVED=RESERVED)
    environment.filters.update(
        number=data.number,
        comment=printable,
        quoted=data.quoted,
        name_pieces=data.name_pieces,
        gmpl_rows=data.gmpl_rows,
        python_value=data.python_value,
        python=repr,
    )
    return environment
