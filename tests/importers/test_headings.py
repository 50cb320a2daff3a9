"""A heading is understood whole, or it is not read and a message says so."""

from datetime import date, datetime

import pytest

import pmdsl
from pmdsl.base.units import DAY, HOUR, MINUTE
from tests.support import cli
from tests.support.tables import as_text, loaded, warnings_of, workbook

pytestmark = pytest.mark.usefixtures("here")
TEN = "Order;Product;Qty\no1;lid;10"
ROUTE = "Product;Machine;Time (h)\nlid;saw;1"


def minutes_for_ten(routes, **options):
    plant = loaded(workbook(Routes=routes, Orders=TEN), **options)
    return sum(own.shortest + sum(own.setups.values()) for own in plant.operations) / MINUTE


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        ("Time (min)", 3, 3),
        ("Time in minutes", 3, 3),
        ("time_min", 3, 3),
        ("Time / min", 3, 3),
        ("Time each / s", 30, 5),
        ("Time/min/pc", 3, 30),
        ("Minutes", 3, 3),
        ("Duration [h]", 3, 180),
        ("Total time (min)", 3, 3),
        ("Time each (min per batch)", 3, 3),
        ("Expected Duration (mins)", 3, 3),
        ("Time (minutes per piece)", 3, 30),
        ("Time (min / pc.)", 3, 30),
        ("Time (min each)", 3, 30),
        ("Time (each)", 3, 1800),
        ("Time per unit (sec)", 30, 5),
        ("Time/part [s]", 30, 5),
        ("Minutes per piece", 3, 30),
        ("min/pc", 3, 30),
        ("Hrs/ea", 0.5, 300),
        ("Unit run time (min)", 3, 30),
        ("RunTimePerPiece (min)", 3, 30),
        ("Std. time (min/unit)", 3, 30),
        ("Time per 100 (min)", 30, 3),
        ("Time per 100 pcs, min", 30, 3),
        ("Run hrs per 1000", 5, 3),
        ("Time (h/1,000 pcs)", 5, 3),
        ("Time (min/1.000 Stk)", 300, 3),
        ("Hours per hundred", 1, 6),
        ("Time (min for 10 pcs)", 4, 4),
        ("Pieces per hour", 40, 15),
        ("Rate (parts/min)", 4, 2.5),
        ("Output (pcs/hr)", 40, 15),
        ("Speed (pph)", 40, 15),
        ("Time (pcs per hour)", 40, 15),
        ("Rate (1000 pcs/h)", 0.04, 15),
        ("Stückzeit (Sek.)", 30, 5),
        ("Zeit (min/Stk)", 3, 30),
        ("te (min/100 St)", 30, 3),
        ("Bearbeitungszeit in Std.", 3, 180),
        ("Minuten pro Stück", 3, 30),
        ("Leistung (Stk/h)", 40, 15),
        ("Tiempo (min/pieza)", 3, 30),
        ("Tiempo por pieza (minutos)", 3, 30),
        ("Temps unitaire (mn)", 3, 30),
        ("Cadence (pièces/heure)", 40, 15),
        ("Tempo de ciclo (seg)", 30, 5),
        ("Tempo por peça em minutos", 3, 30),
        ("Time (hh:mm)", "01:30", 90),
        ("Time each (m:ss)", "1:30", 15),
        ("Time (min:sec)", "1:30", 1.5),
        ("Time (min)", "0:01:30", 1.5),
        ("Time", "1h 30m", 90),
        ("Time", "1 h 30", 90),
        ("Time", "1h30min", 90),
        ("Time", "2m 30s", 2.5),
        ("Time", "1 Std. 15 Min.", 75),
        ("Time", "PT1H30M", 90),
        ("Time", "45m", 45),
        ("Time (min)", "1.5E+01", 15),
        ("Time", "3 min/pc", 30),
        ("Time", "40 pcs/h", 15),
        ("Time each (h)", "90 s", 15),
        ("Time each (min/100 pcs)", "1 h", 6),
    ],
)
def test_times(heading, cell, minutes):
    routes = [["Product", "Machine", heading], ["lid", "saw", cell]]
    assert minutes_for_ten(routes) == pytest.approx(minutes)


@pytest.mark.parametrize(
    "heading",
    [
        "Time (min/kg)",
        "Time (min/m)",
        "Time (1/100 h)",
        "Time (100 min)",
        "Time (shifts)",
        "Time (weeks)",
        "Time (pcs)",
        "Time (min/h)",
        "Time per pallet (min)",
        "Time each (min/pair)",
        "Cycle time (pcs/shift)",
        "Rate (EUR/h)",
        "Time (%)",
        "Time per hour",
        "Time (h.mm)",
        "Time (mm:ss)",
    ],
)
def test_times_that_are_not_understood(heading):
    with pytest.raises(pmdsl.InputError, match=r"Routes!(C|A)"):
        minutes_for_ten([["Product", "Machine", heading], ["lid", "saw", 3]])


@pytest.mark.parametrize(
    ("routes", "minutes"),
    [
        ("Routing, times in minutes\nProduct;Machine;Time\nlid;saw;3", 3),
        ("Routings (min)\nProduct;Machine;Time\nlid;saw;3", 3),
        ("Unit:;minutes\nProduct;Machine;Time\nlid;saw;3", 3),
        ("Alle Zeiten in Minuten\nArtikel;Maschine;Stückzeit\nlid;saw;3", 30),
        ("Times are minutes per piece\nProduct;Machine;Time\nlid;saw;3", 30),
        ("Times per 100 pieces\nProduct;Machine;Time (min)\nlid;saw;30", 3),
        ("Times in hours\nProduct;Machine;Time (min)\nlid;saw;3", 3),
        ("Product;Machine;Time*\nlid;saw;3\n* in minutes", 3),
        ("Product;Machine;Time\nlid;saw;3\nNote: all times are given in seconds.", 0.05),
        ("Product;Machine;Time;;All times in min\nlid;saw;3", 3),
        ("Product;Machine;Time\n;;min\nlid;saw;3", 3),
        ("Product;Machine;Setup;Time\n;;[h];[min/pc]\nlid;saw;1;3", 90),
        ("Product;Machine;Time;Unit\nlid;saw;3;MIN\nlid;mill;1;H", 63),
        ("Product;Machine;Setup;Unit;Time each;Unit\nlid;saw;1;H;3;MIN", 90),
        (
            "Product;Machine;Setup Time;Run Time;Setup Time Unit of Meas. Code;"
            "Run Time Unit of Meas. Code\nlid;saw;1;3;HOURS;MINUTES",
            90,
        ),
        ("Product;Machine;Base quantity;Time (min)\nlid;saw;100;30", 3),
        ("Setup in hours, run times in min/pc\nProduct;Machine;Setup;Time\nlid;saw;1;3", 90),
        ("Setup and run times in minutes\nProduct;Machine;Setup;Time each\nlid;saw;1;3", 31),
        ("Product;Machine;Time each (min);Total time (h)\nlid;saw;3;0.5", 30),
        ("Product;Machine;Total time;Time (min)\nlid;saw;9;3", 3),
        ("Units: min\nProduct;Machine;Time\nlid;saw;3", 3),
        ("Times in minutes (except PM, in hours)\nProduct;Machine;Time\nlid;saw;3", 3),
        ("Product;Machine;Time\nlid;saw;3\nSource: time study 2026 (minutes)", 3),
        ("Product;Machine;Time\nlid;saw;1\nPage 1 of 2\nProduct;Machine;Time\nlid;mill;2", 180),
        ("Second shift, Line D: plan for 14 days\nProduct;Machine;Time\nlid;saw;3", 180),
        ("Times for the day shift\nProduct;Machine;Time\nlid;saw;3", 180),
    ],
)
def test_units_around_the_table(routes, minutes):
    assert minutes_for_ten(routes) == pytest.approx(minutes)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Plant": "Setting;Value\nTime unit;min"},
        {"Notes": "Made up.\nAll times are in minutes."},
    ],
)
def test_a_unit_for_the_whole_workbook(sheets):
    path = workbook(Routes="Product;Machine;Time\nlid;saw;3", **sheets)
    assert "route saw 3 min" in as_text(path)[0]


def test_a_time_for_each_piece_that_may_be_minutes_and_seconds():
    _, warnings = as_text(workbook(Routes="Product;Machine;Cycle time\nlid;saw;02:30"))
    assert "`02:30` is read as hours and minutes for each piece" in warnings


@pytest.mark.parametrize(
    ("top", "first", "second"),
    [
        ("Weight;Unit", "7;kg", "9;kg"),
        ("Weight", "7 kg", "9 kg"),
        ("Amount;Currency", "7;EUR", "9;EUR"),
        ("Amount", "7.25", "9"),
        ("Firm", "Acme", "Zenith"),
        ("Delivery", "by road", "by air"),
    ],
)
def test_cells_that_belie_their_heading(top, first, second):
    orders = f"Order;Product;{top}\na;lid;{first}\nb;lid;{second}"
    text, warnings = as_text(workbook(Routes=ROUTE, Orders=orders))
    assert text.endswith("order a of lid order b of lid")
    assert f"the column `{top.split(';')[0]}` is not read: it holds" in warnings


@pytest.mark.parametrize(
    "unit", ["1/100 h", "industrial minutes", "centiminutes", "ms", "tenths of an hour"]
)
def test_titles_with_units_that_are_not_known(unit):
    with pytest.raises(pmdsl.InputError, match="row 1 gives a unit that pmdsl does not know"):
        minutes_for_ten(f"Times in {unit}\n{ROUTE.replace(' (h)', '')}")
    with pytest.raises(pmdsl.InputError, match=r"Setups saw!A1: .*not a unit"):
        loaded(workbook(Routes=ROUTE, Setups_saw=f"Times in {unit}\n;lid\nstart;4"))
    assert minutes_for_ten(f"Times in {unit}\n{ROUTE}") == 60


def test_quantities_that_a_title_gives_in_thousands():
    _, warnings = as_text(workbook(Routes=ROUTE, Orders=f"Quantities in thousands\n{TEN}"))
    assert "row 1 speaks of hundreds or thousands" in warnings


def test_a_matrix_with_its_axes_named():
    matrix = "Minutes\n;;To\n;;lid;box\nFrom;lid;;4\n;box;5;"
    text, _ = as_text(workbook(Routes=f"{ROUTE}\nbox;saw;1", Setups_saw=matrix))
    assert "setup in min { lid box lid - 4 box 5 - }" in text


def test_notes_that_disagree():
    with pytest.raises(pmdsl.InputError, match="more than one unit"):
        minutes_for_ten("Times in minutes\nProduct;Machine;Time\nlid;saw;3\nTimes in seconds")


@pytest.mark.parametrize(
    "heading",
    [
        "Weight [t]",
        "Weight (lbs)",
        "Weight kg",
        "Weight (EUR/day)",
        "Amount ($)",
        "Qty (x1000)",
        "Scrap qty",
        "Min qty",
        "Order date",
        "Release qty",
        "Priority date",
    ],
)
def test_columns_that_mean_something_else(heading):
    plant = loaded(workbook(Routes=ROUTE, Orders=f"Order;Product;{heading}\no1;lid;7"))
    (order,) = plant.orders
    assert (order.quantity, order.weight, order.release, order.priority) == (1, 1, 0, None)
    assert f"`{heading}` is not read" in warnings_of(plant)


@pytest.mark.parametrize(
    ("heading", "cells", "days"),
    [
        ("Due", ["02/03/2027", "13/01/2027"], ["2027-03-02", "2027-01-13"]),
        ("Due", ["02/03/2027", "1/13/2027"], ["2027-02-03", "2027-01-13"]),
        ("Due", ["2/3/27", "1/13/27"], ["2027-02-03", "2027-01-13"]),
        ("Due (DD/MM/YYYY)", ["02/03/2027"], ["2027-03-02"]),
        ("Due date MM-DD-YY", ["02-03-27"], ["2027-02-03"]),
        ("Termin (TT.MM.JJJJ)", ["02.03.2027"], ["2027-03-02"]),
        ("Due", [20270302, 20270113], ["2027-03-02", "2027-01-13"]),
        ("Due", ["020327", 130127], ["2027-03-02", "2027-01-13"]),
        ("Due", ["2 März 2027", "Tue, 2 Feb 27"], ["2027-03-02", "2027-02-02"]),
        ("Due", ["2 de marzo de 2027", "March 3rd, 2027"], ["2027-03-02", "2027-03-03"]),
        ("Due", ["2027-W02", "KW 3", "wk 4/2027"], ["2027-01-17", "2027-01-24", "2027-01-31"]),
        ("Due week", [2], ["2027-01-17"]),
        ("Liefertermin KW", [2], ["2027-01-17"]),
    ],
)
def test_dates(heading, cells, days):
    orders = [["Order", "Product", heading], *([f"o{n}", "lid", c] for n, c in enumerate(cells))]
    plant = loaded(workbook(Routes=ROUTE, Orders=orders))
    assert [str(plant.moment(order.due - DAY).date()) for order in plant.orders] == days


@pytest.mark.parametrize(
    ("heading", "cells", "said"),
    [
        ("Due", ["02/03/2027", "04/05/2027"], "error[E106]: `02/03/2027` could be 3 February"),
        ("Due", ["02/03/2027", "13/01/2027", "01/13/2027"], "error[E106]"),
        ("Due date", [2, 3], "error[E106]"),
        ("Due", [5.1, 14.1], "error[E106]"),
        ("Due", ["5/1", "14/1"], "a date with no year"),
        ("Due", [2, 3], "warning[W030]: `2` is read as a time from the plan's start"),
        ("Due", ["02.03.2027"], "warning[W030]: `02.03.2027` is read day first"),
        ("Due", [datetime(2027, 2, 3, 8), "1/13/2027 08:00"], "may be swapped"),
    ],
)
def test_dates_in_doubt(heading, cells, said):
    orders = [["Order", "Product", heading], *([f"o{n}", "lid", c] for n, c in enumerate(cells))]
    assert (
        said in cli("check", workbook(Routes=ROUTE, Orders=orders), "--starts", "2027-01-04").stderr
    )


def test_hours_and_proper_dates_are_in_no_doubt():
    orders = [["Order", "Product", "Release (h)", "Due"], ["a", "lid", 2, date(2027, 2, 3)]]
    plant = loaded(workbook(Routes=ROUTE, Orders=[*orders, ["b", "lid", 5.1, "48 h"]]))
    assert (plant.orders[0].release, plant.orders[1].due, plant.warnings) == (2 * HOUR, 2 * DAY, ())


def test_a_column_settles_its_own_numbers():
    routes = "Product;Machine;Time each (min)\nlid;saw;1,5\nlid;mill;1,250"
    orders = "Order;Product;Qty;Weight\na;lid;1,250;1,5\nb;lid;1,250,000;2,5\nc;lid;20 pcs;"
    text, _ = as_text(workbook(Routes=routes, Orders=orders))
    assert "mill 1.250 min each" in text
    assert "quantity 1250 weight 1.5" in text
    assert "quantity 20 }" in text


@pytest.mark.parametrize(
    "total",
    [
        "Total;;3",
        "Grand total:;;3",
        "lid Total;;3",
        ";Summe;3",
        ";;3",
        "Average;;1.5",
        "Subtotal lid;;3",
    ],
)
def test_totals(total):
    path = workbook(Routes=f"Product;Machine;Time (h)\nlid;saw;1\nlid;mill;2\n{total}")
    text, warnings = as_text(path)
    assert text.endswith("machine saw machine mill product lid { route saw 1 h -> mill 2 h }")
    assert "row 4 is taken for a total" in warnings


@pytest.mark.parametrize("total", ["Total: 1 machine", "Average;5;1", "Total hours;5;1"])
def test_totals_among_machines(total):
    machines = f"Machine;PM every (h);PM takes (h)\nsaw;2;1\nmill;3;1\n{total}"
    assert len(loaded(workbook(Machines=machines, Routes=ROUTE)).machines) == 2


def test_a_machine_that_is_called_total():
    machines = "Machine;PM every (h);PM takes (h)\nsaw;5;1\nTotal;5;1"
    text, warnings = as_text(workbook(Machines=machines, Routes=f"{ROUTE}\nlid;Total;2"))
    assert ("saw 1 h -> Total 2 h" in text, warnings) == (True, "")


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        ("06:30;06:30", 120),
        ("22:00;22:00", 120),
        ("00:00;00:00", 120),
        ("06:30-06:30;", 120),
        ("6 am;2 pm", 40),
        ("06:00-10:00, 11:00-15:00;", 40),
        ("6h00;14h00", 40),
    ],
)
@pytest.mark.parametrize("days", ["mon-fri", "Mo–Fr", "lunes a viernes"])
def test_shifts(days, cells, hours):
    machines, calendars = "Machine;Calendar\nsaw;c", f"Calendar;Days;From;To\nc;{days};{cells}"
    plant = loaded(workbook(Machines=machines, Routes=ROUTE, Calendars=calendars))
    assert plant.machines[0].calendar.open_between(0, 7 * DAY) == hours * HOUR


UNKNOWN = "Artnr;Kostenstelle;VGW02 (min)\nlid;saw;3"
MEANINGS = {"artnr": "product", "Kostenstelle": "machine", "VGW02": "time each"}


def test_headings_that_the_user_explains():
    assert minutes_for_ten(UNKNOWN, columns=MEANINGS) == 30
    assert minutes_for_ten(UNKNOWN, columns=MEANINGS | {"VGW02": "time (s/pc)"}) == 0.5
    table = [["Heading", "Field"], *map(list, MEANINGS.items())]
    path = workbook(Routes=UNKNOWN, Orders=TEN, Columns=table)
    assert as_text(path)[0].count("route saw 3 min each") == 1
    assert "route saw 3 min }" in " ".join(
        cli("import", path, "--column", "VGW02=time").stdout.split()
    )


def test_the_error_shows_the_likely_option():
    said = cli("check", workbook(Routes="Part;Mach.;Time\nlid;saw;3")).stderr
    assert "no column is headed `machine`" in said
    assert '--column "Mach.=machine"; or head a column `machine`, `resource`, `work centre`' in said
    said = cli("check", workbook(Routes="Part;Machine;Who;VGW02\nlid;saw;Al;3")).stderr
    assert '--column "VGW02=time"' in said


@pytest.mark.parametrize(
    ("option", "status", "said"),
    [
        ("Qty=quantty", 1, "error[E604]"),
        ("Qtty=quantity", 0, "has a column `Qtty`"),
        ("Qty", 2, "HEADING=FIELD"),
        ("Qty=ignore", 0, ""),
    ],
)
def test_mistakes_in_the_option(option, status, said):
    result = cli("check", workbook(Routes=ROUTE, Orders=TEN), "--column", option)
    assert (result.exit_code, said in result.stderr, bool(result.stderr)) == (
        status,
        True,
        bool(said),
    )
