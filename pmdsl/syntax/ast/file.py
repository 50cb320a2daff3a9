"""A whole file."""

from dataclasses import dataclass
from typing import TypeAlias

from pmdsl.base.diagnostics import Source
from pmdsl.syntax.ast.machines import Group, Machine
from pmdsl.syntax.ast.orders import Order, Plan, Product
from pmdsl.syntax.ast.plant import Calendar, Plant, Resource
from pmdsl.syntax.ast.values import Comment, Invalid

Declaration: TypeAlias = Plant | Calendar | Resource | Machine | Group | Product | Order | Plan


@dataclass(frozen=True)
class File:
    source: Source
    body: tuple[Declaration | Invalid, ...]
    comments: tuple[Comment, ...] = ()
