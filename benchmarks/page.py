"""How quickly the page of a large plant opens and answers: python benchmarks/page.py MAKE_SHOP

MAKE_SHOP is a script that prints a plant, given a number of orders and a seed.
With --picture FILE, the first screen of a plant's page is saved instead:

    python benchmarks/page.py examples/fortnight.pms --picture docs/page.png

It needs Playwright, and Chromium on the path.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from measuring import PMDSL, print_header, print_row, print_setting, run
from playwright.sync_api import Browser, Page, sync_playwright

WINDOW = {"width": 1440, "height": 900}
# The second frame begins only when the first has been drawn.
DRAWN = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
# In this order, so that each zoom has the most bars in view that it can.
ACTIONS = {
    "Showing the whole plan": "#periods [value=all]",
    "Zooming in": "#zoom-in",
    "Zooming out": "#zoom-out",
    "Unfolding closed hours": "#fold",
    "Showing a day": "#periods [value=day]",
    "Showing orders as rows": "#views [value=order]",
    "Sorting the orders": "#order-list .sort",
}


def seconds_to_click(page: Page, selector: str) -> float:
    script = f"""async (selector) => {{
        const started = performance.now();
        document.querySelector(selector).click();
        await {DRAWN};
        return (performance.now() - started) / 1000;
    }}"""
    return page.evaluate(script, selector)


def measure(browser: Browser, path: Path, repeats: int) -> None:
    seconds = defaultdict(list)
    for _ in range(repeats):
        page = browser.new_page(offline=True, viewport=WINDOW)
        started = time.monotonic()
        page.goto(path.as_uri())
        page.evaluate(DRAWN)
        seconds["Opening"].append(time.monotonic() - started)
        page.wait_for_selector("#chart path.work")
        size = page.inner_text("header p.quiet")
        page.evaluate("document.getElementById('gantt').scrollIntoView()")
        page.evaluate(DRAWN)
        for name, selector in ACTIONS.items():
            seconds[name].append(seconds_to_click(page, selector))
        page.close()
    print(f"Chromium {browser.version}; {size}; {path.stat().st_size / 1e6:.1f} MB")
    print_header(["Action", "Median (s)", "Longest (s)"])
    for name, own in seconds.items():
        print_row([name, f"{statistics.median(own):.2f}", f"{max(own):.2f}"])


def save_picture(browser: Browser, path: Path, picture: Path) -> None:
    page = browser.new_page(offline=True, viewport={"width": 1200, "height": 1400})
    page.goto(path.as_uri())
    chart = page.locator("#scroller").bounding_box()
    clip = {"x": 0, "y": 0, "width": 1200, "height": chart["y"] + chart["height"] + 4}
    page.screenshot(path=picture, clip=clip)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="MAKE_SHOP, or with --picture a plant")
    parser.add_argument("--picture", type=Path)
    parser.add_argument("--orders", type=int, default=2000)
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        plant, path = given.source, Path(folder, "plan.html")
        if not given.picture:
            plant = Path(folder, "shop.pms")
            plant.write_text(run(sys.executable, given.source, given.orders, 1).output)
        run(*PMDSL, "solve", plant, "--time-limit", 10, "-o", path)
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        if given.picture:
            save_picture(browser, path, given.picture)
        else:
            print_setting("pmdsl")
            measure(browser, path, given.repeats)


if __name__ == "__main__":
    main()
