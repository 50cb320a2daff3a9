"""The HTML report, in a real browser."""

import re
import shutil

import pytest

from pmdsl.report.outputs import write_output
from tests.report.shops import CREW, ROUTES, replanned, timed

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed (Debian: chromium)")

SCRIPT = "</script><script>document.title=1</script>"
PLANT = f"""plant "<img src=x onerror=alert(1)>" {{ starts 2027-03-26 06:00 \n calendar days }}
calendar days {{ open mon-fri 06:00-10:00, 10:00-14:00 }}
machine saw "<b>Saw</b>" {{ maintenance every 7 takes 1 \n setup * -> * 1 }}
machine mill {{ down 2027-03-26 06:00 to 2027-03-26 09:00 }}
product gear {{ family steel \n due 2027-03-26 \n route saw 4 -> mill 3 }}
product "{SCRIPT}" {{ family brass \n due 2027-03-30 \n route saw 2 -> mill 2 }}
product "[red]" {{ family brass2 \n route saw 3 }}
plan mine {{
  saw: "[red]" "{SCRIPT}" pm gear
  mill: "{SCRIPT}" gear
}}
plan worse {{
  saw: "[red]" pm "{SCRIPT}" pm gear
  mill: "{SCRIPT}" gear
}}"""


@pytest.fixture(scope="module")
def tab():
    """In a zone whose clocks change during the plan, which must not shift its times."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)
        yield browser.new_page(offline=True, timezone_id="Europe/Berlin")


@pytest.fixture
def opened(tab, tmp_path):
    path, troubles, requests = tmp_path / "plan.html", [], set()
    listeners = {
        "pageerror": lambda error: troubles.append(error),
        "console": lambda message: troubles.append(message.text),
        "request": lambda request: requests.add(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_page(outcome, width=1280):
        write_output(path, outcome)
        tab.set_viewport_size({"width": width, "height": 900})
        tab.goto(path.as_uri())
        return tab

    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert (troubles, requests) == ([], {path.as_uri()})


@pytest.fixture
def page(opened):
    return opened(timed(PLANT))


def boxes(page, layer):
    """The left edge and the width of each box that the chart has in a layer."""
    paths = page.eval_on_selector_all(f"#chart path.{layer}", "all => all.map(p => p.outerHTML)")
    found = re.findall(r"M([\d.]+) [-\d.]+h([\d.]+)v", "".join(paths))
    return sorted((float(left), float(width)) for left, width in found)


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def rows(page, selector):
    return [row.strip().split("\t") for row in page.locator(f"{selector} tr").all_inner_texts()]


def point_at(page, label):
    box = page.locator("#chart .label", has_text=label).first.bounding_box()
    return box["x"] + 3, box["y"] + 5


def test_names_stay_text(page):
    assert page.title() == "<img src=x onerror=alert(1)>: plan"
    assert SCRIPT in page.text_content("#dispatch-list")
    assert "saw (<b>Saw</b>)" in page.text_content("#answer")
    assert page.locator("img").count() == 0


def test_it_opens_on_the_answer(page):
    answer = " ".join(page.inner_text("#answer").split())
    assert answer.startswith("1 of 2 orders with a due date is on time.")
    assert "1 late order gear due Fri 26 Mar 2.5 days" in answer
    assert "saw takes 1 h Fri 26 Mar 12:00" in answer
    assert "Recommended" not in answer


def test_everything_is_on_the_chart(page):
    layers = ("work", "late", "setup", "pm", "outage", "closed")
    assert [len(boxes(page, layer)) for layer in layers] == [5, 2, 1, 1, 1, 2]
    assert {"gear!", "[red]", "PM"} < set(texts(page, "#chart .label"))


def test_closed_hours_are_folded_until_asked_for(page):
    def weekend_in_hours():
        return boxes(page, "closed")[0][1] / boxes(page, "pm")[0][1]

    assert weekend_in_hours() == pytest.approx(1, rel=0.02)
    page.uncheck("#fold")
    assert weekend_in_hours() == pytest.approx(64, rel=0.02)


def test_colours_and_their_legend(page):
    assert texts(page, "#colours button") == ["brass", "brass2", "steel"]
    page.click("#colours >> text=steel")
    assert len(boxes(page, "work:not(.dim)")) == 2
    page.select_option("#colouring", "lateness")
    assert texts(page, "#colours button") == ["late", "a day or more to spare", "no due date"]
    assert page.locator("#chart path.work").count() == 3


def test_days_and_zoom(page):
    before = boxes(page, "pm")[0][1]
    page.click("#zoom-in")
    assert boxes(page, "pm")[0][1] == pytest.approx(2 * before, rel=0.02)
    page.click("#periods >> text=All")
    page.click("#periods >> text=Day")
    assert texts(page, "#chart .axis .main") == ["Fri 26 Mar"]
    page.click("#later")
    assert texts(page, "#chart .axis .main") == ["Mon 29 Mar"]
    assert not boxes(page, "pm")


def test_details_by_mouse_and_by_keyboard(page):
    page.mouse.move(*point_at(page, "gear!"))
    assert "Fri 26 Mar 13:00 to Mon 29 Mar 09:00" in page.inner_text("#details")
    page.mouse.move(0, 0)
    page.focus("#scroller")
    for key in ("ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    assert page.inner_text("#details").startswith(f"Setup for {SCRIPT}")
    for key in ("ArrowDown", "End", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("#route h3") == "gear"


def test_an_order_is_followed_into_the_other_view(page):
    page.mouse.click(*point_at(page, "gear!"))
    assert len(boxes(page, "work:not(.dim)")) == 2
    page.click("text=By order")
    assert texts(page, "#chart .row-name title") == ["[red]", SCRIPT, "gear (late)"]
    assert len(boxes(page, "work:not(.dim)")) == 2
    page.fill("#find", "BRASS")
    assert (page.inner_text("#found"), len(boxes(page, "work:not(.dim)"))) == ("2 orders", 3)
    page.fill("#find", "red")
    assert page.inner_text("#route h3") == "[red]"


def test_the_table_of_orders(page):
    def names():
        return texts(page, "#order-list td > .link")

    assert names() == ["gear", SCRIPT, "[red]"]
    page.click("#order-list >> text=Slack")
    assert names() == [SCRIPT, "gear", "[red]"]
    page.select_option("#order-kind", "late")
    assert rows(page, "#order-list tbody") == [
        ["gear", "steel", "1", "Fri 26 Mar", "Mon 29 Mar 12:00", "2.5 days late"]
    ]
    page.click("#order-list td > .link")
    assert "Waited 71 h on saw: 64 h for closed hours" in page.inner_text("#order-list")


def test_the_overloaded_week_stands_out(page):
    (cell,) = page.locator(".load.overloaded").all_inner_texts()
    assert " ".join(cell.split()) == "100% 8 of 8 h 3 h overdue"


def test_another_plan_can_be_shown(page):
    assert "PM every 7 h, ends at 4 h" in page.inner_text("#meters")
    assert not page.is_visible("#other-plan")
    page.click("#plans >> text=worse")
    assert (len(boxes(page, "pm")), len(rows(page, "#pm-list tbody"))) == (2, 2)
    assert "worse plan, which is not the recommended one" in page.inner_text("header")


def test_a_dispatch_list(page):
    page.select_option("#dispatch-for", label="saw (<b>Saw</b>)")
    listed = rows(page, "#dispatch-list tbody")
    assert [row for row in listed if len(row) == 1] == [
        ["Fri 26 Mar, shift 06:00–10:00"],
        ["Fri 26 Mar, shift 10:00–14:00"],
    ]
    times, batch = ["13:00", "Mon 09:00"], ["gearlate", "1/2", "1", "", "4"]
    assert listed[-1] == [*times, *batch, "Fri 26 Mar", "–", "mill"]


def test_printing(page):
    page.evaluate("window.print = () => {}")
    page.click("[data-print=dispatch]")
    printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == 2
    width, height = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", printed).groups()
    assert float(width) > float(height)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    shown = [page.is_visible(own) for own in ("#answer", "#paper svg", "#orders", "#working")]
    page.emulate_media(media="null")
    assert shown == [True, True, True, False]


def test_people_and_tools_at_a_tablets_width(opened):
    page = opened(timed(CREW), width=768)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert texts(page, "#chart .row-name title") == ["left", "right", "setter", "fitter"]
    assert rows(page, "#pm-list tbody")[0][3:] == [
        *("blade", "1 h", "80 pieces", "100 pieces", "20%", "fitter")
    ]
    page.select_option("#dispatch-for", label="setter")
    assert [row[2:4] for row in rows(page, "#dispatch-list tbody")[1:]] == [
        ["left", "a"],
        ["right", "bfirmlate"],
    ]
    assert page.inner_text("#answer").startswith("A FIRM order is late: b by 1 h.")


def test_lots_assemblies_and_work_in_hand(opened):
    page = opened(timed(ROUTES))
    assert {"gears:1", "gears:2"} < set(texts(page, "#chart .label"))
    assert page.locator("#chart path.in-hand").count() == 1
    page.click("text=By order")
    names = page.eval_on_selector_all(".row-name", "all => all.map(t => t.firstChild.data)")
    assert names == ["box (late)", "↳ gears", "↳ case"]
    assert page.locator("#chart path.link").get_attribute("d").count("M") == 2


def test_what_changed(opened):
    page = opened(replanned())
    assert "Became late: a." in page.inner_text("#answer")
    assert ["a", "4 h", "2 h", "5 h", "3 h later", "became late"] in rows(page, "#changes")
    assert ["c", "1", "from n", "0 h", "0 h"] in rows(page, "#changes")


def test_a_right_to_left_name_leaves_the_numbers_in_their_places(opened):
    page = opened(
        timed("""machine "מחרטה 1"
        product a { route "מחרטה 1" 3 }
        product b { due 4 \n route "מחרטה 1" 2 }
        plan own { "מחרטה 1": a b }""")
    )
    lefts = page.eval_on_selector(
        "#late-list td.wide div",
        """line => ["מ", ":", "3 h for"].map((text) => {
          const range = new Range(), at = line.textContent.indexOf(text);
          range.setStart(line.firstChild, at);
          range.setEnd(line.firstChild, at + 1);
          return range.getBoundingClientRect().left;
        })""",
    )
    assert lefts == sorted(lefts)
