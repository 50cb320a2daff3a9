"""Keeps `setup from` working when a plant is written elsewhere."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from pmdsl.base.reading import Reading
from pmdsl.semantics.scope import SETUP_WORDS
from pmdsl.syntax import ast


def with_paths_from(file: ast.File, path: Path, output: Path) -> ast.File:
    """`path` is where the text stood, and `output` where it will."""
    before, after = path.parent.resolve(), output.parent.resolve()

    def moved(line: ast.SetupFrom) -> list[ast.SetupFrom]:
        if before == after or Path(line.path.text).is_absolute():
            return [line]
        table = _table(line, path)
        text = str(table.parent.resolve() / table.name)
        # On Windows, no relative path leads to another drive.
        if Path(text).drive == after.drive:
            text = os.path.relpath(text, after)
        return [replace(line, path=replace(line.path, text=Path(text).as_posix()))]

    return _with_each(file, moved)


def with_setups_loaded(file: ast.File, path: Path, reading: Reading) -> ast.File:
    from pmdsl.tables.setups import read_setup_file

    products = [node for node in file.body if isinstance(node, ast.Product)]
    families = [line for node in products for line in node.body if isinstance(line, ast.Family)]
    names = [*(node.name.text for node in products), *(f.name.text for f in families), *SETUP_WORDS]
    return _with_each(
        file, lambda line: read_setup_file(_table(line, path), names, line.unit, reading)
    )


def _table(line: ast.SetupFrom, path: Path) -> Path:
    return path.parent / line.path.text.replace("\\", "/")


def _with_each(
    file: ast.File, change: Callable[[ast.SetupFrom], Iterable[ast.MachineItem]]
) -> ast.File:
    def machine(node: ast.Machine) -> ast.Machine:
        lines = (change(line) if isinstance(line, ast.SetupFrom) else [line] for line in node.body)
        return replace(node, body=tuple(line for own in lines for line in own))

    body = (machine(node) if isinstance(node, ast.Machine) else node for node in file.body)
    return replace(file, body=tuple(body))
