"""One table for everything: an ERP's export, a row for each job, or jobs by machines."""

from datetime import date, datetime

import pytest

import pmdsl
from pmdsl.base.units import MINUTE
from tests.support import EXAMPLES, cli
from tests.support.tables import as_text, loaded, workbook

pytestmark = pytest.mark.usefixtures("here")
TOP = "Order;Part;Op;Machine;Time each (min);Qty;Status;Qty done"


def flat(*lines, top=TOP, **sheets):
    return as_text(workbook(Export="\n".join([top, *lines]), **sheets))


def test_the_example_is_planned_in_one_command(here):
    export, start = EXAMPLES / "erp-export.csv", ("--starts", "2027-01-04 06:00")
    result = cli("solve", export, *start, "-o", "plan.html", "-o", "plan.csv")
    assert (result.exit_code, result.stderr) == (0, "Wrote plan.html, plan.csv\n")
    assert "PO-2622" in (here / "plan.html").read_text(encoding="utf-8")
    assert "is valid" in cli("verify", export, "plan.csv", *start).stdout
    later = ("--to", "2027-01-05 06:00", "-o", "next.xlsx")
    assert cli("advance", export, "plan.csv", *start, *later).exit_code == 0
    assert pmdsl.load("next.xlsx").starts == datetime(2027, 1, 5, 6)


@pytest.mark.parametrize(
    "text",
    [
        # SAP, in English and in German
        "Order;Material;Operation/Activity;Sequence;Work center;Operation quantity;Setup;Unit;"
        "Machine time;Unit;Base quantity;Basic finish date;System status\n"
        "7;lid;0010;0;saw;20;30;MIN;5;H;100;14.01.2027;CNF PRT REL\n"
        "7;lid;0020;0;mill;20;1;H;10;H;100;14.01.2027;PRT REL",
        "Auftrag;Materialnummer;Vorgang;Arbeitsplatz;Vorgangsmenge;Rüstzeit (min);"
        "Stückzeit (min);Eckendtermin;Systemstatus\n"
        "7;lid;0010;saw;20,0;30;3;14.01.2027;DRUC FREI RÜCK\n"
        "7;lid;0020;mill;20,0;60;6;14.01.2027;DRUC FREI",
        # Odoo
        "Manufacturing Order;Product;Operation;Work Center;Quantity To Produce;Setup Time (min);"
        "Expected Duration (min);Deadline;Status\n"
        "7;lid;Cut;saw;20;30;60;2027-01-14;Finished\n;;Mill;mill;;60;120;;Waiting for another WO",
        # ERPNext
        "ID;Work Order;Production Item;Sequence Id;Workstation;Qty To Manufacture;Setup (min);"
        "Time in mins;Expected Delivery Date;Status\n"
        "JC2;7;lid;2;mill;20;60;120;14-01-2027;Open\nJC1;7;lid;1;saw;20;30;60;14-01-2027;Completed",
        # Dynamics
        "Prod. Order No.;Item No.;Operation No.;Work Center No.;Input Quantity;Setup Time;Run Time;"
        "Unit of Measure;Due Date;Status;Routing Status\n"
        "7;lid;10;saw;20;30;3;MINUTES;1/14/2027;Released;Finished\n"
        "7;lid;20;mill;20;60;6;MINUTES;1/14/2027;Released;Planned",
        "Nº de orden;Código del artículo;Operación;Centro de trabajo;Cantidad;Preparación (min);"
        "Tiempo unitario (min);Fecha entrega;Estado\n"
        "7;lid;10;saw;20;30;3;14/01/2027;Terminada\n7;lid;20;mill;20;60;6;14/01/2027;Pendiente",
        "N° OF;Article;Phase;Poste de charge;Quantité;Temps de réglage (h);Temps unitaire (min);"
        "Date de livraison;Statut\n"
        "7;lid;10;saw;20;0,5;3;14/01/2027;Terminé\n7;lid;20;mill;20;1;6;14/01/2027;À faire",
        "Ordem de produção;Produto;Operação;Máquina;Qtde;Tempo de setup (min);Peças por hora;"
        "Data de entrega;Situação\n"
        "7;lid;10;saw;20;30;20;14/01/2027;Concluída\n7;lid;20;mill;20;60;10;14/01/2027;Pendente",
    ],
    ids=["sap", "sap-de", "odoo", "erpnext", "dynamics", "es", "fr", "pt"],
)
def test_exports(text, here):
    (here / "export.csv").write_text(text, encoding="utf-8")
    plant = loaded("export.csv")
    (order,), (operation,) = plant.orders, plant.operations
    assert (order.name, order.product.name, order.quantity) == ("7", "lid", 20)
    assert plant.moment(order.due).date() == date(2027, 1, 15)
    mill = [machine.name for machine in plant.machines].index("mill")
    assert (operation.step, operation.durations) == (2, {mill: 120 * MINUTE})
    assert operation.setups == {mill: 60 * MINUTE}


def test_statuses_and_pieces_give_the_progress():
    text, warnings = flat(
        "a;lid;10;saw;1;50;Done;50",
        "a;lid;20;mill;2;50;In progress;20",
        "b;lid;10;saw;1;9;;4",
        "b;lid;20;mill;2;9;;",
        "c;lid;20;mill;2;7;Open;0",
    )
    assert "product lid { route saw 1 min each -> mill 2 min each }" in text
    assert "a of lid { quantity 50 done 1 running on mill 30 pieces left }" in text
    assert "b of lid { quantity 9 running on saw 5 pieces left }" in text
    assert "c of lid { quantity 7 done 1 }" in text
    assert not warnings


@pytest.mark.parametrize(
    ("first", "second", "meaning", "said"),
    [
        ("Running;", ";", "running on saw 5 pieces left", "nothing says how much is left"),
        ("Open;", "Running;2", "a of lid { quantity 5 }", "has begun before an earlier one"),
        ("Open;", "Finished;", "lid { route saw 1 min each }", "an earlier one is not"),
        ("Cancelled;", ";", "lid { route mill 2 min each }", ""),
        ("Not done;", ";", "a of lid { quantity 5 }", "the status `Not done` is not known"),
        ("On hold;", ";", "a of lid { quantity 5 }", "is planned like any other"),
    ],
)
def test_odd_statuses(first, second, meaning, said):
    text, warnings = flat(f"a;lid;10;saw;1;5;{first}", f"a;lid;20;mill;2;5;{second}")
    assert (meaning in text, said in warnings, bool(warnings)) == (True, True, bool(said))


def test_a_status_that_the_user_explains():
    path = workbook(Export=f"{TOP}\na;lid;10;saw;1;5;Z9\na;lid;20;mill;2;5;Z1")
    text, warnings = as_text(path, {"Z9": "finished", "Z1": "open"})
    assert ("quantity 5 done 1" in text, warnings) == (True, "")


def test_two_orders_on_one_machine():
    text, warnings = flat("a;lid;10;saw;1;5;PCNF REL;1", "b;lid;10;saw;1;5;Running;2")
    assert text.endswith(
        "a of lid { quantity 5 } order b of lid { quantity 5 running on saw 3 pieces left }"
    )
    assert "Export!G2: warning[W031]" in warnings
    with pytest.raises(pmdsl.InputError, match=r"Export![DG]3: error\[E412\]"):
        flat("a;lid;10;saw;1;5;Running;1", "b;lid;10;saw;1;5;Running;2")


def test_finished_and_cancelled_orders_are_left_out():
    lines = "a;lid;10;saw;1;5;Finished", "b;lid;10;saw;1;5;Cancelled", "c;lid;10;saw;1;5;Open"
    plant = loaded(workbook(Export="\n".join([TOP, *lines])))
    assert ([order.name for order in plant.orders], plant.finished) == (["c"], ("a",))


def test_totals_for_each_order_become_one_product():
    top = "Order;Part;Machine;Run time (h);Qty"
    text, warnings = flat("a;lid;saw;1;30", "b;lid;saw;3;90", top=top)
    assert "product lid { route saw 2 min each } order a of lid" in text
    assert "is read as the time for the whole batch" in warnings
    assert flat("a;lid;saw;1;30", "b;lid;saw;1;90", top=top)[1] == ""


def test_a_time_that_ignores_the_quantity_is_doubted():
    _, warnings = flat("a;lid;saw;1;30", "b;lid;saw;1;90", top="Order;Part;Machine;Time (min);Qty")
    assert '--column "Time (min)=time each"' in warnings


def test_orders_of_a_part_with_routes_of_their_own():
    lines = "a;lid;10;saw;1;5", "b;lid;10;saw;4;5", "c;box;10;saw;1;5"
    setups = "Machine;From;To;Time (min)\nsaw;lid;box;7\nsaw;box;lid;9"
    plant = loaded(workbook(Export="\n".join([TOP, *lines]), Setups=setups))
    a, b, c = (order.product for order in plant.orders)
    between = plant.machines[0].setups.between
    assert (between(a, b), between(b, c), between(c, a)) == (0, 7 * MINUTE, 9 * MINUTE)
    assert [own.shortest / MINUTE for own in plant.operations] == [5, 20, 5]


def test_further_sheets_add_to_it():
    text, warnings = flat(
        "a;10;saw;1",
        "a;20;mill;2",
        top="Order;Op;Machine;Time each (min)",
        Orders="Order;Product;Qty;Due;Due is firm\na;lid;5;2027-01-08;yes\nb;lid;6\nc;;7",
        Machines="Machine;PM every (h);PM takes (h)\nmill;40;2",
        Products="Product;Family\nlid;tin",
    )
    assert "machine mill { maintenance every 40 h takes 2 h } machine saw product lid {" in text
    assert text.endswith(
        "a of lid { quantity 5 due 2027-01-08 firm } order b of lid { quantity 6 }"
    )
    assert "Machines does not list `saw`" in warnings
    assert "has no operations is left out: `c`" in warnings


def test_an_order_has_one_product():
    with pytest.raises(pmdsl.InputError, match=r"Export!B3: .*`a` is of `lid` in another row"):
        flat("a;lid;10;saw;1;5", "a;box;20;saw;1;5")


@pytest.mark.parametrize(
    "top",
    [
        "Job;Machine 1;Time 1 (min);Machine 2;Time 2 (min)",
        "Job;M1;T1 (min);M2;T2 (min)",
        "Job;Op 1 machine;Op 1 time (min);Op 2 machine;Op 2 time (min)",
        "Job;Operation 1;Minutes 1;Operation 2;Minutes 2",
        "Auftrag;1. Maschine;1. Zeit [min];2. Maschine;2. Zeit [min]",
        "Times in minutes\nJob no.;machine_1;duration_1;machine_2;duration_2",
    ],
)
def test_steps_side_by_side(top):
    text, warnings = flat("a;saw;3;mill;4", "b;mill;5;;", top=top)
    assert "a { route saw 3 min -> mill 4 min } product b { route mill 5 min } order a of a" in text
    assert not warnings


@pytest.mark.parametrize(
    "top",
    [
        "Job;saw (min);Press (min);Due;Total",
        "Job / machine (min);saw;Press;Due;Total",
        "Processing times in minutes\n;saw;Press;Due;Total",
    ],
)
def test_jobs_by_machines(top):
    text, warnings = flat("a;3;4;2027-01-08;7", "b;0;5;;5", "Total;3;9;;12", top=top)
    assert "a { route saw 3 min -> Press 4 min } product b { route Press 5 min }" in text
    assert text.endswith("order a of a { due 2027-01-08 } order b of b")
    assert "each job is taken to visit `saw` and `Press`, in this order" in warnings


@pytest.mark.parametrize("corner", ["Machine", "Machine / job", "Work centre"])
def test_machines_by_jobs(corner):
    text, warnings = flat("saw;3;", "mill;4;5", top=f"{corner} (min);a;b")
    assert "a { route saw 3 min -> mill 4 min } product b { route mill 5 min } order a of a" in text
    assert "visit `saw` and `mill`" in warnings


@pytest.mark.parametrize(
    ("routes", "orders", "said"),
    [("Routing_data", "Open_orders_2027", ""), ("Sheet1", "Sheet2", "taken to hold the orders")],
)
def test_sheets_with_other_names(routes, orders, said):
    sheets = {routes: "Part;Machine;Time each (min)\nlid;saw;2", orders: "Order;Part;Qty\na;lid;5"}
    text, warnings = as_text(workbook(**sheets))
    assert text.endswith("product lid { route saw 2 min each } order a of lid { quantity 5 }")
    assert (said in warnings, bool(warnings)) == (True, bool(said))


def test_an_unknown_machine_heading_is_not_taken_for_jobs_by_machines():
    with pytest.raises(pmdsl.InputError, match='--column "Where=machine"'):
        flat("a;saw;3;4", "b;mill;5;6", top="Job;Where;Setup;Time")


def test_a_route_whose_steps_are_headed_order():
    text, _ = as_text(workbook(Routes="Product;Order;Machine;Time (h)\nlid;1;saw;1\nlid;2;mill;2"))
    assert text.endswith("product lid { route saw 1 h -> mill 2 h }")


def test_jobs_that_are_ordered_by_another_sheet():
    text, _ = flat("lid;saw;1", top="Job;Machine;Time (h)", Orders="Order;Product\na;lid")
    assert text.endswith("product lid { route saw 1 h } order a of lid")


def test_the_start_comes_from_the_option(here):
    path = workbook(Export=f"{TOP}\na;lid;10;saw;1;5", Plant="Setting;Value\nStarts;2027-03-01")
    assert pmdsl.load(path).starts == datetime(2027, 3, 1)
    assert pmdsl.load(path, starts="2027-01-04 6:30").starts == datetime(2027, 1, 4, 6, 30)
    before = datetime.now().replace(second=0, microsecond=0)
    assert before <= pmdsl.load(path, starts="now").starts <= datetime.now()
    assert pmdsl.load(path, starts="today").starts.time() == datetime.min.time()
    assert pmdsl.load(EXAMPLES / "first.pms", starts=date(2027, 1, 4)).starts == datetime(
        2027, 1, 4
    )
    assert cli("check", path, "--starts", "04/01/2027").exit_code == 2
