"""Short random walks in the browser, with Back, reloads, double clicks, a slow line and a second visitor."""

import random
from contextlib import suppress

import numpy as np
import pytest
from playwright.sync_api import TimeoutError as TooLateError
from playwright.sync_api import expect

from tests.browser.driver import PANEL_SERVE, Visitor, free_port, serving
from tests.browser.relay import wifi
from tests.dashboard.walks import BAD_TEXT, ERROR_FIGURE, SMALL, column, rows_of

NO_WALK = (
    "[data-action=enlarge], [data-action=open], [data-action=save], [data-command*=download], #share_button, "
    "[aria-disabled=true]"
)
STARTS = ("tab=sweep", "lesson=2", "system=spins&pin=system:spins,L:2", "tab=relax")
SEEN = """() => {
    for (const id of ["clock", "measured_current", "driven_current", "motion_play", "alert", "busy"])
        document.getElementById(id).style.display = "none";
    const shown = (element) => element.checkVisibility();
    const controls = [...document.querySelectorAll("select, input, button[aria-pressed]")].filter(shown);
    const figures = Bokeh.documents[0].roots().filter((root) => root.type === "Figure");
    const plots = figures.filter((plot) => shown(document.getElementById(plot.name)));
    const marks = (plot) => plot.renderers.map(({ data_source }) => data_source)
        .filter(({ name, data }) => data.x?.length && !/measured|\\.driven|far/.test(name))
        .map(({ data }) => [...data.x, ...(data.y ?? [])].filter(Number.isFinite)).flat().sort((a, b) => a - b);
    return {
        text: document.querySelector("#page").innerText,
        controls: controls.map((each) => [each.id, each.value, each.checked, each.ariaPressed]),
        plots: Object.fromEntries(plots.map((plot) => [plot.name, marks(plot)]).filter(([, each]) => each.length)),
        crowded: [...document.querySelectorAll(".plot")].filter((box) => box.children.length > 1).length,
        raw: document.querySelectorAll("[data-mjx-error]").length,
    };
}"""
AT_REST = """() => {
    const shown = (query) => [...document.querySelectorAll(query)].filter((each) => each.checkVisibility());
    const isOver = shown("#sweep_note, #sweep_notice").some((note) => /Cancelled|changed/.test(note.innerText));
    const isDone = shown("#sweep_progress progress").every((bar) => bar.value === bar.max);
    const stale = shown("[data-stale=true]").map((plot) => plot.id).join();
    return isOver ? ["", "sweep"].includes(stale) : isDone && !stale;
}"""


@pytest.fixture(scope="module")
def room(browser):
    relay, port = free_port(), free_port()
    with serving((*PANEL_SERVE, "--check-unused-sessions=500", "--unused-session-lifetime=3000"), port=port) as server:
        with wifi(relay, port) as line:
            yield f"http://localhost:{relay}/dashboard", line
        assert "Traceback" not in server.output() and "WARNING" not in server.output(), server.output()


def take_a_step(v, chance):
    page = v.page
    way = chance.choices(["click", "double", "tab", "menu", "key", "back", "reload"], [6, 3, 3, 2, 3, 2, 1])[0]
    query = {"tab": "nav button", "menu": "select", "key": "[type=range]"}.get(way, f"button:not({NO_WALK})")
    targets = page.locator(f"#page :is({query})").filter(visible=True)
    target = targets.nth(chance.randrange(max(targets.count(), 1)))
    with suppress(TooLateError):  # an earlier step's answer may take the control away
        if way == "reload":
            page.reload()
            page.wait_for_function("document.body.dataset.state === 'live'")
        elif way == "back" and page.evaluate("navigation.canGoBack"):
            page.go_back()
        elif way == "menu":
            target.select_option(index=chance.randrange(2), timeout=500)
        elif way == "key":
            target.press(chance.choice(["ArrowLeft", "ArrowRight"]), timeout=500)
        elif way != "back":
            target.click(click_count=2 if way == "double" else 1, timeout=500)


def seen_at_rest(v):
    for _ in range(2):
        v.settle()
        v.page.wait_for_function(AT_REST)
    v.page.mouse.move(0, 0)
    seen = v.page.evaluate(SEEN)
    return seen | {"text": ERROR_FIGURE.sub("", seen["text"])}


@pytest.mark.parametrize("seed", range(4))
def test_after_a_walk_a_second_visitor_sees_the_same_at_that_address(browser, room, seed):
    (url, line), chance = room, random.Random(seed)
    v = Visitor(browser, url, f"{SMALL}&{STARTS[seed % 4]}")
    line.bits_per_second = 2e6 if seed % 2 else float("inf")
    for _ in range(14):
        take_a_step(v, chance)
    line.bits_per_second = float("inf")
    v.page.evaluate("import('connection').then(({ send }) => { send('retry'); send('move', ''); })")
    walked = seen_at_rest(v)
    with v.page.expect_popup() as opened:  # like a duplicated tab, it knows the visitor's own sweep
        v.page.evaluate("open(location.href)")
    other = Visitor.of(opened.value, url)
    fresh = seen_at_rest(other)
    plots = walked.pop("plots"), fresh.pop("plots")
    assert walked == fresh and plots[0].keys() == plots[1].keys(), v.page.url
    for name in plots[0]:
        np.testing.assert_allclose(plots[0][name], plots[1][name], rtol=1e-7, atol=1e-8, err_msg=name)
    assert not walked["crowded"] and not walked["raw"]
    assert v.settings["tab"] == "export" or not BAD_TEXT.search(walked["text"])
    if "spectrum" in plots[0]:
        v.page.locator(".card", has=v.page.locator("#spectrum")).locator("summary").click()
        saved = column(rows_of(v.download(v.page.locator("[data-plot=spectrum][data-form=csv]")).decode()), "energy")
        assert set(v.data("spectrum.bethe")["real"]) <= set(saved.real)
    assert v.errors == other.errors == []
    v.page.context.close()


def test_a_double_click_counts_once_and_back_keeps_the_theme(visit):
    v = visit("lesson=2&step=1")
    v.page.locator("#lesson_next").dblclick(delay=120)
    v.until(step=2, asking=1)
    v.press("Switch between light and dark")
    v.page.get_by_role("button", name="Reset").dblclick()
    v.until(lesson=0)
    v.page.go_back()
    v.until(step=2, asking=1, theme="dark")
    v.page.go_back()
    v.until(step=1, theme="dark")


def test_a_kept_file_is_drawn_once_and_a_reload_does_not_cancel_a_sweep(browser, room):
    v = Visitor(browser, room[0], "tab=sweep&L=3&n=1&x_points=5")
    content = v.download(v.page.locator("#sweep_csv"))
    v.page.locator("#sweep_file").set_input_files({"name": "flow.csv", "mimeType": "text/plain", "buffer": content})
    expect(v.page.locator("#sweep_note")).to_contain_text("flow.csv")
    v.page.locator("#sweep_plot").select_option("leading")
    v.page.goto(room[0])
    v.press("Sweep")
    expect(v.page.locator("#sweep_note")).to_contain_text("flow.csv")
    expect(v.page.locator("#sweep > *")).to_have_count(1)

    v.page.goto(f"{room[0]}?tab=sweep&L=8&x_points=240&sweep_plot=gap")
    v.page.locator("#sweep_run").dblclick(delay=120)
    expect(v.page.locator("#sweep_run")).to_have_text("Cancel")
    v.page.reload()  # this server closes the old page after 3 s
    expect(v.page.locator("#sweep_progress")).to_contain_text("240 of 240", timeout=120_000)
    assert v.errors == []
    v.page.close()
