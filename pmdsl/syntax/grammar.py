"""Loads the Lark grammar, once."""

from collections.abc import Callable
from functools import cache
from typing import Any

from lark import Lark, Token, Tree
from lark.parsers.lalr_interactive_parser import InteractiveParser

from pmdsl.base.folders import data_folder, user_cache


class Branch(Tree[Token]):
    """Knows its outer tokens, which costs far less than Lark's `propagate_positions`."""

    ends: tuple[Token, Token] | None = None  # None when it holds no text


_Reduction = Callable[[list[Any]], Branch]


@cache
def grammar() -> Lark:
    text = (data_folder("grammar") / "pms.lark").read_text(encoding="utf-8")
    # Lark checks the saved tables against the text, and builds them again if they do not fit.
    folder = user_cache("grammar")
    saved = str(folder / "pms.tables") if folder else False
    return Lark(text, parser="lalr", tree_class=Branch, maybe_placeholders=True, cache=saved)


def parser_of(text: str) -> InteractiveParser:
    parser = grammar().parse_interactive(text)
    setting = parser.parser_state.parse_conf
    setting.callbacks = {rule: _with_ends(make) for rule, make in setting.callbacks.items()}
    return parser


def _with_ends(make: _Reduction) -> _Reduction:
    def reduce(parts: list[Any]) -> Branch:
        first = last = None
        for part in parts:
            if ends := part.ends if type(part) is Branch else (part, part):
                first, last = ends[0] if first is None else first, ends[1]
        branch = make(parts)
        if first is not None and last is not None:
            branch.ends = first, last
        return branch

    return reduce


def terminal_pattern(name: str) -> str:
    return grammar().get_terminal(name).pattern.to_regexp()
