"""Schedules job shops with sequence-dependent setups and preventive maintenance.

The names in `__all__` are the public interface. The modules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pmdsl.api import Verdict, advance, compile, load, loads, save, solve, verify
    from pmdsl.base.diagnostics import InputError
    from pmdsl.jobs.results import Activity, Metrics, Plan, Result
    from pmdsl.plant import Plant

__version__ = "0.1.0"
__all__ = [
    "Activity",
    "InputError",
    "Metrics",
    "Plan",
    "Plant",
    "Result",
    "Verdict",
    "advance",
    "compile",
    "load",
    "loads",
    "save",
    "solve",
    "verify",
]

_HOMES = {"InputError": "base.diagnostics", "Plant": "plant", "Verdict": "api"}

if not TYPE_CHECKING:
    # Workers and the language server import this package too, and need none of these.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'pmdsl' has no attribute {name!r}")
        home = _HOMES.get(name, "api" if name.islower() else "jobs.results")
        return getattr(import_module(f"pmdsl.{home}"), name)

    def __dir__():
        return __all__
