import re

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


LABEL = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
JOB_SHOP = "2 2 840612802 2147483647 9 8\nTimes\n 3 4\n 5 6\nMachines\n 2 1\n 1 2\n"
FLOW_SHOP = "number of jobs, number of machines :\n{} 2 87 9 8\nprocessing times :\n{}\n"


@pytest.mark.parametrize(
    ("text", "options", "routes"),
    [
        (LABEL + JOB_SHOP, (), ["m2 3 -> m1 4", "m1 5 -> m2 6"]),
        ("1 3\n7 8 9\n2 0 1\n", (), ["m2 7 -> m0 8 -> m1 9"]),
        (LABEL + JOB_SHOP + LABEL + "1 1\n7\n1\n", ("--instance", 2), ["m1 7"]),
        (FLOW_SHOP.format(3, "1 2 3\n4 5 6"), (), ["m1 1 -> m2 4", "m1 2 -> m2 5", "m1 3 -> m2 6"]),
        (FLOW_SHOP.format(2, "1 2\n4 5") * 2, (), ["m1 1 -> m2 4", "m1 2 -> m2 5"]),
    ],
)
def test_taillard(text, options, routes, here):
    (here / "tai.txt").write_text(text)
    result = cli("import", "tai.txt", "--from", "taillard", *options)
    assert re.findall("route (.*) }", result.stdout) == routes
    assert ("holds 2 instances" in result.stderr) == (text.count("jobs") > 1 and not options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JOB_SHOP.removesuffix(" 1 2\n"), "needs 4 lines of numbers, and has 3"),
        (JOB_SHOP.replace(" 2 1", " 3 1"), "tai.txt:6:2"),
        (JOB_SHOP.replace("5 6", "5 6 7"), "should end after 2 numbers"),
        ("Times\n", "is empty"),
    ],
)
def test_broken_taillard(text, message, here):
    (here / "tai.txt").write_text(text)
    result = cli("import", "tai.txt", "--from", "taillard")
    assert (result.exit_code, message in result.stderr) == (1, True)
