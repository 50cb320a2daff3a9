"""The `machine` and `group` blocks."""

from dataclasses import dataclass
from typing import TypeAlias

from pmdsl.syntax.ast.plant import UseCalendar
from pmdsl.syntax.ast.values import (
    Amount,
    Block,
    Duration,
    Held,
    Moment,
    Name,
    Need,
    Node,
    Number,
    Visit,
)


@dataclass(frozen=True)
class Maintenance(Node):
    every: Amount
    takes: Duration
    used: Amount | None = None
    name: Name | None = None
    covers: tuple[Name, ...] = ()
    needs: tuple[Need, ...] = ()


@dataclass(frozen=True)
class DatedMaintenance(Node):
    earliest: Moment | None
    due: Moment
    takes: Duration
    name: Name | None = None
    covers: tuple[Name, ...] = ()
    needs: tuple[Need, ...] = ()


@dataclass(frozen=True)
class Holds(Node):
    count: Number | None  # None for `any`


@dataclass(frozen=True)
class SetupsNeed(Node):
    needs: tuple[Need, ...]


@dataclass(frozen=True)
class WorkNeeds(Node):
    needs: tuple[Need, ...]


@dataclass(frozen=True)
class RunningPm(Node):
    task: Name | None
    left: Duration
    units: tuple[Held, ...] = ()


@dataclass(frozen=True)
class SettingUp(Node):
    visit: Visit
    left: Duration
    units: tuple[Held, ...] = ()


@dataclass(frozen=True)
class Next(Node):
    """A machine's lines of this kind form one list."""

    visits: tuple[Visit, ...]


@dataclass(frozen=True)
class Weight(Node):
    value: Number


@dataclass(frozen=True)
class Last(Node):
    name: Name
    step: Number | None = None


@dataclass(frozen=True)
class Down(Node):
    start: Moment
    end: Moment


@dataclass(frozen=True)
class SetupEntry(Node):
    before: Name
    after: Name
    duration: Duration


@dataclass(frozen=True)
class SetupFrom(Node):
    path: Name
    unit: str | None


@dataclass(frozen=True)
class MatrixRow(Node):
    """Cells are bare text, `-` where nothing is given: a node each would be too slow."""

    label: Name
    cells: tuple[str, ...]
    columns: tuple[int, ...] = ()  # where each cell starts; empty when white space alone tells


@dataclass(frozen=True)
class Matrix(Block[MatrixRow]):
    unit: str | None
    header: tuple[Name, ...]
    corner: Name | None = None  # a label such as `from/to` before the header


MachineItem: TypeAlias = (
    Maintenance
    | DatedMaintenance
    | Weight
    | Last
    | UseCalendar
    | Down
    | SetupEntry
    | SetupFrom
    | Matrix
    | Holds
    | SetupsNeed
    | WorkNeeds
    | RunningPm
    | SettingUp
    | Next
)


@dataclass(frozen=True)
class Machine(Block[MachineItem]):
    name: Name
    title: Name | None


@dataclass(frozen=True)
class Members(Node):
    machines: tuple[Name, ...]


@dataclass(frozen=True)
class Group(Block[Members]):
    name: Name
