"""The page on a projector, on a phone, from the keyboard and to a screen reader."""

import io

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from matplotlib.image import imread
from playwright.sync_api import expect

from tests.browser.driver import Visitor

TABS = [
    "In motion",
    "Relaxation",
    "Inside the Ansatz",
    "Long chains",
    "Excited states",
    "Fluctuations",
    "XXZ & matrices",
    "Sweep",
    "Theory",
    "Lessons",
    "Export",
]
ANOTHER_BOKEH = """document.addEventListener('readystatechange', () => {
    const plain = Bokeh.require;
    Bokeh.require = (name) => /visual$|dom$|scatter$/.test(name) ? {} : plain(name);
}, {once: true})"""
BEYOND_THE_WINDOW = """() => [...document.querySelectorAll('button, summary')]
    .filter(button => button.checkVisibility() && button.getBoundingClientRect().right > innerWidth)
    .map(button => button.textContent || button.title)"""


@pytest.mark.parametrize(("theme", "tabs"), [("light", TABS), ("dark", ["Sweep"])])
def test_axe_finds_nothing(visit, theme, tabs):
    v = visit(f"theme={theme}&lesson=2&L=3&n=3&chain=10&counted_sites=4&excited_roots=1&x_points=3")
    for tab in ["Explore", *tabs]:
        v.press(tab)
        v.page.evaluate("document.body.classList.add('all-plots')")
        if tab == "Sweep":
            expect(v.page.locator("#sweep_progress")).to_contain_text("3 of 3")
        v.settle()
        found = Axe().run(v.page).response["violations"]
        assert [(each["id"], [node["target"] for node in each["nodes"]]) for each in found] == [], tab
        for plot in v.page.locator(".plot:visible").all():
            assert plot.get_attribute("aria-label")
            expect(plot.locator("canvas").first).to_be_attached()


def test_the_keyboard_keeps_its_place_and_loads_no_preset_by_accident(visit):
    v = visit("tab=lessons")
    v.page.locator("#preset summary").focus()
    for _ in range(3):
        v.page.keyboard.press("ArrowDown")
    expect(v.page.get_by_role("button", name="Symmetric, q = 1")).to_be_focused()
    v.page.keyboard.press("Escape")
    expect(v.page.locator("#preset summary")).to_be_focused()
    v.settle()
    assert (v.settings["q"], v.settings["n"]) == ("0.4", "3")

    v.page.get_by_role("button", name="Start: Leaving the surface").press("Enter")
    for step in (1, 2, 3, 4):
        v.until(lesson=7, step=step)
        expect(v.page.locator("#lesson_next")).to_be_focused()
        v.page.keyboard.press("Enter")
    v.until(lesson=8, step=1)
    v.page.locator("#lesson_close").press("Enter")
    expect(v.page.get_by_role("button", name="Explore")).to_be_focused()


def test_a_plot_fills_the_screen_and_the_legend_hides_a_sector(visit):
    v = visit("n=1")
    sectors = v.data("spectrum.bethe", by_state=False)["sector"]
    assert sectors.tolist() == ["matrix"] * 57 + ["coordinate"] * 7  # the smaller is drawn last
    assert (len(v.points("roots.below")), len(v.points("roots.above"))) == (57 * 4, 7)
    v.page.get_by_role("button", name="57 matrix").press("Enter")
    v.until(hide="matrix")
    expect(v.page.get_by_role("button", name="57 matrix")).to_be_focused()
    assert [len(v.points(name)) for name in ("spectrum.bethe", "spectrum.exact", "roots.below", "roots.above")] == [
        7,
        7,
        7,
        0,
    ]
    v.page.get_by_role("button", name="57 matrix").click()
    v.until(hide="none")

    for name in ("spectrum", "roots", "vector", "map"):
        canvas = v.page.locator(f"#{name} canvas").first
        v.page.locator(".card", has=v.page.locator(f"#{name}")).get_by_role("button", name="Fill the screen").click()
        v.settle()
        assert canvas.bounding_box()["width"] > 1200 and canvas.bounding_box()["height"] > 600
        v.page.keyboard.press("Escape")
        v.settle()
        assert canvas.bounding_box()["width"] < 700
    v.page.get_by_role("button", name="Fill the screen").first.click()
    v.press("Sliders")
    v.slider("alpha").press("ArrowRight")
    v.until(alpha=0.71)


def test_a_lesson_hides_what_it_has_not_come_to_and_keeps_its_buttons_in_the_window(visit):
    v = visit("lesson=9&step=8")
    for name in ("#prove", "#family", "#constraint", "#snap", "#s", "#legend_matrix"):
        expect(v.page.locator(name)).to_be_hidden()
    assert "mismatch" not in v.page.locator("#spectrum_note").inner_text()
    v.press("Show all")
    for name in ("#prove", "#family", "#constraint", "#snap", "#s", "#legend_matrix"):
        expect(v.page.locator(name)).to_be_visible()
    assert visit("lesson=2&step=4").page.evaluate(BEYOND_THE_WINDOW) == []


def test_text_grows_on_a_projector_and_roots_show_on_a_dark_page(visit):
    v = visit("theme=dark&state=1&L=9", viewport={"width": 1920, "height": 1080})
    expect(v.page.locator("#roots_note")).to_have_css("font-size", "21px")
    assert v.plot("roots", "plot.below[0].axis_label_text_font_size") == "21px"
    assert v.page.evaluate(
        "document.querySelector('aside').scrollHeight <= document.querySelector('aside').clientHeight"
    )
    for colour, alpha in v.plot(
        "roots", "plot.renderers.slice(1, 3).map(r => [r.glyph.fill_color.value, r.glyph.fill_alpha.value])"
    ):
        ink, card = (np.array(list(bytes.fromhex(text[1:]))) / 255 for text in (colour, "#1a202b"))
        blended, plain = (
            (((rgb + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]
            for rgb in (alpha * ink + (1 - alpha) * card, card)
        )
        assert (blended + 0.05) / (plain + 0.05) > 2  # the contrast of one lone root


def test_on_a_phone_a_swipe_scrolls_and_the_controls_fold_away(visit):
    v = visit(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    before, (x, y) = v.ranges("spectrum"), v.pixel("spectrum", -3 - 0.3j)
    touch = v.page.context.new_cdp_session(v.page)

    def swipe(distance):
        touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
        for part in np.linspace(0.1, 1, 10):
            touch.send(
                "Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [{"x": x, "y": y + part * distance}]}
            )
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        v.settle()

    swipe(-200)
    assert v.page.evaluate("scrollY") > 100
    assert v.ranges("spectrum") == before
    expect(v.slider("alpha")).to_be_hidden()
    assert v.page.evaluate(BEYOND_THE_WINDOW) == []
    v.press("Sliders")
    expect(v.slider("alpha")).to_be_visible()
    v.page.get_by_role("button", name="Fill the screen").first.tap()
    v.settle()
    swipe(-200)
    assert v.ranges("spectrum") != before


def test_the_short_cuts_in_painting_change_no_picture(browser, server):
    def pictures(thrifty):
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        warnings = []
        page.on("console", lambda message: "Painting will be slower" in message.text and warnings.append(message))
        if not thrifty:
            page.add_init_script(ANOTHER_BOKEH)
        page.goto(f"{server.url}?L=7&n=3")
        Visitor.of(page, server.url).settle()
        shots = [imread(io.BytesIO(page.locator(f"#{name}").screenshot())) for name in ("spectrum", "roots", "vector")]
        page.close()
        assert len(warnings) == (0 if thrifty else 3)
        return shots

    for quick, plain in zip(pictures(True), pictures(False), strict=True):
        assert np.ptp(plain) > 0.5
        assert (np.abs(quick - plain) > 0.1).mean() < 1e-3  # rounding may shade a marker's edge
