"""The HTML report, in a real browser."""

import re
import shutil

import pytest

import pmdsl
from tests.support import plant_of

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed (Debian: chromium)")

SCRIPT = "</script><script>document.title=1</script>"
PLANT = f"""plant "<img src=x onerror=alert(1)>" {{ starts 2027-03-26 06:00 \n calendar days }}
calendar days {{ open mon-fri 06:00-14:00 }}
machine saw "<b>Saw</b>" {{ maintenance every 7 takes 1 \n setup * -> * 1 }}
machine mill
product gear {{ due 2027-03-26 \n route saw 4 -> mill 3 }}
product "{SCRIPT}" {{ due 2027-03-30 \n route saw 2 -> mill 2 }}
product "[red]" {{ route saw 3 }}
plan mine {{
  saw: "[red]" "{SCRIPT}" pm gear
  mill: "{SCRIPT}" gear
}}"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture
def page(browser, tmp_path):
    """In a zone whose clocks change during the plan, which must not shift its times."""
    path = tmp_path / "plan.html"
    pmdsl.save(pmdsl.solve(plant_of(PLANT)), path)
    page = browser.new_page(offline=True, timezone_id="Europe/Berlin")
    troubles, requests = [], []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    page.click("#plans >> text=mine")
    yield page
    page.close()
    assert (troubles, requests) == ([], [path.as_uri()])


def test_names_stay_text(page):
    assert page.title() == "<img src=x onerror=alert(1)>: plan"
    assert page.locator("img, b").count() == 0
    assert SCRIPT in page.text_content("#dispatch-list")


def test_everything_is_on_the_chart(page):
    kinds = (".work", ".work.late", ".setup", ".pm", ".due")
    assert [page.locator(f"#chart {kind}").count() for kind in kinds] == [5, 2, 1, 1, 2]
    assert page.locator("#chart .closed").count() == 2


def test_details_on_hover_and_on_focus(page):
    page.hover("#chart .work.late")
    assert "Mon 29 Mar 06:00" not in page.inner_text("#details")
    assert "Fri 26 Mar 13:00 to Mon 29 Mar 09:00" in page.inner_text("#details")
    page.mouse.move(0, 0)
    page.focus("#chart .work")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#details").startswith(f"Setup for {SCRIPT}")


def test_a_click_follows_an_order_into_the_other_view(page):
    page.click("#chart .work.late")
    assert page.locator(".work.chosen").count() == 2
    assert "gear: saw → mill" in page.inner_text("#route")
    page.click("text=By order")
    assert page.locator(".lane-name").all_inner_texts() == ["", "gear (late)", SCRIPT, "[red]"]
    assert page.locator(".work.chosen").count() == 2


def test_zoom(page):
    def width():
        return page.locator("#chart .work").first.bounding_box()["width"]

    before = width()
    page.click("#zoom-in")
    assert width() == pytest.approx(2 * before, rel=0.02)
    page.click("#zoom-fit")
    assert width() == pytest.approx(before, rel=0.02)


def test_the_switch_changes_the_lists(page):
    assert "Waited 71 h on saw: 64 h for closed hours, 5 h for other orders" in page.inner_text(
        "#late"
    )
    assert "Fri 26 Mar 12:00" in page.inner_text("#pm-list")
    assert "PM every 7 h, ends at 4 h" in page.inner_text("#meters")
    page.click("#plans >> text=initial")
    assert "Waited 71 h" not in page.inner_text("#late")
    assert "initial plan" in page.inner_text("#dispatch-list")


def test_the_dispatch_list_prints_one_machine_to_a_page(page):
    page.evaluate("window.print = () => {}")
    page.click("[data-print=dispatch]")
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 2
