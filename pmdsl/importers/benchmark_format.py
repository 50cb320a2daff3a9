"""The public formats that `import` reads. The command line lists them without loading Lark."""

from enum import StrEnum


class BenchmarkFormat(StrEnum):
    JOBSHOP = "jobshop"
    FJS = "fjs"
    TAILLARD = "taillard"
