"""The built-in course as a hand-out: how long it takes to build, its size, and how soon it shows a picture."""

import re
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from dashboard.cli import main as command
from tests.browser.driver import launch

OPENINGS = 5
DRAWN = "window.Bokeh?.documents[0]?.roots().some(plot => Bokeh.documents[0].views_manager.get(plot)?.has_finished())"


def seconds_to_open(browser, address):
    page = browser.new_page(offline=True)
    start = time.perf_counter()
    page.goto(address)
    page.wait_for_function(DRAWN)
    seconds = time.perf_counter() - start
    page.close()
    return seconds


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "course.html"
        start = time.perf_counter()
        command(["handout", "-o", str(path)])
        recording = re.search(r'id="recording"[^>]*>([^<]*)', path.read_text("utf-8"))[1]
        print(f"Built in {time.perf_counter() - start:.0f} s. The recording is {len(recording) / 1e6:.1f} MB of it.")
        with sync_playwright() as playwright:
            browser = launch(playwright)
            times = [seconds_to_open(browser, f"{path.as_uri()}#lesson=2") for _ in range(OPENINGS)]
    print(f"The first picture comes after {statistics.median(times):.1f} s, at worst {max(times):.1f} s.")


if __name__ == "__main__":
    main()
