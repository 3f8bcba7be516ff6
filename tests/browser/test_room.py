"""A class that arrives at once, a line that drops, slow positions and fast hands."""

import asyncio
import csv
import io
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.driver import PANEL_SERVE, Visitor, free_port, serving
from tests.browser.relay import wifi
from tests.browser.student import Student
from tests.physics.oracles import solved

SLOW = "q=1&alpha=1&beta=1&gamma=0&delta=0&s=0"
# A cold server would spend the first token's whole life on its imports.
SHORT_TOKENS = (*PANEL_SERVE, "--session-token-expiration=5", "--warm")


def test_the_lecturer_is_served_while_a_class_arrives(server):
    async def arrival():
        lecturer, students = Student(server.url, 6, 0.9), [Student(server.url, 6, 0.3) for _ in range(8)]
        await lecturer.arrive()
        arriving = [asyncio.create_task(student.arrive()) for student in students]
        await asyncio.wait(arriving, return_when=asyncio.FIRST_COMPLETED)
        await lecturer.move(1.23)
        still_waiting = sum(not task.done() for task in arriving)
        await asyncio.gather(*arriving)
        for visitor in (lecturer, *students):
            visitor.leave()
        return still_waiting, sum(student.strangers for student in students)

    with ThreadPoolExecutor(1) as thread:  # Playwright has this thread's event loop
        still_waiting, strangers = thread.submit(asyncio.run, arrival()).result()
    assert still_waiting >= 2
    assert strangers == 0


def test_a_visitor_sees_that_the_picture_is_coming_before_the_libraries_have_loaded(browser, server):
    page, held = browser.new_page(), []
    page.route("**/bokeh.min.js*", lambda route: held.append(route))
    page.goto(f"{server.url}?tab=explore", wait_until="commit")
    expect(page.locator("#coming")).to_be_visible()
    expect(page.locator("h1")).to_be_visible()
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    expect(page.locator("#vector_note")).to_contain_text("Residual")
    expect(page.locator("#coming")).to_be_hidden()
    page.close()


def test_workers_do_not_yield_to_other_programs(visit, server):
    visit("L=9")
    process = psutil.Process(server.pid)
    assert {child.nice() for child in process.children()} == {process.nice()}


def test_the_page_comes_back_after_a_restart_with_its_settings(browser):
    port = free_port()
    with serving(SHORT_TOKENS, port=port) as first:
        v = Visitor(browser, first.url, "L=4&n=1&tab=explore&lesson=2&step=2")
        v.type("alpha", "1.5")
        v.until(alpha=1.5)
        before = v.settings
    expect(v.page.locator("#lost")).to_be_visible()
    assert v.page.locator("#page").evaluate("page => page.inert")
    with serving(SHORT_TOKENS, port=port):
        expect(v.page.locator("#lost")).to_be_hidden()
        v.settle()
        assert v.settings == before
        v.type("beta", "1")
        v.until(beta=1.0)
        np.testing.assert_allclose(
            v.points("spectrum.bethe"), solved(4, 1, rates=(1.5, 1, 0.2, 0.13)).energies, atol=1e-12
        )
        v.page.close()


def test_a_silent_drop_is_noticed_and_the_last_move_is_not_lost(browser):
    relay, port = free_port(), free_port()
    # By the time that the line is back, the token has expired, as after an hour's sleep.
    command = (*SHORT_TOKENS, f"--allow-websocket-origin=localhost:{relay}")
    with serving(command, port=port), wifi(relay, port) as line:
        v = Visitor(browser, f"http://localhost:{relay}/dashboard", "L=4&n=1")
        line.up = False
        v.slider("alpha").press("ArrowRight")
        expect(v.page.locator("#lost")).to_be_visible()
        line.up = True
        expect(v.page.locator("#lost")).to_be_hidden()
        v.until(alpha=0.71, L=4, n=1)
        np.testing.assert_allclose(
            v.points("spectrum.bethe"), solved(4, 1, rates=(0.71, 0.55, 0.2, 0.13)).energies, atol=1e-12
        )
        v.page.close()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_server_that_only_paused_needs_no_reload(visit, server):
    v, process = visit(), psutil.Process(server.pid)
    v.page.evaluate("window.same = true")
    process.suspend()
    try:
        expect(v.page.locator("#lost")).to_be_visible()
    finally:
        process.resume()
    expect(v.page.locator("#lost")).to_be_hidden()
    v.type("q", "0.5")
    v.until(q=0.5)
    assert v.page.evaluate("window.same")


def test_a_slow_position_shows_what_is_known_and_saves_nothing_provisional(visit):
    v = visit(f"{SLOW}&L=4&tab=export")
    v.press("Explore")
    v.record("spectrum.bethe")
    v.page.evaluate("""() => {
        window.notes = [];
        const note = document.querySelector('#spectrum_note');
        new MutationObserver(() => notes.push(note.textContent)).observe(note, {childList: true});
    }""")
    v.type("L", "8")
    v.until(L=8)
    pictures = [data for data in v.recorded() if len(data["x"]) == 256]
    first, last = pictures[0], pictures[-1]
    open_ = first["sector"] == "provisional"
    assert 0 < open_.sum() < 128
    assert "provisional" not in last["sector"]
    misses = np.abs((first["x"] + 1j * first["y"])[:, None] - (last["x"] + 1j * last["y"])).min(axis=1)
    assert misses[~open_].max() < 1e-10
    assert misses[open_].max() < 0.05
    assert any(f"{open_.sum()} provisional" in note for note in v.page.evaluate("notes"))

    v.press("Export")
    v.type("L", "10")
    button = v.page.locator("#spectrum_csv")
    expect(button).to_be_disabled()
    button.dispatch_event("click")
    v.type("L", "5")
    rows = list(csv.DictReader(io.StringIO(v.download(button).decode())))
    assert (len(rows), {row["sector"] for row in rows}) == (32, {"coordinate", "matrix"})


def test_after_a_fast_drag_the_picture_is_at_most_one_position_behind(visit):
    v = visit("L=7")
    v.record("spectrum.bethe")
    # Old positions could pile up on the line, or in the server. A ping's answer marks when it has the last one.
    v.page.evaluate("""async () => {
        const line = await import('connection');
        const before = line.send('ping');
        for (let k = 0; k < 20; k++) line.drag('alpha', 'ping');
        window.sentOfTwenty = line.send('ping') - before - 1;
        addEventListener('pointerup', () => {
            const ping = line.send('ping');
            setInterval(() => { if (line.isAnswered(ping)) window.atAnswer ??= recorded.length });
        }, true);
    }""")
    v.drag("alpha", 1, 0.1, 0.9, steps=20)
    v.until(alpha=2.7)
    v.page.wait_for_function("window.atAnswer !== undefined")
    assert v.page.evaluate("sentOfTwenty") == 2  # the first and the last
    assert len(v.recorded()[v.page.evaluate("atAnswer") :]) <= 2  # the one that was being solved, and the last
    np.testing.assert_allclose(
        v.points("spectrum.bethe"), solved(7, 3, rates=(2.7, 0.55, 0.2, 0.13)).energies, atol=1e-11
    )
