"""Whatever the page draws, a notebook can."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard import figures
from dashboard.figures.paper import drawing_of
from dashboard.settings.moves import long_surface
from dashboard.settings.tabs import PLOT_NAMES
from physics import XXZ, evolve, gap, ground_state, leading, lowest_levels, snap, solve, steady_state
from tests.dashboard.page import Page
from tests.dashboard.test_figures import printed
from tests.dashboard.walks import SMALL
from tests.physics.oracles import model_with, solved

SIMULATED = {"space_time", "settling_profile", "settling_current"}
TEXTS = {"spin_chain", "matrices", "blackboard"}
ELSEWHERE = {"spectrum", "roots", "vector", "magnetisation", "sweep", "sweep_spectrum", "sweep_roots"}  # test_figures
ALONG_Z = "system=spins&snap=0&left_strength=0&right_strength=0"


def state(page):
    return solve(page.session.position.model, page.session.position.constraint)[1]


def sector(page):
    model, surface = long_surface(page.settings, page.session.process)
    return solve(snap(model, surface), surface, sector="matrix")


def chain(page):
    return replace(page.session.position.model, L=20)


BY_QUERY = {
    "tab=relax": {
        "relaxing": lambda page: figures.relaxation(page.session.process, [0] * 3),
        "distance": lambda page: figures.relaxation(page.session.process, [0] * 3, "distance"),
        "mode_spectrum": lambda page: figures.relaxation(page.session.process, [0] * 3, "modes"),
    },
    "snap=0&s=0": {"map": lambda page: figures.constraints(page.session.position.model)},
    "tab=inside": {
        "parts": lambda page: figures.ansatz(state(page)),
        "weights": lambda page: figures.ansatz(state(page), "wave"),
    },
    f"tab=inside&L=6&{ALONG_Z}": {
        "presence": lambda page: figures.ansatz(state(page), "presence"),
        "spacing": lambda page: figures.ansatz(state(page), "spacing"),
    },
    "tab=chain": {
        "phases": lambda page: figures.phases(page.session.process),
        "long_profile": lambda page: figures.profile(steady_state(replace(page.session.process, L=9))),
        "gap_roots": lambda page: figures.roots(gap(replace(page.session.process, L=100))),
        "gap": lambda page: figures.scaling(page.session.process),
    },
    "tab=excited": {
        "excited_z": lambda page: figures.sector(sector(page), "roots", state=0),
        "excited_energies": lambda page: figures.sector(sector(page), state=0),
        "excited_profile": lambda page: figures.profile(sector(page)[0]),
        "excited_density": lambda page: figures.density(sector(page)[0]),
    },
    "tab=fluctuations": {
        "leading": lambda page: figures.fluctuations(page.session.process, second=True),
        "leading_roots": lambda page: figures.roots(leading(replace(page.session.process, s=1))),
        "rate_function": lambda page: figures.fluctuations(page.session.process, "rate_function"),
        "variance": lambda page: figures.scaling(page.session.process, "variance"),
    },
    f"tab=ground&{ALONG_Z}": {
        "ground_roots": lambda page: figures.roots(ground_state(chain(page))),
        "ground_energies": lambda page: figures.scaling(chain(page), "energy"),
        "ground_gaps": lambda page: figures.scaling(chain(page)),
    },
    f"tab=ground&ground_view=levels&{ALONG_Z}": {
        "ground_gaps": lambda page: figures.levels(
            lowest_levels(chain(page), len(page.seen("ground_gaps.levels_by_spin")))
        )
    },
    f"tab=ground&ground_view=spinons&spinon_pair=2&{ALONG_Z}": {
        "ground_gaps": lambda page: figures.spinons(chain(page)),
        "ground_roots": lambda page: figures.spinons(chain(page), holes=(1, 3)),
    },
}


def test_every_plot_has_a_figure():
    assert {plot for plots in BY_QUERY.values() for plot in plots} == set(PLOT_NAMES) - SIMULATED - TEXTS - ELSEWHERE


@pytest.mark.slow
@pytest.mark.parametrize("query", BY_QUERY)
def test_a_figure_has_the_pages_marks(query):
    page = Page(f"{SMALL}&{query}")
    for plot, make in BY_QUERY[query].items():
        figure = make(page)
        assert " = " in printed(figure)[1]
        shown = {layer.name: layer for layer in page.drawing(plot).layers if len(layer.x)}
        layers = [layer for layer in drawing_of(figure).layers if layer.name in shown and len(layer.x)]
        assert layers
        for layer in layers:
            np.testing.assert_allclose([layer.x, layer.y], [shown[layer.name].x, shown[layer.name].y], atol=1e-8)
    page.session.close()


def test_an_evolution_is_drawn_in_the_order_of_its_times():
    found = evolve(model_with(3), [1, 1, 0], [2, 0, 1])
    figure = figures.density(found)
    assert drawing_of(figure).layers[0].y.tolist() == found.density.mean(axis=1)[[1, 2, 0]].tolist()
    assert "from 110" in printed(figure)[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: figures.roots(model_with(2)), "must be a Spectrum or"),
        (lambda: figures.sector(solved(3, 1)), "of one sector"),
        (lambda: figures.ansatz(solved(3, 1)[0], "waves"), "one of parts, wave"),
        (lambda: figures.ansatz(solved(3, 1)[0], departed=2), "from 0 to 1"),
        (lambda: figures.ansatz(solved(3, 1)[0], "spacing"), "two excitations"),
        (lambda: figures.phases(XXZ(2, 1, 1)), "must be a Model"),
        (lambda: figures.constraints(model_with(2), rate="p"), "rate must be one of q"),
        (lambda: figures.relaxation(model_with(11), [0] * 11), "10"),
        (lambda: figures.scaling(XXZ(20, 1, 0.5, (1, 0, 0))), "along z"),
        (lambda: figures.levels(solved(3, 1)), "must be a LowestLevels"),
        (lambda: figures.roots(leading(model_with(3)), plane="z"), 'must be "energy"'),
        (lambda: figures.spinons(XXZ(20, 1, 0.5, (1, 0, 0))), "along z"),
        (lambda: figures.spinons(XXZ(20, 1, -0.5)), "from 0 to 1"),
        (lambda: figures.spinons(XXZ(201, 1, 0.5)), "from 4 to 200"),
        (lambda: figures.spinons(XXZ(20, 1, 0.5, (0, 0, 3), (0, 0, -3))), "bind a root"),
        (lambda: figures.spinons(XXZ(20, 1, 0.5), (3, 12)), "from 1 to 11"),
        (lambda: figures.scaling(model_with(2), "energy"), "one of gap, variance"),
    ],
)
def test_what_cannot_be_drawn_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
