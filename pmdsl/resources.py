"""Finds the grammar and the templates, in an installed package or in a checkout."""

from pathlib import Path
from typing import Literal


def data_folder(name: Literal["grammar", "templates"]) -> Path:
    package = Path(__file__).parent
    installed = package / "_data" / name
    return installed if installed.is_dir() else package.parent / name
