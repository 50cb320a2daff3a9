"""Finds the grammar and the templates, and a place to keep what is compiled from them."""

import os
import sys
from pathlib import Path
from typing import Literal

CACHE_VARIABLE = "PMDSL_CACHE_DIR"


def data_folder(name: Literal["grammar", "templates"]) -> Path:
    """In an installed package, or in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "_data" / name
    return installed if installed.is_dir() else package.parent / name


def user_cache(name: str) -> Path | None:
    """A folder in the user's cache, or None if it cannot be written to."""
    if (root := cache_root()) is None:
        return None
    folder = root / name
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def cache_root() -> Path | None:
    """None for a user who has no home."""
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen)
    if base := os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME"):
        return Path(base, "pmdsl")
    try:
        return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "pmdsl"
    except RuntimeError:
        return None
