"""The languages that a model is written in. The command line lists them without loading Jinja."""

from enum import StrEnum


class Target(StrEnum):
    GMPL = "gmpl"
    PYOMO = "pyomo"

    @property
    def suffix(self) -> str:
        return ".mod" if self is Target.GMPL else ".py"
