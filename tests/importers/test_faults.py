"""Made-up workbooks, each with one everyday form that was once misread or refused."""

from pathlib import Path

import pytest

import pmdsl
from pmdsl.base.units import MINUTE
from tests.support import cli, solved
from tests.support.tables import as_text, loaded

FAULTS = Path(__file__).with_name("faults")
ROUTES = "route saw 2 min each -> lathe 6 min each } product bush { route lathe 4 min each }"
FIRST = "order A1 of shaft { quantity 100 due 2027-01-05 }"
ORDERS = f"{FIRST} order A2 of bush {{ quantity 50 due 2027-01-14 }}"
CLEAN = f"{ROUTES} {ORDERS}"
MATRIX = "setup in min { shaft bush shaft - 45 bush 30 - }"

# What each is read as, and the code and words of its one warning.
READ = {
    "base": (CLEAN, None),
    "time-per-piece-heading": (CLEAN, None),
    "per-100": ("route saw 0.02 min each -> lathe 0.06 min each", None),
    "rate": (CLEAN, None),
    "mmss-heading": ("route saw 2.5 min each", None),
    "unit-in-format": ("route saw 2.5 h -> mill 45 min -> saw 2 h", None),
    "unit-title": (CLEAN, None),
    "setup-list-title": ("setup * -> * 45 min", None),
    "matrix-footnote": (MATRIX, None),
    "merged-due": ("order A2 of bush { quantity 50 due 2027-01-05 }", None),
    "merged-pm": ("machine lathe { maintenance every 40 h takes 2 h }", None),
    "merged-step": ("saw 2 min each -> (lathe 6 min each | cnc 5 min each)", None),
    "due-week": ("quantity 100 due 2027-01-17", "[W030]: `2` is read as a calendar week"),
    "due-yymmdd": (CLEAN, None),
    "half-converted-dates": ("due 2027-05-01", "day and month may be swapped"),
    "weight-kg": (CLEAN, "[W004]: the column `Weight (kg)` is not read"),
    "amount-eur": (CLEAN, "[W004]: the column `Amount (EUR)` is not read"),
    "blank-qty": ("order A1 of shaft { due", "Orders!C2: warning[W031]: `A1` has no quantity"),
    "hidden-row": (CLEAN, "Orders!A3: warning[W032]: row 3 is hidden"),
    "totals-machines": ("takes 3 h } product shaft", "Machines!A4: warning[W004]: row 4 is taken"),
    "same-sequence": ("route (saw 2 | mill 5) -> weld 1", "they are alternatives"),
    "calendar-unused": (CLEAN, "[W008]"),
    "cp1250": ('Hřídel { route Piła 1.5 -> "Soustruh č.1" 2 }', "read as cp1250"),
    "rate-formula": ("route saw 0.142857142857143 min each", None),
    "rush-priority": ("priority 9", "[W009]"),
    "flat": ("saw 2 min each setup 15 min -> lathe 6 min each setup 45 min } order A1 of", None),
    "setup-column": ("route saw 2 min each setup 30 min -> lathe 6 min each setup 90 min", None),
    "order-qty": (CLEAN, None),
    "run-time": (CLEAN, "[W030]: `Run time (min)` is read as the time for each piece"),
    "product-id": (CLEAN, None),
    "id-and-name": ('machine saw "Band saw" machine lathe "Lathe"', None),
    "op-and-opno": (CLEAN, "the column `Operation` is not read"),
    "german": ("route Säge 2 min each } order 1 of Welle { quantity 5 due 2027-01-14 }", None),
    "spanish": ("machine sierra product eje { route sierra 2 min }", None),
    "day-first": (CLEAN, None),
    "due-2digit": (CLEAN, None),
    "cell-2400": ("open mon-fri 16:00-24:00 open sat 00:00-24:00", None),
    "over24-hmm": ("route saw 1815 min", None),
    "matrix-notes": (MATRIX, None),
    "matrix-x": (MATRIX, None),
    "matrix-unused": ("{ shaft bush shaft 0 45 bush 30 0 }", "no route and no order has `pin`"),
    "extra-product": (f"min each }} {ORDERS}", "no route and no order has `bolt`"),
}
REFUSED = {
    "mm-ss-cell": "Routes!D2: error[E104]: `1:30` could be 1 h 30 min, or 1 min 30 s",
    "uncalculated": "never been calculated\n  hint: open the workbook in a spreadsheet program",
    "due-dd.mm": "Orders!D3: error[E106]: `14.1` could be hours from the start, or a date",
    "no-start": "hint: add `--starts today` or `--starts YYYY-MM-DD`; or add a sheet Plant",
}


def path_of(name):
    return FAULTS / name if (FAULTS / name).is_dir() else FAULTS / f"{name}.xlsx"


def test_every_file_has_its_result():
    assert set(FAULTS.iterdir()) == set(map(path_of, [*READ, *REFUSED, "totals"]))


@pytest.mark.parametrize("name", READ)
def test_what_is_read(name):
    (text, warnings), (meaning, warning) = as_text(path_of(name)), READ[name]
    assert meaning in text
    assert (warning or "") in warnings
    assert warnings.count("warning[") == bool(warning)


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_refused(name):
    with pytest.raises(pmdsl.InputError) as caught:
        pmdsl.load(path_of(name))
    assert REFUSED[name] in str(caught.value)


def test_totals_are_skipped_in_each_table():
    text, warnings = as_text(path_of("totals"))
    assert text.endswith(CLEAN)
    assert warnings.count("is taken for a total") == 2


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("time-per-piece-heading", 1000),
        ("mmss-heading", 60),
        ("rate-formula", 600),
        ("flat", 15 + 200 + 45 + 840),
    ],
)
def test_the_plans(name, minutes):
    """With the orders as they are listed. None needs a PM."""
    metrics = solved(loaded(path_of(name))).plans["initial"].metrics
    assert (metrics.makespan, metrics.pms) == (minutes * MINUTE, 0)


def test_the_read_back_is_in_check_and_import_but_not_in_solve():
    path = path_of("time-per-piece-heading")
    line = "Time (min/pc): time for each piece, in minutes; 2 in row 2 gives 0.33 h for 10 pieces"
    assert line in cli("check", path).stdout
    assert line in cli("import", path).stderr
    assert "time for each piece" not in cli("solve", path).output


def test_solve_shows_the_guesses():
    said = cli("solve", path_of("same-sequence")).stderr
    assert "A guess in Routes: `time` has no unit, so hours are taken" in said
    assert "rows that share one are alternatives" in cli("check", path_of("same-sequence")).stdout
