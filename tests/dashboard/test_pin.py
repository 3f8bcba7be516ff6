"""A pinned model is drawn as the page draws it when it is the present one. The random walks pin too."""

import numpy as np
import pytest

from dashboard.drawings.parts import visible_layers
from dashboard.formats.lesson_source import LessonError
from physics import steady_state
from tests.dashboard.controls import press
from tests.dashboard.page import Page
from tests.dashboard.reading import read_link
from tests.dashboard.test_lesson_files import HEAD, last_step
from tests.dashboard.walks import SMALL, assert_a_fresh_page_is_the_same, column, download, rows_of
from tests.physics.oracles import solved


def marks(page, plot, *names):
    layers = [layer for layer in visible_layers(page.drawing(plot)) if layer.name.startswith(names)]
    return np.sort_complex(np.concatenate([[], *(layer.x + 1j * layer.y for layer in layers)]).round(8))


def note(page):
    return " ".join(page.text("pin_note").split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "change", "plots"),
    [
        ("vector=steady", {"alpha": 0.3}, {"spectrum": ["bethe"], "roots": ["below", "above"], "profile": ["density"]}),
        ("plane=energy&hide=matrix", {"L": 4}, {"spectrum": ["bethe"], "roots": ["below", "above"]}),
        ("system=spins", {"anisotropy": 0.2}, {"roots": ["below", "above"], "magnetisation": ["x", "y", "z"]}),
        ("tab=sweep", {"q": 0.9}, {"sweep_spectrum": ["bethe"]}),
        ("tab=chain", {"chain": 12}, {"long_profile": ["density"]}),
        ("tab=excited", {"beta": 1}, {"excited_profile": ["real"], "excited_energies": ["free", "bound"]}),
        (
            "tab=fluctuations",
            {"counted_sites": 4},
            {"leading": ["curve"], "leading_roots": ["roots"], "rate_function": ["exact"]},
        ),
    ],
)
def test_the_ghost_is_the_picture_that_was_pinned(query, change, plots):
    page = Page(f"{SMALL}&{query}")
    before = {plot: marks(page, plot, *names) for plot, names in plots.items()}
    press(page, "Pin")
    page.move(**change)
    for plot, names in plots.items():
        assert len(before[plot])
        np.testing.assert_allclose(marks(page, plot, *(f"pinned_{name}" for name in names)), before[plot], atol=2e-8)
    assert note(page).startswith("Grey: the pinned model, with ")
    assert_a_fresh_page_is_the_same(page)
    press(page, "Unpin")
    assert not any(len(marks(page, plot, "pinned")) for plot in plots) and not note(page)
    page.session.close()


@pytest.mark.slow
def test_the_pin_is_in_the_saved_figure_and_numbers_and_outlasts_a_preset():
    page = Page("L=3&n=1&alpha=0.3&pin=L:3,n:1")
    assert note(page) == "Grey: the pinned model, with α = 0.7."
    rows = rows_of(download(page, "save_plot", "spectrum", "csv", {}))
    kept = [row for row in rows if row["pinned"] == "1"]
    assert column(kept, "energy") == pytest.approx(solved(3, 1).energies)
    assert {(row["pinned"], row["alpha"]) for row in rows} == {("0", "0.3"), ("1", "0.7")}
    assert "pinned: α = 0.7" in " ".join(download(page, "save_plot", "spectrum", "svg", {}).split())
    page.send("preset", "0")
    assert marks(page, "profile", "pinned_density").imag == pytest.approx(steady_state(solved(3, 1).model).density)
    page.move(system="spins")
    assert "one of particles" in note(page) and not len(marks(page, "spectrum", "pinned"))
    page.send("reset")
    assert not page.settings.pin
    page.session.close()


@pytest.mark.slow
def test_levels_in_other_columns_get_one_of_their_own():
    page = Page("system=spins&L=3&n=1")
    levels = page.layer("spectrum.bethe").y
    press(page, "Pin")
    page.move(snap=False, left_theta=0, right_theta=0)
    assert page.drawing("spectrum").x_ticks[4] == "pin"
    assert marks(page, "spectrum", "pinned") == pytest.approx(4 + 1j * np.sort(levels))
    page.session.close()


@pytest.mark.slow
def test_a_pin_with_no_steady_state_says_so():
    page = Page("tab=chain&chain=5&pin=L:3,alpha:0,beta:0,gamma:0,delta:0")
    assert "not drawn everywhere" in note(page) and "closed" in note(page)
    page.session.close()


def test_a_step_can_pin_its_own_model_or_another():
    def pin(text):
        return last_step(f"{HEAD}text = 'A'\nset = {{ L = 4, alpha = 0.2, pin = {text} }}").picture.pin

    assert [pin(text) for text in ("true", "{ L = 5 }", "'L:2'", "false")] == [
        "L:4,alpha:0.2",
        "L:5,alpha:0.2",
        "L:2",
        "",
    ]
    for mistake in ("3", "{ tab = 'chain' }", "'L=4'", "{ L = 40 }"):
        with pytest.raises(LessonError, match="step 2"):
            pin(mistake)


@pytest.mark.parametrize("pin", ["L:99", "pin:L:3", "yes", "tab:chain"])
def test_a_links_bad_pin_is_named(pin):
    settings, problems = read_link(f"L=3&pin={pin}")
    assert (settings.L, settings.pin) == (3, "") and "pin was left out" in problems[0]
