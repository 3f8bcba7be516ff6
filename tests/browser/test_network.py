"""A slow line, a proxy, and addresses as people type them."""

import json
import sys
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect

from tests.browser.driver import PANEL_SERVE, Visitor, free_port, serving
from tests.browser.relay import wifi

SLOW = 500_000  # bits per second
PREFIX = "/user/me/proxy/5006"
SWEEP = "tab=sweep&L=4&n=1&sweep_x=alpha&x_from=0.1&x_to=2&x_points=80&sweep_plot=flow"

# Notes each banner that is ever shown.
WATCH = """() => {
    window.banners = new Set();
    setInterval(() => {
        for (const banner of document.querySelectorAll('#lost:not([hidden]), #transfer:not([hidden])'))
            banners.add(banner.textContent.split(' ')[0]);
    }, 50);
}"""


@pytest.fixture(scope="module")
def relay():
    """The command's own server, behind a proxy that strips a prefix."""
    outer, inner = free_port(), free_port()
    command = (sys.executable, "-m", "dashboard.cli", "--no-browser", f"--host=localhost:{outer}")
    with serving(command, port=inner) as server, wifi(outer, inner, prefix=PREFIX.encode()) as line:
        yield f"http://localhost:{outer}{PREFIX}/dashboard", line
        assert "Traceback" not in server.output()


@pytest.fixture
def slowly(browser, relay):
    """Open a page through the proxy, and then slow the line down."""
    (url, line), visitors = relay, []

    def open_page(query):
        visitors.append(visitor := Visitor(browser, url, query))
        visitor.page.evaluate(WATCH)
        line.bits_per_second = SLOW
        return visitor

    yield open_page
    line.bits_per_second = float("inf")
    for visitor in visitors:
        visitor.settle()
        visitor.page.close()
        assert (visitor.errors, visitor.outside) == ([], [])


def banners(visitor):
    return set(visitor.page.evaluate("[...banners]"))


def test_a_sweep_is_saved_and_opened_on_a_slow_line_and_survives_a_reload(slowly, relay):
    v = slowly(SWEEP)
    expect(v.page.locator("#sweep_progress")).to_contain_text("80 of 80")
    content = v.download(v.page.locator("#sweep_json"))
    assert 8 * len(content) / SLOW > 5  # seconds: longer than a line may be silent
    assert len(json.loads(content)["rows"]) == 80 * 16
    v.page.locator("#sweep_file").set_input_files({"name": "mine.json", "mimeType": "text/plain", "buffer": content})
    expect(v.page.locator("#sweep_note")).to_contain_text("mine.json")
    assert banners(v) == {"Receiving", "Sending"}
    expect(v.page.locator("#transfer")).to_be_hidden()

    relay[1].bits_per_second = float("inf")
    v.settle()
    v.page.reload()
    expect(v.page.locator("#sweep_note")).to_contain_text("mine.json")
    assert json.loads(v.download(v.page.locator("#sweep_json")))["rows"] == json.loads(content)["rows"]


def test_a_sweep_that_was_run_survives_a_reload_and_is_nobody_elses(visit):
    large = f"{SWEEP}&L=6"  # too large to start by itself
    v = visit(large)
    v.press("Run")
    expect(v.page.locator("#sweep_progress")).to_contain_text("80 of 80")
    expect(v.page.locator("#sweep_run")).to_have_text("Run")
    before = v.download(v.page.locator("#sweep_csv"))
    v.settle()
    v.page.reload()
    expect(v.page.locator("#sweep_progress")).to_contain_text("80 of 80")
    assert v.download(v.page.locator("#sweep_csv")) == before
    expect(v.page.locator("#sweep_notice")).to_be_empty()
    expect(visit(large).page.locator("#sweep_progress")).to_contain_text("40 of 40")  # a sample


def test_twelve_sites_arrive_on_a_slow_line(slowly):
    v = slowly("tab=explore")
    v.type("L", "12")
    expect(v.page.locator("#spectrum_note")).to_contain_text("4096 of 4096", timeout=120_000)
    assert len(v.points("spectrum.bethe")) == 4096
    assert banners(v) == {"Receiving"}


def test_a_slash_at_the_end_of_the_address(browser, relay):
    page = browser.new_page()
    page.goto(f"{relay[0]}/?tab=explore&L=3&n=1", wait_until="commit")
    expect(page.locator("#spectrum_note")).to_contain_text("8 of 8")
    page.close()


def test_the_page_names_no_other_server_and_loads_no_table_library(visit):
    v = visit()
    sheets = "[...Bokeh.documents[0].all_models].filter(model => model.type.endsWith('ImportedStyleSheet')).length"
    assert v.page.evaluate(sheets) == 0
    loaded = v.page.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)")
    assert loaded and not [name for name in loaded if "tabulator" in name or "luxon" in name]


@pytest.mark.parametrize("path", ["dashboard", "dashboard/ws", "static/js/bokeh.min.js"])
def test_the_command_answers_under_no_other_name(relay, path):
    address = relay[0].removesuffix("dashboard") + path
    with pytest.raises(HTTPError) as refusal:
        urlopen(Request(address, headers={"Host": "rebound.example:5006"}))
    assert refusal.value.code == 403
    assert "--host rebound.example" in refusal.value.read().decode()


def test_a_second_visitor_connects_though_sessions_are_to_be_reused(browser):
    with serving((*PANEL_SERVE, "--reuse-sessions")) as server:
        for L in (3, 2):
            visitor = Visitor(browser, server.url, f"L={L}&n=1")
            assert len(visitor.points("spectrum.bethe")) == 2**L and not visitor.errors
        assert "--reuse-sessions is ignored" in server.output()
