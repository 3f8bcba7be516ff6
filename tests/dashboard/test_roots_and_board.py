"""The roots' pattern and the blackboard, on the page."""

import numpy as np
import pytest

from dashboard.common.text import number
from physics import solve
from tests.dashboard.controls import press
from tests.dashboard.page import Page

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("plane", ["rapidity", "z", "energy"])
def test_a_string_is_joined_and_a_walls_point_is_marked(plane):
    page = Page(
        f"system=spins&snap=0&L=8&anisotropy=1&left_strength=3&left_theta=0&right_strength=0&spin_plane={plane}"
    )
    spectrum = solve(page.session.position.model)
    state = next(
        each for each in spectrum if sorted(g.kind + str(len(g.roots)) for g in each.pattern) == ["string2", "wall1"]
    )
    page.move(state=state.number)
    string, wall = sorted(state.pattern, key=lambda group: group.kind)
    bold, line, mark = (page.layer(f"roots.{name}") for name in ("selected", "strings", "walls"))
    assert (line.x + 1j * line.y)[:2].tolist() == (bold.x + 1j * bold.y)[list(string.roots)].tolist()
    assert mark.x + 1j * mark.y == pytest.approx((bold.x + 1j * bold.y)[list(wall.roots)], abs=0.05)
    assert "string of two, and one root bound to a wall." in page.text("roots_note")
    page.move(left_strength=0, state=1)
    assert "Four free waves with j = 1, 2, 3, 4." in page.text("roots_note")
    assert not len(page.layer("roots.strings").x) and not len(page.layer("roots.walls").x)
    page.session.close()


@pytest.mark.parametrize("query", ["", "L=3&n=1", "vary=beta&family=pp&s=-1&n=1", "alpha=0", "q=1&alpha=0.2&beta=0.13"])
def test_the_blackboard_ends_on_the_height_of_that_bar(query):
    page = Page(f"tab=algebra&{query}")
    press(page, "word_1")
    result, sites = page.text("blackboard"), "xxxo"[: page.settings.L]
    press(page, f"See its bar, on {len(sites)} sites")
    (bars,) = page.drawing("vector").numbers
    assert f"{number(np.real(bars['amplitude'][bars['sites'].index(sites)]))}." in result
    page.session.close()


def test_the_taseps_calculation_is_short_and_a_long_one_is_folded():
    page = Page("tab=algebra")
    assert "<details>" in page.element("blackboard")["html"]
    press(page, "Start from the TASEP")
    html = page.element("blackboard")["html"]
    assert "<details>" not in html and html.count("<tr>") == 7 and "= 5/42" in html
    page.session.close()
