"""The syntax tree. Values keep the text that the user wrote; the checker gives them meaning."""

# ruff: noqa: F403
from pmdsl.syntax.ast.file import *
from pmdsl.syntax.ast.machines import *
from pmdsl.syntax.ast.orders import *
from pmdsl.syntax.ast.plant import *
from pmdsl.syntax.ast.values import *
