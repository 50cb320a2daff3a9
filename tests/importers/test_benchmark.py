import pytest

import pmdsl
from pmdsl.base.units import HOUR
from tests.support import cli


@pytest.mark.parametrize(
    ("kind", "text", "durations"),
    [
        (
            "jobshop",
            "# note\n2 2\n0 3 1 0\n1 4 1 2 0 1\n",
            [{0: 3}, {1: 0}, {1: 4}, {1: 2}, {0: 1}],
        ),
        ("fjs", "2 2 1.5\n2 2 1 3 2 4 1 2 5\n1 1 1 6\n", [{0: 3, 1: 4}, {1: 5}, {0: 6}]),
    ],
)
def test_public_formats(kind, text, durations, here):
    (here / "case.txt").write_text(text)
    assert cli("import", "case.txt", "--from", kind, "-o", "case.pms").exit_code == 0
    operations = pmdsl.load("case.pms").operations
    assert [{m: t / HOUR for m, t in o.durations.items()} for o in operations] == durations


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n0 3\n", "announces 2 jobs"),
        ("1 2\n2 3\n", "case.txt:2:1"),
        ("1 2\n0\n", "a duration"),
    ],
)
def test_broken_instances(text, message, here):
    (here / "case.txt").write_text(text)
    result = cli("import", "case.txt", "--from", "jobshop")
    assert (result.exit_code, message in result.stderr) == (1, True)
