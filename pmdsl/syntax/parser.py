"""Text to syntax tree. A line that cannot be read is reported and skipped, and parsing goes on."""

import re
from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from lark import Token, UnexpectedInput
from lark.parsers.lalr_analysis import Shift

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, Source, Span
from pmdsl.base.garbage import uncollected
from pmdsl.syntax import ast
from pmdsl.syntax.builder import Builder
from pmdsl.syntax.expectations import syntax_error
from pmdsl.syntax.grammar import Branch, parser_of
from pmdsl.syntax.names import QUOTED, unquote

_COMMENT = re.compile(rf"{QUOTED}|(#.*)")
_WORD = re.compile(rf"{QUOTED}|->|[{{}}()|]|(?:[^\s{{}}()|#-]|-(?!>))+")
_STRUCTURE = re.compile(rf"{QUOTED}|#.*|(?:->|→)[^\S\n]*(?:#.*)?\n|[{{}}\n]")
_DECLARATION = re.compile(
    r"(?i)(?:plant|resource|machine|group|product|order|plan)\s+[^\s:]|calendar\s[^\n#}]*\{"
)


class Parsed(NamedTuple):
    file: ast.File
    diagnostics: tuple[Diagnostic, ...]


@uncollected()
def parse(source: Source) -> Parsed:
    reader = Reader(source)
    tree = reader.read()
    builder = Builder(source)
    body = tuple(builder.build(child) for child in tree.children)
    return Parsed(ast.File(source, body, _comments(source)), tuple(reader.diagnostics))


def _comments(source: Source) -> tuple[ast.Comment, ...]:
    return tuple(
        ast.Comment(Span(source, row, found.start() + 1, row, found.end() + 1), found[1].rstrip())
        for row, line in enumerate(source.lines, 1)
        if "#" in line
        for found in _COMMENT.finditer(line)
        if found[1]
    )


class Reader:
    """Drives Lark's parser token by token, with the error recovery that yacc has."""

    def __init__(self, source: Source, to_be_continued: bool = False) -> None:
        self.diagnostics: list[Diagnostic] = []
        self.statement: list[str] = []
        self.blocks: list[str] = []
        self._stop = len(source.text) if to_be_continued else None
        self._source = source
        self._text = source.text + "\n"
        self._line_starts = [0, *accumulate(len(line) + 1 for line in source.lines)]
        self._parser = parser_of(self._text)
        self._state = self._parser.parser_state
        self._open_braces: list[Token] = []
        self._statement_start: int | None = None
        self._previous: Token | None = None

    def read(self) -> Branch:
        while not self._read_on():
            if len(self.diagnostics) > limits.DIAGNOSTICS:
                self._abandon_statement(len(self._text) - 1, len(self._text) - 1)
                break
        self._close_blocks(len(self._text) - 1)
        tree: Branch = self._parser.feed_eof()
        return tree

    def read_to_end(self) -> frozenset[str]:
        """Returns the terminals that could follow the text."""
        while not self._read_on() and len(self.diagnostics) <= limits.DIAGNOSTICS:
            pass
        return frozenset(name for name in self._parser.choices() if self._is_expected(name))

    def _read_on(self) -> bool:
        """Reads up to the end of the text, or past the next error."""
        try:
            for token in self._parser.lexer_thread.lex(self._state):
                if self._stop is not None and (token.end_pos or 0) > self._stop:
                    if (token.start_pos or 0) < self._stop:
                        self._feed(token)
                    return True
                if not self._accepts(token.type):
                    self._recover(token.start_pos or 0)
                    return False
                self._feed(token)
        except UnexpectedInput as error:
            if self._stop is not None and (error.pos_in_stream or 0) >= self._stop:
                return True
            self._recover(error.pos_in_stream or 0)
            return False
        if self._stop is not None or self._accepts("ERROR"):
            return True
        self._recover(len(self._text) - 1)
        return False

    def _feed(self, token: Token) -> None:
        self._state.feed_token(token)
        previous, self._previous = self._previous, token
        if token.type == "_OPEN_BRACE":
            self._open_braces.append(token)
            self.blocks += self.statement[:1] or [""]
            self._statement_start = None
        elif token.type == "_NEWLINE":
            if not (previous and previous.type in ("_ARROW", "_BAR")):
                self._statement_start = None
        elif token.type == "_CLOSE_BRACE":
            self._open_braces.pop()
            self.blocks.pop()
            self._statement_start = token.start_pos
        elif self._statement_start is None:
            self._statement_start = token.start_pos
        if self._statement_start is None:
            self.statement = []
        elif token.type != "_NEWLINE":
            self.statement.append(token.type)

    def _accepts(self, terminal: str) -> bool:
        """Tries the terminal without a trace. LALR would reduce first, and forget the options."""
        table, stack = self._state.parse_conf.states, self._state.state_stack
        kept = len(stack)
        pushed: list[int] = []
        state = stack[-1]
        while terminal in table[state]:
            action, rule = table[state][terminal]
            if action is Shift:
                return True
            for _ in rule.expansion:
                if pushed:
                    pushed.pop()
                else:
                    kept -= 1
            state = table[pushed[-1] if pushed else stack[kept - 1]][rule.origin.name][1]
            pushed.append(state)
        return False

    def _recover(self, position: int) -> None:
        text = self._text
        if text[position] == "\n" and self._statement_start is None:
            position += len(text[position:-1]) - len(text[position:-1].lstrip())
        start = position if self._statement_start is None else self._statement_start
        if self._open_braces and _DECLARATION.match(text, start):
            self._abandon_statement(start, start)
            self._close_blocks(start)
            self._move_to(start)
            return
        word = _WORD.match(text, position)
        found = word.group() if word else ""
        expected = [name for name in self._parser.choices() if self._is_expected(name)]
        if self._previous and self._previous.type == "_NEWLINE" and not found:
            expected = [name for name in expected if name != "_NEWLINE"]
        span = self._span(position, position + len(found))
        before = text[start:position].strip()
        self.diagnostics.append(syntax_error(span, found, before, expected, self.blocks))
        end = self._end_of_statement(position)
        self._abandon_statement(start, end)
        self._move_to(end)

    def _is_expected(self, symbol: str) -> bool:
        return symbol.isupper() and self._accepts(symbol)

    def _end_of_statement(self, position: int) -> int:
        """The end of the line, or of the block that the line opens."""
        depth = 0
        for mark in _STRUCTURE.finditer(self._text, position):
            if mark.group() == "{":
                depth += 1
            elif mark.group() == "}" and depth:
                depth -= 1
            elif not depth and (mark.group() == "\n" or (mark[0] == "}" and self._open_braces)):
                return mark.start()
        return len(self._text) - 1

    def _abandon_statement(self, start: int, end: int) -> None:
        skipped = [self._text[start:end]]
        if self._previous and self._previous.type == "_CLOSE_BRACE":
            # The block before the mistake is whole, and stays.
            self._feed(self._made_token("_NEWLINE", start))
        while not self._accepts("ERROR"):
            self._state.state_stack.pop()
            dropped = self._state.value_stack.pop()
            if isinstance(dropped, Branch) and dropped.ends and dropped.ends[0].start_pos:
                skipped.append(self._text[dropped.ends[0].start_pos : dropped.ends[1].end_pos])
            elif isinstance(dropped, Token):
                skipped.append(dropped)
        words = frozenset(map(unquote, _WORD.findall(" ".join(skipped))))
        token = self._made_token("ERROR", start)
        token.value = ast.Invalid(self._span(start, end), words)
        self._state.feed_token(token)
        self._statement_start, self._previous = start, token

    def _close_blocks(self, position: int) -> None:
        if self._open_braces:
            brace = self._open_braces[-1]
            opened = (brace.end_pos or 1) - 1
            self.diagnostics.append(
                Diagnostic(
                    Code.UNCLOSED_BLOCK,
                    "this `{` is never closed",
                    self._span(opened, opened + 1),
                    "add a `}` after the last line of the block",
                )
            )
        while self._open_braces:
            self._feed(self._made_token("_CLOSE_BRACE", position))
        self._feed(self._made_token("_NEWLINE", position))

    def _made_token(self, terminal: str, position: int) -> Token:
        line, column = self._place(position)
        return Token(terminal, "", position, line, column, line, column, position)

    def _move_to(self, position: int) -> None:
        lexing = self._parser.lexer_thread.state
        assert lexing is not None
        counter = lexing.line_ctr
        counter.char_pos = position
        counter.line, counter.column = self._place(position)
        counter.line_start_pos = position - counter.column + 1

    def _place(self, position: int) -> tuple[int, int]:
        line = bisect_right(self._line_starts, position)
        return line, position - self._line_starts[line - 1] + 1

    def _span(self, start: int, end: int) -> Span:
        return Span(self._source, *self._place(start), *self._place(end))
