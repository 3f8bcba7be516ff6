"""A lecturer's own lessons on the page, Share, and links that show only some plots."""

import sys

import pytest
from playwright.sync_api import expect

from tests.browser.driver import PANEL_SERVE, Visitor, serving

WEEK = r"""
[[lesson]]
title = "Week <7>"

[[lesson.step]]
set = { tab = "explore", L = 4, n = 1 }
focus = ["spectrum", "roots"]
text = '''
Each root adds $\Lambda(z_j)$. <img src=x onerror=alert(1)> [A](javascript:alert(1))
$\href{javascript:alert(1)}{b}$ $\require{html}\href{javascript:alert(1)}{c}$
'''
"""
# `panel serve` takes all that follows --args for the page's own, so the port has to come first.
WITH_ARGUMENTS = (
    "import os, sys; *command, path, port = sys.argv[1:]; os.execv(command[0], [*command, port, *{}, path])"
)


def plots_in_view(v):
    return v.page.locator(".plot").filter(visible=True).evaluate_all("boxes => boxes.map(box => box.id)")


def test_panel_serves_own_lessons_and_an_edit_shows_on_a_reload(browser, tmp_path):
    path = tmp_path / "week 7.toml"
    path.write_text(WEEK)
    with serving((sys.executable, "-c", WITH_ARGUMENTS.format(["--args", "--lessons"]), *PANEL_SERVE, path)) as server:
        v = Visitor(browser, server.url, "tab=lessons")
        v.press("Start: Week <7>")
        v.until(lesson=101, L=4)
        text = v.page.locator("#lesson_text")
        expect(text.locator("svg").first).to_be_visible()
        expect(text).to_contain_text("<img src=x onerror=alert(1)> [A](javascript:alert(1))")
        expect(text.locator(":any-link, img")).to_have_count(0)
        assert plots_in_view(v) == ["spectrum", "roots"]

        path.write_text(WEEK.replace("L = 4", "L = 3").replace("Each", "Every"))
        v.page.reload()
        v.until(lesson=101, L=3)
        expect(text).to_contain_text("Every root")
        path.write_text(WEEK.replace("L = 4", "L = 30"))
        v.page.reload()
        expect(v.page.locator("#link_notice")).to_contain_text("step 1: in set, L")
        expect(text).to_contain_text("Every root")
        assert v.errors == v.outside == []
        v.page.close()


def test_share_copies_a_link_with_no_clipboard_and_focus_shows_only_its_plots(visit):
    v = visit("L=4&n=1&chain=500")
    v.page.evaluate("delete Navigator.prototype.clipboard")  # as on plain http
    v.press("Share")
    v.page.locator("#share_plots [value=roots]").check()
    link = f"{v.page.url.partition('?')[0]}?v=2&L=4&n=1&focus=roots"
    expect(v.page.locator("#share_link")).to_have_value(link)
    assert v.page.locator("#share_step").input_value().endswith('focus = ["roots"]\n')
    v.page.locator("[data-copies=share_link]").click()
    v.page.keyboard.press("Escape")
    v.box("q").press("ControlOrMeta+a")
    v.box("q").press("ControlOrMeta+v")
    expect(v.box("q")).to_have_value(link)

    framed = visit(link.partition("?")[2])
    assert plots_in_view(framed) == ["roots"]
    expect(framed.page.locator("nav")).to_be_hidden()
    before = framed.points("roots.selected")
    framed.slider("alpha").press("ArrowRight")
    framed.until(alpha=0.71, focus="roots")
    assert framed.points("roots.selected") != pytest.approx(before)
    framed.press("The whole page")
    expect(framed.page.locator("#spectrum")).to_be_visible()
