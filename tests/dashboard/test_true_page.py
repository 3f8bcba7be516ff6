"""Faults that took a few steps to meet: in what is saved, in settings that moved, and in texts that were false."""

import math
import re

import numpy as np
import pytest

from dashboard.common.assets import presets
from dashboard.drawings.parts import holding
from dashboard.formats import links
from dashboard.page.cards.controls import constraint_formula
from dashboard.page.shell.diagrams import field_diagram
from dashboard.settings.moves import locate, moved, requested_chain
from dashboard.settings.values import Settings, changed
from physics import Constraint, solve
from physics.models.constraints import FAMILIES, adjustable
from tests.dashboard.controls import press
from tests.dashboard.page import LOOP, Page
from tests.dashboard.reading import COURSE, read_link, step_settings
from tests.dashboard.walks import BAD_TEX, SMALL, assert_readable, click, column, download, rows_of
from tests.physics.labelling import swept

PRESETS = [preset["title"] for preset in presets()]
TASEP = "q=0&alpha=1&beta=1&gamma=0&delta=0&n=5&s=0"


def test_the_bare_address_opens_explore_with_an_invitation():
    page = Page("theme=dark")
    assert page.settings == Settings(welcome=True) and not page.element("welcome")["hidden"]
    page.move(alpha=0.8)
    press(page, "Not now")
    assert page.element("welcome")["hidden"]


@pytest.mark.slow
def test_export_saves_the_steady_state_that_is_on_screen():
    page = Page("tab=export")
    page.send("preset", PRESETS.index("Low density"))
    profile = column(rows_of(download(page, "download", "profile", "csv")), "density")
    assert profile[:2].round(4).tolist() == [0.2385, 0.2308]
    page.move(n=3, state=6, vector="steady")
    vector = column(rows_of(download(page, "download", "vector", "csv")), "amplitude")
    page.move(tab="explore")
    np.testing.assert_allclose(vector, page.layer("vector.bars").y, atol=1e-15)


@pytest.mark.slow
def test_each_file_that_is_asked_for_comes_and_says_which_vector_it_is():
    page = Page("L=3&n=1")
    for side in ("left", "right"):
        page.move(vector=side)
        for form in ("csv", "svg"):
            page.send("save_plot", "vector", form, {}, wait=0)
    page.move(tab="theory")
    names = sorted(file["name"] for file in page.told("save"))
    assert names == ["left_vector.csv", "left_vector.svg", "right_vector.csv", "right_vector.svg"]
    page.move(tab="explore", vector="left")
    assert rows_of(download(page, "save_plot", "vector", "csv", {}))[0]["side"] == "left"


@pytest.mark.parametrize("family", FAMILIES)
def test_snap_off_and_on_again_moves_nothing(family):
    for vary in adjustable(family):
        for n, q in ((0, 0.4), (3, 0.4), (1, 1.0), (1, 1e-20)):
            settings = Settings(L=4, n=n, q=q, family=family, vary=vary)
            free = read_link(links.query(moved(settings, snap=False)))[0]
            assert locate(free) == locate(settings)
            if locate(settings).constraint == Constraint(family, n):
                assert locate(moved(free, snap=True)).constraint == Constraint(family, n)


def test_a_slider_stretches_to_hold_what_snap_has_left():
    page = Page("tab=theory&family=pp&L=4&n=3&vary=alpha&s=-5")
    snapped = page.session.position.model.alpha
    page.move(snap=False)
    assert page.element("alpha")["value"] == snapped > 3 and page.element("alpha")["max"] == math.ceil(snapped)


@pytest.mark.parametrize("anisotropy", [-3, -1, 0, 0.5, 1, 2.5])
def test_a_chain_is_still_on_its_surface_with_snap_off(anisotropy):
    page = Page(f"tab=theory&system=spins&anisotropy={anisotropy}&right_strength=3&n=1")
    before = page.session.position
    page.move(snap=False)
    np.testing.assert_allclose(page.session.position.model.right, before.model.right, atol=1e-12)
    assert page.session.position.constraint == before.constraint and "lie on the surface n = 1" in page.text(
        "constraint"
    )
    page.move(right_phi=33.0)
    assert "Off the surfaces" in page.text("constraint")


def test_a_family_that_cannot_move_a_rate_keeps_it_and_says_so():
    page = Page("tab=theory&family=pp&vary=alpha")
    alpha = page.session.position.model.alpha
    page.move(family="--")
    assert page.session.position.model.alpha == alpha and "Now s gives way" in page.text("reply")


def test_sectors_of_another_family_are_named():
    page = Page("tab=theory&snap=0&s=0&family=pp")
    assert "a surface of family −−" in page.text("notice")
    press(page, "Choose −−")
    assert not page.text("notice")


def test_a_click_on_an_excited_state_shows_its_vector():
    page = Page("L=3&n=2&s=0&state=1&vector=steady")
    click(page, "spectrum", 0j)
    assert page.settings.vector == "steady"
    click(page, "spectrum", complex(page.session.pictures.shown.energies[3]))
    assert "State 4 of 8" in page.text("vector_note")


def test_quick_clicks_on_the_sites_all_count():
    page = Page("tab=relax&L=3")
    page.do(lambda: [page.session.screen._commands["toggle_site"](site) for site in "0212"])
    assert page.settings.start == "110"


def test_the_form_of_one_system_outlasts_a_visit_to_the_other():
    settings = Settings(tab="sweep", sweep_x="q", x_to=0.9)
    assert moved(moved(settings, system="spins"), system="particles") == settings
    assert moved(moved(settings, system="spins"), x_points=5).sweep_x == "left_strength"


@pytest.mark.parametrize("change", [{"tab": "theory"}, {"vector": "left"}, {"plane": "energy"}, {"hide": "matrix"}])
def test_a_step_offers_its_picture_back_after_any_change_to_it(change):
    page = Page("lesson=1&step=1")
    page.move(**change)
    press(page, "Restore it")
    assert page.settings == step_settings(1, 1)


def test_a_verdict_belongs_to_its_step_and_next_skips_no_question():
    page = Page("lesson=2&step=1")
    first = links.query(page.settings)
    onward = page.element("lesson_next")["data"]["command"].split()
    for _ in range(2):  # the second click, before the first is answered
        page.send(*onward)
    assert page.settings.asking and [jump["new_page"] for jump in page.told("jump")] == [True, False]
    press(page, "Still 1")
    assert page.text("lesson_text").startswith("Not quite.")
    page.send("restore", first)
    assert page.text("lesson_text").startswith("The number n")


def test_reset_says_that_it_has_ended_a_lesson_and_show_all_ends_too():
    page = Page("lesson=2&step=3")
    press(page, "Show all")
    press(page, "Next")
    assert page.settings.show_all
    press(page, "Reset")
    assert page.settings == Settings() and "left the lesson" in page.text("reply")
    press(page, "Back to its step 4")
    assert page.settings == step_settings(2, 4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lesson", "step"),
    [(lesson, step) for lesson in COURSE.lessons.values() for step in lesson.steps if "driven_current" in step.claims],
)
def test_a_driven_current_that_a_step_quotes_is_in_view(lesson, step):
    shown = Page(step_settings(lesson.number, step.number)).text("driven_title").rpartition(" ")[2]
    assert float(shown) == pytest.approx(float(step.claims["driven_current"]), abs=5e-4)


@pytest.mark.slow
def test_relaxation_draws_no_rounding_error_and_names_no_slope_that_is_not_there():
    page = Page(f"tab=relax&{TASEP}&start=step")
    assert "stays at 0.5" in page.text("distance_note") and page.drawing("distance") is None
    assert np.ptp(page.drawing("relaxing").box[2:]) > 0.1
    page.move(start="empty")
    assert "The late slope is the gap" in page.text("distance_note")
    # With q = p and like doors, the slowest mode is even. So a start with its holes mirrored in its particles lacks it.
    page.move(q=1.0, alpha=0.5, beta=0.5, gamma=0.5, delta=0.5, start="111000")
    assert "stays at 0.5" in page.text("distance_note")


def test_values_that_differ_by_rounding_get_a_frame_of_their_own():
    assert np.ptp(holding([0, 1], [0.5, 0.5 + 1e-15])[2:]) > 0.1
    assert np.ptp(holding([0, 1], [-1e-16, 1e-16])[2:]) > 0.1
    assert np.ptp(holding([0, 1], [1e-11, 2e-11])[2:]) < 2e-11


def test_a_power_of_a_power_of_ten_has_brackets():
    position = locate(Settings(q=1e-3))
    assert not BAD_TEX.search(constraint_formula(position.model, position.constraint))


@pytest.mark.slow
def test_rows_that_are_infinite_are_not_said_to_cancel_by_the_nudge():
    assert "only the sum is finite" in Page(f"tab=inside&{TASEP}&state=2").text("parts_note")
    model, constraint = (position := locate(Settings(L=5, q=1e-3))).model, position.constraint
    assert solve(model, constraint)[2].anatomy().cancelled_digits == pytest.approx(17.4, abs=0.1)


@pytest.mark.slow
def test_a_refusal_blames_only_what_is_at_fault():
    assert re.search(
        r"No rate δ ≥ 0 .* at s = −1.83 \+ iπ\.", Page("tab=theory&family=spm&vary=delta&n=3").text("notice")
    )
    excited = Page("tab=excited&excited_sites=15&excited_roots=1&excited_sector=coordinate")
    assert "which is in the matrix sector" in excited.text("excited_density_note")
    assert Page("tab=algebra&q=0").element("explore_twin")["hidden"]
    assert "too large" in Page(changed(Settings(), tab="theory", system="twin", q=1e-300)).text("notice")


def test_the_opening_fields_both_lean():
    chain = requested_chain(Settings())
    shafts = re.findall(r'l(-?[\d.]+) (-?[\d.]+)" stroke-dasharray', field_diagram(chain, chain, 6))
    assert len(shafts) == 2 and all(abs(float(across) / float(up)) > 0.4 for across, up in shafts)


@pytest.mark.slow
@pytest.mark.parametrize("query", ["L=1&n=0", "L=1&n=0&system=spins", "L=3&alpha=0&beta=0&gamma=0&delta=0&snap=0&s=0"])
def test_every_tab_reads_well_on_one_site_and_on_a_closed_chain(query):
    page = Page(f"{SMALL}&chain=1&sites=1&{query}")
    for tab in page.element("page")["tabs"]:
        page.move(tab=tab)
        assert_readable(page)


@pytest.mark.parametrize(
    ("query", "name", "values"),
    [
        ("system=spins&L=4&snap=0&left_theta=0&right_theta=0&anisotropy=-0.8", "anisotropy", (-0.8, 1.2)),
        ("system=spins&L=3&snap=0&left_theta=10", "left_theta", (10.0, 170.0)),
        ("L=4&n=1&alpha=0.1", "alpha", (0.1, 3.0)),
    ],
)
def test_the_selected_state_is_the_one_that_a_sweep_follows(query, name, values):
    page = Page(query)
    position = page.session.position
    rows = swept(position.model, position.constraint, name, np.linspace(*values, 30))
    for state in (1, 3, 6):
        page.move(state=state)
        page.move(**{name: values[1]})
        pictures = page.session.pictures
        assert pictures.shown.energies[pictures.rank] == pytest.approx(rows[-1].levels[state - 1].energy, abs=1e-9)
        page.move(**{name: values[0]})
        assert page.settings.state == state


def test_a_closed_chain_is_not_solved_whole_for_the_sake_of_one_sector():
    page = Page("tab=excited&excited_sites=15&alpha=0&beta=0&gamma=0&delta=0&snap=0&s=0")
    assert "needs an open chain" in page.text("excited_z_note")
    assert "data-move" in page.element("excited_z_note")["html"]


@pytest.mark.slow
def test_a_slow_density_dims_no_other_plot_and_goes_on_under_next():
    page = Page("tab=excited&excited_sites=100", wait=0)
    LOOP.run(lambda: [channel.label for channel in page.session.busy] != ["Pairing the two vectors"])
    job = page.session.busy[0].job
    page.send("step_excited", "1", wait=1.2)
    page.send("step_excited", "1", wait=0)
    assert job.done() or not page.element("excited_z")["stale"]
    page.wait()
    assert job.exception() is None and page.drawing("excited_density") is not None
