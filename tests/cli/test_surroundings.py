"""The real command, with streams, disks and file names as awkward as a user's can be."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from tests.support import EXAMPLES, FORTNIGHT, PMDSL, TOOLSHOP, WITH_PMDSL, cli, needs_posix

pytestmark = needs_posix
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, and any names")

FIRST = EXAMPLES / "first.pms"
KINDS = ["json", "csv", "html", "svg", "xlsx"]
PRINTING = [
    "--version",
    "solve --help",
    "check first.pms",
    "solve first.pms",
    "solve first.pms --format json",
    "evaluate toolshop.pms --format csv",
    "verify first.pms valid.csv",
    "import book.xlsx",
]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for plant in (FIRST, TOOLSHOP):
        shutil.copy(plant, folder)
    cli("init", folder / "book.xlsx")
    cli("solve", FIRST, "-o", folder / "valid.csv")
    (folder / "invalid.csv").write_text("machine,order,start,end\nsaw,gear,0,1\n")
    return folder


@pytest.fixture(autouse=True)
def among_inputs(inputs, here):
    shutil.copytree(inputs, here, dirs_exist_ok=True)


def run(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, before="", **variables):
    command = f"{before}\nexec {shlex.join(PMDSL)} {line}"
    environment = WITH_PMDSL | variables
    return subprocess.run(command, shell=True, stdout=stdout, stderr=stderr, env=environment)


@pytest.fixture
def unread_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@needs_linux
@pytest.mark.parametrize("line", PRINTING)
def test_a_full_standard_output_gets_one_line(line):
    done = run(f"{line} >/dev/full")
    said = b"Cannot write to standard output: no space left on device.\n"
    after_read_back = done.stderr.rpartition(b"\n\n")[2] if "import" in line else done.stderr
    assert (done.returncode, after_read_back) == (1, said)


def test_a_closed_standard_output_costs_no_file():
    done = run("solve first.pms -o plan.json >&-")
    said = b"Wrote plan.json\nCannot write to standard output: it is closed.\n"
    assert (done.returncode, done.stderr) == (1, said)
    assert json.loads(Path("plan.json").read_bytes())["best"] == "dispatched"


@pytest.mark.parametrize("line", ["init new.pms", "compile first.pms -o models", "lsp"])
def test_a_command_that_prints_no_result_needs_no_stream(line):
    assert run(f"{line} <&- >&- 2>&-").returncode == 0


@pytest.mark.parametrize("errors", ["2>&-", pytest.param("2>/dev/full", marks=needs_linux)])
def test_without_standard_error_the_result_still_comes(errors):
    done = run(f"solve toolshop.pms --format json --explain -o plan.csv <&- {errors}")
    cycles = json.loads(done.stdout)["plans"]["initial"]["cycles"]
    assert (done.returncode, {cycle["solver"] for cycle in cycles}) == (0, {"glpk"})
    assert Path("plan.csv").exists()


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("solve first.pms -o plan.csv", 0),
        ("solve first.pms --format json", 0),
        ("verify first.pms valid.csv", 0),
        ("verify first.pms invalid.csv", 1),
        ("check none.pms", 1),
        ("solve --no-such-flag", 2),
        ("--help", 0),
    ],
)
def test_under_a_closed_pipe_the_status_is_the_commands_own(line, status, unread_pipe):
    assert run(line, stdout=unread_pipe, stderr=unread_pipe).returncode == status


def test_a_reader_that_leaves_is_not_worth_a_word(unread_pipe):
    assert run("solve first.pms", stdout=unread_pipe).stderr == b""


@needs_linux
@pytest.mark.parametrize("full", KINDS)
def test_a_full_output_costs_no_other(full):
    Path(f"plan.{full}").symlink_to("/dev/full")
    result = cli("solve", FIRST, *(f"-oplan.{kind}" for kind in KINDS))
    assert result.exit_code == 1
    assert f"plan.{full}: error[E004]: cannot write this file: no space left" in result.stderr
    assert [kind for kind in KINDS if not Path(f"plan.{kind}").is_file()] == [full]
    assert "corrected" in result.stdout


@needs_linux
@pytest.mark.parametrize("line", ["init", "import book.xlsx -o"])
def test_a_full_disk_when_writing_a_plant(line):
    Path("full.pms").symlink_to("/dev/full")
    result = cli(*line.split(), "full.pms", "--force")
    assert (result.exit_code, "free some space" in result.stderr) == (1, True)


@needs_linux
def test_models_that_cannot_be_written_cost_no_other():
    Path("models/initial").mkdir(parents=True)
    for name in ("saw-1.mod", "lathe-1.mod"):
        Path("models/initial", name).symlink_to("/dev/full")
    result = cli("compile", FIRST, "-o", "models")
    assert (result.exit_code, result.stderr.count("error[")) == (1, 1)
    assert "no space left on device (nor 1 more of the" in result.stderr
    assert Path("models/corrected/lathe-2.mod").is_file()


@pytest.mark.parametrize("line", ["solve first.pms -o new.csv", "init new.xlsx", "fmt untidy.pms"])
def test_no_room_for_any_file_not_even_a_temporary_one(line):
    Path("untidy.pms").write_text("machine   saw")
    done = run(line, before="ulimit -f 0", PMDSL_CACHE_DIR="cache")
    assert (done.returncode, b"Traceback" in done.stderr) == (1, False)
    assert Path("untidy.pms").read_text() == "machine   saw"
    assert [*Path().glob(".pmdsl-*"), *Path().glob("new.*")] == []


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_narrow_encoding_loses_none_of_our_symbols(encoding):
    done = run(f"solve {FORTNIGHT} --explain --full", PYTHONIOENCODING=encoding)
    assert (done.returncode, done.stderr) == (0, b"")
    text = done.stdout.decode(encoding)
    assert "= work  ~ setup  # PM  . closed" in text
    assert "?" not in text


@pytest.mark.parametrize(("encoding", "saw"), [("cp1252", "Säge"), ("ascii", "Sage")])
def test_names_that_an_encoding_lacks_keep_their_columns(encoding, saw):
    text = FIRST.read_text(encoding="utf-8").replace("saw", "Säge").replace("lathe", '"旋盤ř"')
    Path("Säge.pms").write_text(text, encoding="utf-8")
    done = run("solve Säge.pms", PYTHONIOENCODING=encoding)
    lanes = [line for line in done.stdout.decode(encoding).splitlines() if line.endswith("|")]
    assert [lane[:7] for lane in lanes[-2:]] == [f"{saw}  |", "????r |"]
    assert b"Set PYTHONIOENCODING=utf-8" in done.stderr
    assert run("check Säge.pms", PYTHONIOENCODING=encoding).stdout.decode(encoding)[:4] == saw
    as_json = run("solve Säge.pms --format json", PYTHONIOENCODING=encoding)
    assert "旋盤ř" in json.loads(as_json.stdout)["plans"]["initial"]["sequences"]


LATIN_1 = os.fsdecode(b"S\xe4ge") if sys.platform == "linux" else ""


@needs_linux
@pytest.mark.parametrize("kind", ["pms", "xlsx"])
def test_a_file_name_that_is_not_utf_8_names_the_plant(kind):
    plant = f"{LATIN_1}.{kind}"
    Path(f"{LATIN_1}.pms").write_text("machine m\nproduct a { route m 1 }")
    Path(LATIN_1).mkdir()
    if kind == "xlsx":
        book = openpyxl.load_workbook("book.xlsx")
        book["Plant"]["B2"] = None  # its name
        book.save(plant)
        assert "Säge" in cli("import", plant).stdout
    outputs = [f"{LATIN_1}/{LATIN_1}.{kind}" for kind in KINDS]
    done = run(f"solve {plant} -o {' -o '.join(outputs)}")
    assert (done.returncode, "Säge" in done.stdout.decode()) == (0, True), done.stderr
    assert json.loads(Path(outputs[0]).read_bytes())["plant"] == "Säge"
    assert "Säge" in Path(outputs[2]).read_text(encoding="utf-8")
    for schedule in (outputs[0], outputs[1], outputs[4]):
        assert cli("verify", plant, schedule).exit_code == 0
    for options in ([], ["--scope", "plant"], ["--scope", "plant", "--target", "pyomo"]):
        assert cli("compile", f"{LATIN_1}.pms", "-o", LATIN_1, *options).exit_code == 0


@needs_linux
def test_every_other_command_takes_such_a_name():
    Path(f"{LATIN_1}.txt").write_text("1 1\n0 5\n")
    assert "Säge" in cli("import", f"{LATIN_1}.txt", "--from", "jobshop").stdout
    for command in ("init", "fmt", "check"):
        assert cli(command, f"{LATIN_1}.pms").exit_code == 0
    assert cli("check", f"no-{LATIN_1}.pms").stderr.startswith("no-S?ge.pms: error[E001]")
    for line in (f"check first.pms {LATIN_1}", f"solve first.pms --objective {LATIN_1}"):
        done = run(line)
        assert (done.returncode, b"Traceback" in done.stderr) == (2, False)
