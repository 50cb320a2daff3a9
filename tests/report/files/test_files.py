import csv
import io
import json
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pytest

import pmdsl
from pmdsl.report.files import csv_file, json_file, workbook
from pmdsl.report.page import picture
from tests.report.shops import CREW, ROUTES, replanned, timed
from tests.support import TOOLSHOP, cli

NAMES = ["<script>alert(1)</script>", "=1+1", "[red]", "'@x", "-", "#N/A", "a&b]]>", "_x000D_"]
PLANT = 'plant "=2+2" { starts 2027-01-04 06:00 }\nmachine "+m" "<b>"\n' + "".join(
    f'product "{name}" {{ due 3 \n route "+m" 2 }}\n' for name in NAMES
)


@pytest.fixture
def written(here):
    (here / "plant.pms").write_text(PLANT)
    outputs = [
        part for suffix in ("csv", "json", "xlsx", "svg") for part in ("-o", f"plan.{suffix}")
    ]
    return cli("solve", "plant.pms", "--explain", *outputs)


def test_names_stay_text_in_the_terminal(written):
    assert all(written.stdout.count(name) > 2 for name in NAMES)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_names_come_back_through_verify(written, suffix):
    assert cli("verify", "plant.pms", f"plan.{suffix}").exit_code == 0


def test_no_csv_cell_is_a_formula(written, here):
    rows = list(csv.DictReader((here / "plan.csv").read_text().splitlines()))
    assert {row["machine"] for row in rows} == {"'+m"}
    assert {"'=1+1", "''@x", "[red]"} < {row["order"] for row in rows}


def test_the_workbook(written):
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Summary", "Schedule", "Orders", "PMs", "Machines", "Load"]
    assert {c.data_type for sheet in book for row in sheet for c in row} == {"s", "n", "d"}
    assert {sheet.freeze_panes for sheet in book} == {"A2"}
    schedule = book["Schedule"]
    assert [cell.value for cell in schedule["C"][1:]] == NAMES
    assert schedule["E2"].value == datetime(2027, 1, 4, 6)
    assert schedule.column_dimensions["E"].width > 20


def test_the_picture(written):
    elements = list(ElementTree.parse("plan.svg").iter())
    assert not any(element.tag.endswith("script") for element in elements)
    texts = "\n".join(element.text or "" for element in elements)
    assert all(f"{name}, step 1" in texts for name in NAMES)


def test_the_json_keys(written, here):
    document = json.loads(cli("solve", TOOLSHOP, "--format", "json").stdout)
    heading = {"format": 1, "plant": "Tool shop", "objective": "downtime", "best": "corrected"}
    assert heading.items() <= document.items()
    initial = document["plans"]["initial"]
    assert initial["sequences"]["m1"] == ["n1", "n4", "n6", "n3", "pm", "n2", "n5"]
    activity = {"kind": "operation", "machine": "m1", "order": "n1", "step": 1}
    unused = {"lot": None, "task": None, "resources": []}
    assert initial["activities"][1] == activity | {"start": 1, "end": 11} | unused
    cycle = {"machine": "m1", "cycle": 1, "objective": 57.4, "slack": 2.4}
    assert initial["cycles"][0] == cycle | {"status": "optimal", "solver": "glpk"}
    assert list(initial["metrics"]) == [
        *("makespan", "downtime", "weighted_downtime", "setup", "maintenance", "tardiness"),
        *("late_orders", "pms"),
    ]
    dated = json.loads((here / "plan.json").read_text())["plans"]["initial"]["activities"][0]
    assert (dated["start_at"], dated["end_at"]) == ("2027-01-04T06:00:00", "2027-01-04T08:00:00")


def test_an_output_never_replaces_an_input(here):
    (here / "m.csv").write_text("from,to,time\nstart,a,1\n")
    (here / "plant.pms").write_text('machine m { setup from "m.csv" }\nproduct a { route m 1 }')
    with pytest.raises(pmdsl.InputError, match="will not be overwritten"):
        pmdsl.save(pmdsl.solve("plant.pms"), "m.csv")


def sheets(outcome):
    book = openpyxl.load_workbook(io.BytesIO(workbook.content(outcome)))
    return {sheet.title: list(sheet.values) for sheet in book}


def test_units_tasks_and_lots_in_json_and_csv():
    odd = timed(CREW.replace("fitter", '"=a, ""b"""'))
    activities = json.loads(json_file.content(odd))["plans"]["own"]["activities"]
    (pm,) = (own for own in activities if own["kind"] == "maintenance")
    assert (pm["task"], pm["resources"]) == ("blade", [{"name": '=a, "b"', "unit": 1}])
    rows = csv.DictReader(csv_file.text(odd).splitlines())
    assert {row["resources"] for row in rows} == {"", "setter/1", '"=a, ""b"""/1'}
    plan = json.loads(json_file.content(timed(ROUTES.replace("holds 2", "holds any"))))["plans"][
        "own"
    ]
    assert [own["lot"] for own in plan["activities"]] == [None, 1, 2, 1, 2, None]
    assert (plan["machines"]["oven"]["utilisation"], "changed" in plan) == (None, False)
    assert json.loads(json_file.content(replanned()))["plans"]["own"]["changed"] == 3


def test_the_workbook_of_a_crew():
    book = sheets(timed(CREW))
    assert book["Summary"][1][0] == "A FIRM order is late: b by 1 h."
    pm = dict(zip(*book["PMs"], strict=True))
    wanted = {"Task": "blade", "Meter (pieces)": 80, "Given up (%)": 20, "Who": "fitter/1"}
    assert {key: pm[key] for key in wanted} == pytest.approx(wanted)
    assert book["Resources"][1] == ("setter", 1, 2, 5, 40)
    assert [(row[0], *row[4:7]) for row in book["Work lists"][1:]] == [
        ("setter", "left", "setup", "a"),
        ("setter", "right", "setup", "b"),
        ("fitter", "left", "PM", None),
    ]


def test_the_workbook_says_what_changed():
    book = sheets(replanned())
    assert book["Changed orders"][1:4] == [
        ("a", 4, 2, 5, 3, "became late"),
        ("b", 3, 6, 1, -5, "now on time"),
        ("rush", None, None, 3, None, "new"),
    ]
    assert book["Moved operations"][1] == ("m", "c", 1, "from n", "n", 0, 0)


def test_a_plain_due_date_is_a_date_and_long_reasons_wrap():
    outcome = timed(CREW.replace("2027-01-04 09:00", "2027-01-03"))
    orders = openpyxl.load_workbook(io.BytesIO(workbook.content(outcome)))["Orders"]
    assert (orders["E3"].value, "hh" in orders["E3"].number_format) == (datetime(2027, 1, 3), False)
    assert len(orders["H3"].value) > orders.column_dimensions["H"].width
    assert orders["H3"].alignment.wrap_text
    assert orders.row_dimensions[3].height > 40


def test_batches_in_an_oven_do_not_hide_each_other_in_the_picture():
    bars = ElementTree.fromstring(picture.content(timed(ROUTES))).iterfind(".//{*}rect[{*}title]")
    assert len({bar.get("y") for bar in bars if "step 2" in bar[0].text}) == 2
