"""Standard streams that never raise, so that a command finishes whatever becomes of its output."""

import codecs
import errno
import io
import os
import sys
import time
import unicodedata
from typing import Any, TextIO

from pmdsl.base.diagnostics import display_width
from pmdsl.base.files import reason_of

_ERRORS = "pmdsl-nearest"
_LOOKALIKES = {
    sign: plain
    for plain, signs in {
        "-": "‐‑‒–—−─",
        "'": "‘’",
        '"': "“”„",
        "x": "×",
        "/": "÷",
        ".": "·",
        "|": "│",
        "->": "→",
        "<=": "≤",
        ">=": "≥",
    }.items()
    for sign in signs
}
# Windows reports a pipe without a reader as an invalid argument.
_READER_LEFT = {errno.EPIPE, errno.ECONNRESET} | ({errno.EINVAL} if os.name == "nt" else set())


class Streams:
    """Takes the place of `sys.stdout` and `sys.stderr`."""

    def __init__(self) -> None:
        self._respelled = False
        codecs.register_error(_ERRORS, self._nearest)
        # A closed stream's number would go to the next file that is opened.
        while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
            os.set_inheritable(spare, True)
        os.close(spare)
        sys.stdin = sys.stdin or io.TextIOWrapper(io.BufferedReader(io.FileIO(0, closefd=False)))
        self._output = _Outlet(sys.stdout, 1)
        sys.stdout = _text(self._output, sys.stdout)
        sys.stderr = _text(_Outlet(sys.stderr, 2), sys.stderr)

    def finish(self) -> bool:
        """Says what went wrong. False if output was lost; a reader such as `head` may leave."""
        if not sys.stdout.closed:
            sys.stdout.flush()
        failure = self._output.failure
        if failure and failure.errno not in _READER_LEFT:
            print(f"Cannot write to standard output: {reason_of(failure)}.", file=sys.stderr)
            return False
        if self._respelled:
            advice = "Set PYTHONIOENCODING=utf-8 to see them."
            print(f"Some letters are missing from {sys.stderr.encoding}. {advice}", file=sys.stderr)
        return True

    def _nearest(self, error: UnicodeError) -> tuple[str, int]:
        """A letter loses its accent or becomes `?`, and keeps its width, so that columns align."""
        assert isinstance(error, UnicodeEncodeError)
        character = error.object[error.start]
        plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        if character.isalpha():
            self._respelled = True
        if character in _LOOKALIKES:
            plain = _LOOKALIKES[character]
        elif not plain or character.isnumeric():  # ½ is not 12
            plain = "?" * display_width(character)
        return plain, error.start + 1


class _Outlet(io.RawIOBase):
    """Keeps the first failure, and drops all that follows it."""

    def __init__(self, stream: TextIO | None, number: int) -> None:
        self.failure: OSError | None = None
        self._number = number
        self._raw: Any = stream and getattr(stream.buffer, "raw", stream.buffer)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._number

    def isatty(self) -> bool:
        return bool(self._raw and self._raw.isatty())

    def write(self, data: Any) -> int:
        if self._raw is None:
            self.failure = OSError(errno.EBADF, "it is closed")
        while self.failure is None:
            try:
                if (written := self._raw.write(data)) is not None:
                    return int(written)
                time.sleep(0.01)  # the pipe is full, and was set not to block
            except OSError as error:
                self.failure = error
        return len(data)


def _text(outlet: _Outlet, original: TextIO | None) -> TextIO:
    encoding = original.encoding if original else "utf-8"
    return io.TextIOWrapper(io.BufferedWriter(outlet), encoding, _ERRORS, line_buffering=True)
