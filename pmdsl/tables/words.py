"""The words that tables are written in. They are data, in `vocabulary/`."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from unicodedata import combining, normalize

_TOKEN = re.compile(
    r"\b(?:h{1,3}:m{1,2}(?::s{1,2})?|m{1,3}:s{1,2})\b|[0-9]+(?:[.,' ][0-9]{3}\b)*(?:[.,][0-9]+)?"
    r"|[^\W\d_]+|[/$€£¥%#]"
)
_MINUTES = re.compile(r"\b(?:h|hrs?|hours|std):(?:mins?|minutes)\b")
_SECONDS = re.compile(r"\b(?:mins?|minutes):(?:s|ss|se[ckg]s?|seconds)\b")


@cache
def _vocabulary() -> dict[str, dict[str, list[str]]]:
    sections: dict[str, dict[str, list[str]]] = {}
    for file in files(__package__).joinpath("vocabulary").iterdir():
        if file.name.endswith(".toml"):
            for name, entries in tomllib.loads(file.read_text(encoding="utf-8")).items():
                sections[name] = {k: re.split(r",\s*", v.strip()) for k, v in entries.items()}
    return sections


def section(name: str) -> Mapping[str, Sequence[str]]:
    """By meaning, the ways to write it."""
    return _vocabulary()[name]


@cache
def meanings(name: str) -> Mapping[str, str]:
    """By plain word, its meaning. The first that a section gives it holds."""
    entries = reversed(list(section(name).items()))
    return {plain(word) or word: meaning for meaning, words in entries for word in words}


def folded(text: str) -> str:
    """Without letter case or accents."""
    if text.isascii():
        return text.lower()
    return "".join(sign for sign in normalize("NFKD", text.casefold()) if not combining(sign))


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """Without letter case, accents, spacing or signs."""
    return re.sub(r"[\W_]+", "", folded(text))


def tokens(text: str) -> list[str]:
    """Its words, numbers, and the signs that carry meaning. `RunTime` is two words."""
    text = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))
    if ":" in text:
        text = _SECONDS.sub("mm:ss", _MINUTES.sub("h:mm", text))
    return _TOKEN.findall(text)


def role(token: str) -> str | None:
    """What a word does in a heading or a title."""
    return meanings("words").get(token)
