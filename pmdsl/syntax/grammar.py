"""Loads the Lark grammar, once."""

from functools import cache

from lark import Lark

from pmdsl.resources import data_folder


@cache
def grammar() -> Lark:
    text = (data_folder("grammar") / "pms.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", propagate_positions=True, maybe_placeholders=True)


def terminal_pattern(name: str) -> str:
    return grammar().get_terminal(name).pattern.to_regexp()
