"""Loads the Lark grammar, once."""

from functools import cache

from lark import Lark

from pmdsl.base.folders import data_folder, user_cache


@cache
def grammar() -> Lark:
    text = (data_folder("grammar") / "pms.lark").read_text(encoding="utf-8")
    # Lark checks the saved tables against the text, and builds them again if they do not fit.
    folder = user_cache("grammar")
    saved = str(folder / "pms.tables") if folder else False
    return Lark(text, parser="lalr", propagate_positions=True, maybe_placeholders=True, cache=saved)


def terminal_pattern(name: str) -> str:
    return grammar().get_terminal(name).pattern.to_regexp()
