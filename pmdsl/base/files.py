"""Reading text as people save it, and writing files without ever leaving half of one."""

import codecs
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from pmdsl.base import limits
from pmdsl.base.codes import Code
from pmdsl.base.diagnostics import Diagnostic, InputError, problem

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise problem(
            Code.UNREADABLE_FILE,
            f"cannot read this file: {reason_of(error)}",
            str(path),
            "check the name and the folder",
        ) from None
    if len(data) > limits.FILE_BYTES:
        raise problem(
            Code.PAST_LIMIT,
            f"the file is larger than the limit of {limits.FILE_BYTES // 2**20} MB",
            str(path),
            "give setups by family, or plan a shorter period",
        )
    return data


def read_text(path: Path, code_page: str | None = None) -> str:
    return decode(read_bytes(path), str(path), code_page)


def decode(data: bytes, name: str, code_page: str | None = None) -> str:
    """The text in `data`, with `\\n` line ends. `code_page` holds unless it is plainly Unicode."""
    for encoding in _likely_encodings(data, code_page):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            # Old DOS programs end a file with Ctrl-Z.
            return unify_line_ends(text).lstrip("\ufeff").removesuffix("\x1a")
    raise problem(
        Code.NOT_TEXT,
        f"this is not a text file in UTF-8, UTF-16 or {code_page or 'Windows-1252'}",
        name,
        "save it as plain text in UTF-8, or name its code page with `--encoding`",
    )


def is_unicode(data: bytes) -> bool:
    with suppress(UnicodeError):
        data.decode(_likely_encodings(data, None)[0])
        return True
    return False


def unify_line_ends(text: str) -> str:
    if "\n" not in text:
        return text.replace("\r", "\n")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _likely_encodings(data: bytes, code_page: str | None) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Without a mark, UTF-16 shows in the zero half of its ASCII characters.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    # Some code pages use only the bytes of ASCII.
    return (
        (code_page, "utf-8") if code_page and data.isascii() else ("utf-8", code_page or "cp1252")
    )


def legible(text: str) -> str:
    """Python keeps a file name's undecodable bytes as surrogates, which no file can hold."""

    def decoded(run: re.Match[str]) -> str:
        with suppress(UnicodeError):
            data = run[0].encode(errors="surrogateescape")
            with suppress(UnicodeError):
                return data.decode()
            return data.decode("cp1252", errors="replace")
        return "\ufffd" * len(run[0])

    return re.sub("[\ud800-\udfff]+", decoded, text)


def check_writable(path: Path) -> None:
    """Raises now what writing would raise after the work is done."""
    folder = path.parent
    try:
        if path.is_dir():
            reason = "it is a folder"
        elif not folder.is_dir():
            reason = f"there is no folder {folder}"
        elif not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            reason = "permission denied"
        else:
            return
    except (OSError, ValueError) as error:
        reason = reason_of(error)
    raise unwritable(path, reason)


def write_atomically(path: Path, content: str | bytes) -> None:
    try:
        _write(path, content)
    except OSError as error:
        raise unwritable(path, reason_of(error)) from None


def _write(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    if os.path.exists(path) and not os.path.isfile(path):
        # A device or a named pipe is written to. Replacing it would destroy it.
        path.write_bytes(data)
    else:
        replace_file(Path(os.path.realpath(path)), data)


def replace_file(target: Path, data: bytes) -> None:
    draft = target.with_name(f".pmdsl-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def check_folder(folder: Path) -> None:
    """Raises now if the folder could not be made or written to."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not os.path.isdir(nearest):
        raise unwritable(folder, f"{nearest} is not a folder")
    if not os.access(nearest, os.W_OK):
        raise unwritable(folder, "permission denied")


def write_folder(folder: Path, texts: Mapping[str, str]) -> None:
    """`texts` are by relative path. Other files stay, and one that fails costs no other."""
    failed: dict[str, list[Path]] = {}
    for name, text in texts.items():
        path = folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            _write(path, text)
        except (OSError, ValueError) as error:
            failed.setdefault(reason_of(error), []).append(path)
    problems: list[Diagnostic] = []
    for reason, (first, *others) in failed.items():
        more = f" (nor {len(others)} more of the {len(texts)})" if others else ""
        problems += unwritable(first, reason + more).diagnostics
    if problems:
        raise InputError(problems)


def is_among(path: Path, others: Iterable[str]) -> bool:
    return os.path.exists(path) and any(os.path.exists(o) and path.samefile(o) for o in others)


def unwritable(path: Path, reason: str) -> InputError:
    is_full = reason.startswith(("no space left", "disk quota", "disc quota"))
    remedy = "free some space" if is_full else "close the program that has the file open"
    message, hint = f"cannot write this file: {reason}", f"choose another place, or {remedy}"
    return problem(Code.UNWRITABLE_FILE, message, str(path), hint)


def reason_of(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
