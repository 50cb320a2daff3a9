import os
import re

import pytest

import pmdsl
from pmdsl.base import limits
from pmdsl.base.files import legible, write_atomically
from tests.support import TOOLSHOP, needs_posix

TEXT = TOOLSHOP.read_text(encoding="utf-8").replace("m1", "Säge")
AS_SAVED = {
    "utf-8 with a mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-be"),
    "windows-1252": TEXT.encode("cp1252"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "tabs": re.sub("  +", "\t", TEXT).encode(),
    "non-breaking spaces": TEXT.replace(" ", "\xa0").encode(),
    "no final newline": TEXT.rstrip().encode(),
    "decimal commas": re.sub(r"(\d)\.(\d)", r"\1,\2", TEXT).encode(),
    "decomposed accents": TEXT.replace("ä", "a\u0308", 1).encode(),
    "capitals": re.sub(r"machine m|route|setup|every| h\b", lambda m: m[0].title(), TEXT)
    .replace("Machine M", "MACHINE m")
    .encode(),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_plant_as_people_save_it(form, here):
    (here / "clean.pms").write_text(TEXT, encoding="utf-8")
    (here / "saved.pms").write_bytes(AS_SAVED[form])
    clean, saved = pmdsl.load("clean.pms"), pmdsl.load("saved.pms")
    assert (saved.machines, saved.operations) == (clean.machines, clean.operations)


@pytest.mark.parametrize(
    ("content", "code"),
    [(None, "E001"), (b"\x89PNG\r\n\x1a\n\x00\x81", "E002"), (limits.FILE_BYTES + 1, "E003")],
)
def test_files_that_are_no_plant(content, code, here):
    if content:
        (here / "plant.pms").write_bytes(b" " * content if isinstance(content, int) else content)
    with pytest.raises(pmdsl.InputError, match=code):
        pmdsl.load("plant.pms")


def test_a_failed_write_keeps_the_old_file(here, monkeypatch):
    def full_disk(*arguments):
        raise OSError(28, "No space left on device")

    (here / "plan.csv").write_text("old")
    monkeypatch.setattr("pathlib.Path.replace", full_disk)
    with pytest.raises(pmdsl.InputError, match="no space left"):
        write_atomically(here / "plan.csv", "new")
    assert [(path.name, path.read_text()) for path in here.iterdir()] == [("plan.csv", "old")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("旋盤", "旋盤"),
        ("S\udce4ge", "Säge"),
        ("S\udcc3\udca4ge", "Säge"),
        ("a\udc81", "a\ufffd"),
        ("a\ud83d", "a\ufffd"),
    ],
    ids=["text", "windows-1252", "utf-8 in an ascii locale", "no letter", "half a pair"],
)
def test_a_file_name_becomes_text(name, text):
    assert legible(name) == text


@needs_posix
def test_a_named_pipe_is_written_to_and_stays(here):
    os.mkfifo("plan.csv")
    reader = os.open("plan.csv", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(here / "plan.csv", "rows")
    assert (os.read(reader, 9), (here / "plan.csv").is_fifo()) == (b"rows", True)
    os.close(reader)
