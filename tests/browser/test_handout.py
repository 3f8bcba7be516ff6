"""The hand-out, opened from disk with no network, against the live page."""

import numpy as np
import pytest
from playwright.sync_api import expect

from dashboard.cli import main
from dashboard.handout.plan import plan_of
from tests.browser.driver import ROOT, Visitor
from tests.browser.test_walks import SEEN
from tests.dashboard.reading import COURSE
from tests.dashboard.walks import ERROR_FIGURE

WORDS = """() => [...document.querySelectorAll("#lesson_title, #lesson_text, .caption, #constraint")]
    .filter((each) => each.checkVisibility())
    .map((each) => each.innerText + [...each.querySelectorAll("[data-tex]:has(svg)")].map((tex) => tex.dataset.tex))
    .concat([...document.querySelectorAll("aside [type=text]")]
        .filter((box) => box.checkVisibility()).map((box) => box.value))
"""
SIMULATED = ("space_time", "settling_profile", "settling_current")


@pytest.fixture
def open_file(browser):
    opened = []

    def visitor(path, address="", **options):
        page = browser.new_page(**{"offline": True, "viewport": {"width": 1280, "height": 720}, **options})
        opened.append(Visitor.of(page, path.as_uri()))
        page.on("request", lambda r: r.url.endswith(".html") or r.url[:5] in ("data:", "blob:") or pytest.fail(r.url))
        page.goto(f"{path.as_uri()}#{address}")
        return opened[-1]

    yield visitor
    for v in opened:
        v.page.close()
        assert v.errors == v.outside == []


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    path = tmp_path_factory.mktemp("handout") / "homework.html"
    assert main(["handout", str(ROOT / "docs" / "example-lessons.toml"), "-o", str(path)]) == 0
    return path


def assert_the_same(recorded, live):
    if live.settings["tab"] == "sweep":  # which runs beside the page's other work, and is drawn as it comes
        count = f"Object.values(({SEEN})().plots).flat().length"
        live.page.wait_for_function(f"wanted => {count} === wanted", arg=recorded.page.evaluate(count), polling=200)
        live.settle()
    words, plots = [], []
    for v in (recorded, live):
        plots.append({name: marks for name, marks in v.page.evaluate(SEEN)["plots"].items() if name not in SIMULATED})
        words.append([ERROR_FIGURE.sub("", text) for text in v.page.evaluate(WORDS)])
    assert words[0] == words[1] and plots[0].keys() == plots[1].keys(), live.page.url
    for name in plots[0]:
        np.testing.assert_allclose(plots[0][name], plots[1][name], rtol=1e-7, atol=1e-8, err_msg=live.page.url)


def test_every_step_of_the_course_is_as_on_the_live_page(open_file, visit, tmp_path):
    path = tmp_path / "course.html"
    assert main(["handout", "-o", str(path)]) == 0
    assert path.stat().st_size < 8e6
    plans = {plan.stop: plan for plan in plan_of(COURSE)}
    recorded, live = open_file(path), visit(f"lesson={COURSE.opening.lesson}")
    live.page.add_style_tag(content=".click-hint, #sweep_progress { display: none }")  # these need the server
    recorded.page.get_by_role("button", name="Start").first.click()
    stop = COURSE.opening
    while stop.lesson:
        live.until(lesson=stop.lesson, step=stop.step, asking=int(stop.asking))
        assert_the_same(recorded, live)
        sliders = [] if stop.asking else [each for each in plans[stop].sliders if each.name != "prove"]
        for slider in sliders[:1]:
            way = 1 if slider.start < len(slider.values) - 1 else -1
            name = "n" if slider.hops else slider.name
            recorded.page.locator(f"#{slider.name} [type=range]").press("ArrowRight" if way > 0 else "ArrowLeft")
            move = f"{name}={slider.values[slider.start + way]}"
            live.page.evaluate("move => import('connection').then(({ send }) => send('move', move))", move)
            live.settle()
            assert_the_same(recorded, live)
        for v in (recorded, live):
            v.page.locator("#lesson_next").press("Enter")
        stop = COURSE.after(stop)


def test_a_click_selects_a_question_is_answered_and_the_rest_is_fixed(open_file, example):
    v = open_file(example, "lesson=101", color_scheme="dark")
    v.settle()
    expect(v.slider("alpha")).to_be_disabled()
    expect(v.page.locator("footer")).to_contain_text("These pictures are recorded")
    v.click_at("spectrum", v.points("spectrum.bethe")[15])
    expect(v.box("state")).to_have_value("16")
    dark = v.plot("spectrum", "plot.below[0].major_label_text_color")
    v.press("Switch between light and dark")
    v.settle()
    assert v.plot("spectrum", "plot.below[0].major_label_text_color") != dark
    v.page.locator("#lesson_next").click()
    v.press("11")
    expect(v.page.locator("#lesson_text")).to_contain_text("Not quite. The 5 triangles")
    v.page.reload()
    expect(v.page.locator("#lesson_text")).to_contain_text("Not quite. The 5 triangles")


def test_it_fits_a_phone_inside_a_sandboxed_iframe(open_file, example):
    site = example.with_name("site.html")
    frame = f'<iframe sandbox="allow-scripts" src="{example.name}#lesson=102" width="390" height="800" frameborder="0">'
    site.write_text(f"{frame}</iframe>")
    framed = open_file(site).page.frame_locator("iframe")
    framed.get_by_role("slider", name="alpha").press("End")
    expect(framed.locator("#alpha_box")).to_have_value("1")
    expect(framed.locator("#long_profile canvas").first).to_be_visible()
    assert framed.locator("html").evaluate("page => page.scrollWidth") <= 390


def test_the_sweep_tab_offers_such_a_file(open_file, visit, tmp_path):
    live = visit("tab=sweep&L=3&n=1&x_points=5")
    live.page.locator(".card", has=live.page.locator("#sweep")).locator("summary").click()
    (tmp_path / "sweep.html").write_bytes(live.download(live.page.get_by_role("button", name="HTML")))
    v = open_file(tmp_path / "sweep.html", viewport={"width": 390, "height": 800})
    v.page.get_by_role("slider").press("End")
    expect(v.page.locator("#results_title")).to_contain_text("α = 2,")
    assert len(v.points("spectrum.bethe")) == 8
    assert v.page.evaluate("document.documentElement.scrollWidth") <= 390
