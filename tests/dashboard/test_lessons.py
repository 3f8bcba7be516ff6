"""Every lesson's step and every preset is run, and each number that a text claims is computed."""

import re
from dataclasses import replace
from functools import cached_property

import numpy as np
import pytest

from dashboard.common.assets import asset, entries
from dashboard.common.text import symbol
from dashboard.formats import links
from dashboard.page.shell.lesson_banner import has_left
from dashboard.page.tabs.chain.gap import LENGTHS
from dashboard.page.tabs.excited import long_surface
from dashboard.page.tabs.sweep.planning import sweep_plan
from dashboard.page.work.long_jobs import sector_picture
from dashboard.settings.lessons import course, step_settings
from dashboard.settings.moves import locate, moved
from dashboard.settings.values import STEP, TYPES, Settings, changed
from physics import Constraint, cumulants, finite_representation, gap, leading, solve, steady_state
from physics.models.constraints import distance

STEPS = [(i, j, step) for i, lesson in enumerate(entries("lesson"), 1) for j, step in enumerate(lesson["step"], 1)]


class Shown:
    def __init__(self, settings):
        self.settings, position = settings, locate(settings)
        self.model, self.spectrum = position.model, solve(position.model, position.constraint)
        self.state = self.spectrum.states[settings.state - 1]

    @cached_property
    def psi(self):
        return self.state.anatomy().weights[self.settings.departed]

    def long(self):
        return steady_state(replace(self.model, L=self.settings.chain))

    def gap_slope(self):
        short, long = (gap(replace(self.model, L=L)).rate for L in LENGTHS[-2:])
        return np.log(long / short) / np.log(LENGTHS[-1] / LENGTHS[-2])

    def slope(self):
        above, below = (solve(replace(self.model, s=s)).states[0].energy.real for s in (1e-4, -1e-4))
        return (above - below) / 2e-4


QUANTITIES = {
    "current": lambda s: steady_state(s.model).current,
    "density": lambda s: steady_state(s.model).density,
    "long_current": lambda s: s.long().current,
    "middle_density": lambda s: s.long().density[s.settings.chain // 2],
    "matrix_states": lambda s: s.spectrum.counts["matrix"],
    "coordinate_states": lambda s: s.spectrum.counts["coordinate"],
    "dimension": lambda s: finite_representation(s.model).dimension,
    "energy": lambda s: s.state.energy,
    "roots": lambda s: len(s.state.roots),
    "modulus": lambda s: abs(s.state.roots[0]),
    "root_real_part": lambda s: s.state.roots.real,
    "root_sum": lambda s: s.state.roots.sum(),
    "nodes": lambda s: np.count_nonzero(np.diff(np.sign([s.psi[sites].real for sites in sorted(s.psi)]))),
    "peak_site": lambda s: max(s.psi, key=lambda sites: abs(s.psi[sites]))[0],
    "adjacent_percent": lambda s: (
        100 * np.average([y == x + 1 for x, y in s.psi], weights=np.abs(list(s.psi.values())) ** 2)
    ),
    "mirror_sum": lambda s: s.model.s + locate(step_settings(s.settings.lesson, s.settings.step - 1)).model.s,
    "real_rapidities": lambda s: np.count_nonzero(s.state.rapidities.imag == 0),
    "imaginary_rapidity": lambda s: s.state.rapidities / 1j,
    "string_step": lambda s: np.diff(np.sort(s.state.rapidities / 1j)),
    "spin_z": lambda s: s.state.spin_z,
    "first_spin": lambda s: s.state.magnetisation()[0, 2],
    "moving_current": lambda s: steady_state(replace(s.model, L=s.settings.sites)).current,
    "moving_density": lambda s: steady_state(replace(s.model, L=s.settings.sites)).density[s.settings.sites // 2],
    "states": lambda s: len(s.spectrum.states),
    "gap": lambda s: gap(s.model).rate,
    "long_states": lambda s: len(sector_picture(*long_surface(s.settings, s.model), "matrix").energies),
    "variance": lambda s: cumulants(replace(s.model, L=s.settings.counted_sites))[1],
    "variance_slope": lambda s: (
        np.diff(np.log([cumulants(replace(s.model, L=L), 2)[1] for L in (160, 250)])) / np.log(250 / 160)
    ),
    "gap_slope": Shown.gap_slope,
    "slope": Shown.slope,
}


@pytest.mark.slow
@pytest.mark.parametrize(("lesson", "number", "step"), STEPS, ids=[f"{i}.{j}" for i, j, _ in STEPS])
def test_a_step_shows_what_its_text_claims(lesson, number, step):
    settings = step_settings(lesson, number)
    assert links.read(links.arguments_of(links.query(settings))) == (settings, [])
    assert sorted(re.findall("<b>(.*?)</b>", step["text"])) == sorted(step["claims"].values())
    shown = Shown(settings)
    for name, text in step["claims"].items():
        whole = "." not in text and name != "adjacent_percent"
        rounding = 1e-10 if whole else 0.5 * 10.0 ** -len(text.partition(".")[2])
        assert QUANTITIES[name](shown) == pytest.approx(float(text.replace("−", "-")), abs=rounding), name


@pytest.mark.slow
@pytest.mark.parametrize(("lesson", "number", "step"), STEPS, ids=[f"{i}.{j}" for i, j, _ in STEPS])
def test_what_a_step_invites_works(lesson, number, step):
    settings = step_settings(lesson, number)
    assert [symbol(name) for name in step.get("invites", {})] == re.findall(
        r"Drag (\w)", step["text"] + step.get("invitation", "")
    )
    assert not settings.snap or locate(settings).constraint == Constraint(settings.family, settings.n)
    for name, (low, high) in step.get("invites", {}).items():
        for value in range(low, high + 1) if TYPES[name] is int else np.arange(low, high + STEP / 2, STEP).round(2):
            dragged = moved(settings, **{name: value})
            model = locate(dragged).model
            assert distance(model, Constraint(dragged.family, dragged.n)) < 1e-10
            if "dimension" in step["claims"]:
                assert finite_representation(model).dimension == int(step["claims"]["dimension"])
    if "Press Run" in step["text"]:
        assert not any(row.error for row in sweep_plan(settings, locate(settings)).rows())


@pytest.mark.parametrize(("lesson", "number", "step"), STEPS, ids=[f"{i}.{j}" for i, j, _ in STEPS])
def test_a_short_link_opens_a_steps_own_picture(lesson, number, step):
    settings = links.read(links.arguments_of(f"lesson={lesson}&step={number}"))[0]
    assert settings == step_settings(lesson, number) and not has_left(settings)
    assert has_left(moved(settings, q=0.77, anisotropy=0.77))
    panel = asset(f"tabs/{settings.tab}.html")
    assert all(f'"{plot}"' in panel for plot in step.get("focus", ()))
    if "question" in step:
        assert step["answer"] in step["choices"]
        assert replace(step_settings(lesson, number, True), step=number - 1, asking=False) == step_settings(
            lesson, number - 1
        )


def test_the_released_lessons_keep_their_numbers_and_the_new_one_comes_first():
    titles = [lesson["title"] for lesson in entries("lesson")]
    assert [title.split()[-1] for title in titles[:7]] == [
        "product",
        "sectors",
        "excitation",
        "roots",
        "phases",
        "fluctuations",
        "surface",
    ]
    assert step_settings(course()[0], 1).tab == "motion"


def test_a_high_current_is_rarer_than_a_low_one():
    model = replace(locate(step_settings(6, 5)).model, L=20)
    curve, mean = [leading(replace(model, s=s)) for s in np.linspace(-3, 5, 81)], cumulants(model)[0]
    low, high = np.interp([0.5 * mean, 1.5 * mean], [point.current for point in curve], [point.rate for point in curve])
    assert curve[-1].current > 1.5 * mean and high > low


def test_the_equilibrium_preset_names_the_length_at_which_it_holds():
    (preset,) = [preset for preset in entries("preset") if preset["title"].startswith("Equilibrium")]
    model = locate(changed(Settings(), **preset["set"])).model
    (L,) = [L for L in range(1, 13) if steady_state(replace(model, L=L)).current == 0]
    assert f"L = {L} only" in preset["title"] and L == model.L


@pytest.mark.parametrize("preset", entries("preset"), ids=lambda preset: preset["title"])
def test_a_preset_is_a_complete_picture(preset):
    settings = changed(Settings(), **preset["set"])
    assert links.read(links.arguments_of(links.query(settings))) == (settings, [])
    assert Shown(settings).spectrum.complete
