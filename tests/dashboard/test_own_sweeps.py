"""A visitor's own sweep: what a file brings back, and what a reload or a second browser tab does to it."""

import re
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from bokeh.models import Span

from dashboard.settings.sweep_form import FORM, with_shown_form
from physics import solve
from physics.sweeps.plan import Plan
from tests.dashboard.controls import press
from tests.dashboard.page import Page
from tests.dashboard.walks import click, column, download, open_file, rows_of

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("own sweeps")]
RELEASED = Path(__file__).parents[1] / "fixtures" / "version-2-swept"
SMALL = "tab=sweep&L=3&n=1&x_points=5"
ELSEWHERE = "tab=sweep&L=2&n=0&q=0.9&x_points=2"
LONG = "tab=sweep&L=2&n=1&x_points=100"


def form_of(page):
    return {name: getattr(with_shown_form(page.settings), name) for name in FORM}


def kept(page):
    return page.told("keep")[-1]["name"]


@pytest.fixture
def under_way(monkeypatch):
    """Return a page whose sweep stands at 24 of 100 points, and a function that lets it go on."""
    page, gate, rows = Page(LONG), threading.Event(), Plan.rows

    def held(plan, *arguments, **options):
        for row in rows(plan, *arguments, **options):
            if row.index == 24:
                gate.wait()
            yield row

    monkeypatch.setattr(Plan, "rows", held)
    press(page, "Run", wait=0)
    while page.text("sweep_progress") != " 24 of 100":
        page.wait(0.05)
    yield page, gate.set
    gate.set()


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize(
    "query",
    [
        "sweep_plot=roots",
        "sweep_plot=sector&family=pm&vary=gamma",
        "sweep_plot=gap&snap=0&s=-0.4&s_im=3.141592653589793",
        "sweep_plot=current&sweep_y=q&y_from=0.1&y_to=0.9&y_points=4&y_log=1",
        "system=spins&sweep_x=left_strength&x_from=0&x_to=3&left_phi=40",
        "system=spins&sweep_x=left_theta&x_from=0&x_to=180&left_phi=40&sweep_plot=gap",
    ],
)
def test_a_saved_sweep_opens_with_its_form_and_runs_again_to_the_same_numbers(query, form):
    first, second = Page(f"{SMALL}&{query}"), Page(ELSEWHERE)
    press(first, "Run")
    saved = download(first, "sweep_download", "csv")
    open_file(second, download(first, "sweep_download", form))
    assert form_of(second) == form_of(first) and not second.text("sweep_notice")
    press(second, "Run")
    assert "From" not in second.text("sweep_note")
    before, after = rows_of(saved), rows_of(download(second, "sweep_download", "csv"))
    for name in {"energy_re", "gap", "current", "leading_re", "right_z_re"} & set(before[0]):
        np.testing.assert_allclose(np.sort(column(after, name)), np.sort(column(before, name)), atol=1e-9)


def test_an_older_file_says_that_it_lacks_the_field_that_was_asked_for():
    page = Page(ELSEWHERE)
    open_file(page, (RELEASED / "spins.csv").read_text())
    assert "older file has only the snapped right fields" in page.text("sweep_notice")
    open_file(page, (RELEASED / "spins.json").read_text())
    assert not page.text("sweep_notice") and page.settings.right_strength == 1.1


def test_a_cancelled_sweep_opens_as_a_part_of_its_grid(under_way):
    first, _ = under_way
    press(first, "sweep_run")
    second = Page(ELSEWHERE)
    open_file(second, download(first, "sweep_download", "csv"))
    assert second.text("sweep_progress") == " 24 of 100"
    assert form_of(second) == form_of(first)


def test_a_heat_map_with_nine_digits_keeps_both_axes():
    page = Page(ELSEWHERE)
    rounded = re.sub(r"(?<=,)\d\.\d{9,}", lambda found: f"{float(found[0]):.9g}", (RELEASED / "map.csv").read_text())
    open_file(page, rounded)
    assert (page.settings.sweep_x, page.settings.sweep_y, page.settings.y_log) == ("alpha", "q", True)
    assert page.settings.snap and not page.text("sweep_notice") and not page.text("reply")


def test_snap_goes_off_with_a_note_for_a_point_that_needs_it():
    page = Page(f"{SMALL}&sweep_x=s&x_from=-2&x_to=2&sweep_plot=leading")
    click(page, "sweep", 1 + 0j)
    assert (page.settings.snap, page.settings.s) == (False, 1) and "Snap is now off" in page.text("reply")


@pytest.mark.parametrize("own", [False, True])
def test_root_trajectories_are_the_selected_states(own):
    page = Page(f"{SMALL}&sweep_plot=roots&alpha=0.3&x_from=0.05&x_to=2.05&x_points=3")
    if own:
        press(page, "Run")
    here = solve(page.session.position.model, page.session.position.constraint)
    there = here
    for alpha in np.linspace(0.3, 0.05, 11):
        there = solve(here.model.with_changes({"alpha": alpha}), here.constraint, start=there)
    for state in here:
        page.move(state=state.number)
        layer = page.layer("sweep.roots")
        (expected,) = (each.root_energies for each in there if each.label == state.label)
        np.testing.assert_allclose((layer.x + 1j * layer.y)[layer.details["value"] == 0.05], expected, atol=1e-9)
    assert "The selected state" in page.text("sweep_note")


def test_a_running_sweep_outlives_the_page_that_was_reloaded(under_way):
    old, go_on = under_way
    new = Page(LONG, kept(old), wait=0)
    old.session.close()
    go_on()
    new.wait()
    assert new.text("sweep_progress") == " 100 of 100" and "Cancelled" not in new.text("sweep_note")


@pytest.mark.parametrize("action", [("sweep_cancel",), ("move", "tab=theory"), ("sweep_run",)])
def test_a_duplicated_tab_neither_stops_nor_replaces_the_first_ones_sweep(action, under_way):
    first, go_on = under_way
    second = Page(f"{SMALL}&sweep_plot=current", kept(first), wait=0)
    second.send(*action, wait=0)
    go_on()
    first.wait()
    assert first.text("sweep_progress") == " 100 of 100" and kept(second) != kept(first)
    assert Page(LONG, kept(first)).text("sweep_progress") == " 100 of 100"


def test_a_sweep_whose_last_page_has_closed_is_stopped(under_way):
    page, _ = under_way
    run = page.session.memory.sweep
    page.session.close()
    assert run.cancelled


def test_a_second_click_on_run_does_not_cancel(under_way):
    page, go_on = under_way
    page.send("sweep_run", wait=0)
    go_on()
    page.wait()
    assert page.text("sweep_progress") == " 100 of 100" and len(page.told("keep")) == 1


def test_a_sweep_that_breaks_says_so(monkeypatch):
    page = Page(SMALL)
    monkeypatch.setattr("physics.sweeps.plan.Plan._batches", lambda *_: {}["injected"])
    with pytest.raises(AssertionError, match="A sweep failed"):
        press(page, "Run")
    assert "The sweep has stopped: 'injected'" in page.text("sweep_note")


def test_a_lessons_sweep_stands_in_for_ones_own_until_the_lesson_is_closed():
    page = Page(f"{SMALL}&sweep_plot=current")
    press(page, "Run")
    page.send("lesson", "6", "4", "0", "0")
    assert "the whole of E(s)" in page.text("lesson_text") and page.drawing("sweep").x_label == "s"
    press(page, "Close")
    assert page.drawing("sweep").y_label == "current"


@pytest.mark.parametrize("action", [("reset",), ("type", "q", "0.3"), ("move", "system=spins")])
def test_play_stops_for_a_change_of_the_visitors(action):
    page, unplayed = Page(f"{LONG}&q=0.8"), Page(f"{LONG}&q=0.8")
    press(page, "Play", wait=0.7)
    for each in (page, unplayed):
        each.send(*action)
    assert page.text("sweep_play") == "Play"
    assert replace(page.settings, alpha=0, state=1) == replace(unplayed.settings, alpha=0, state=1)


@pytest.mark.parametrize(
    ("query", "name"), [("sweep_x=s&x_from=-3&s=2.5", "s"), ("family=pp&vary=alpha&s=0.3", "alpha")]
)
def test_the_cursor_stands_at_the_snapped_value(query, name):
    page = Page(f"{SMALL}&{query}")
    (cursor,) = page.session.screen._plots["sweep"].select(Span)
    assert cursor.location == getattr(page.session.position.model, name) != getattr(page.settings, name)
    assert ("at s = 0.3" in page.text("sweep_note")) == (name == "alpha")
