"""Where the settings lead when the chosen surface does not exist, and which sweeps the form describes."""

import re
from dataclasses import replace
from html import unescape
from itertools import product

import pytest

from dashboard.formats import links
from dashboard.page import notices
from dashboard.settings.moves import locate, moved
from dashboard.settings.sweep_plans import FormError, sweep_plan, usual_range
from dashboard.settings.values import Settings, changed, parse
from physics import Constraint, snap
from physics.models.constraints import FAMILIES, adjustable, distance


def pressed(settings, html):
    """Return the settings after a notice's button."""
    arguments = links.arguments_of(unescape(re.search('data-move="(.*?)"', html)[1]))
    return moved(settings, **{name: parse(name, values[0].decode()) for name, values in arguments.items()})


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_every_round_position_has_a_picture_and_a_way_back_to_its_surface(family):
    detours = 0
    for L, q, alpha, beta, gamma, delta, vary in product(
        (2, 5), (0, 1), (0, 1), (0, 0.5), (0, 1), (0, 2), adjustable(family)
    ):
        settings = Settings(L, q, alpha, beta, gamma, delta, family=family, vary=vary)
        position, chosen = locate(settings), Constraint(family, 3)
        assert position.constraint is None or distance(position.model, position.constraint) < 1e-10
        if note := notices.detour(settings, position):
            detours += 1
            assert locate(pressed(settings, note)).constraint == chosen
        else:
            assert position.constraint == chosen
    assert detours > 10


def test_the_nearest_surface_stands_in_and_then_the_requested_s():
    assert locate(Settings(q=0)).constraint == Constraint("--", 5)
    assert locate(Settings(q=0, family="*++")).constraint == Constraint("*++", 0)
    assert locate(Settings(q=1e-300)).constraint == Constraint("--", 5)
    assert locate(moved(Settings(), L=2)).constraint == Constraint("--", 1)
    assert moved(moved(Settings(), L=1), L=6).n == 3
    position = locate(Settings(family="+-", gamma=0, s=0.3))
    assert (position.constraint, position.model.s) == (None, 0.3)


def test_the_rate_that_removed_a_surface_is_named():
    settings = Settings(q=0.5, beta=0.6, gamma=0, delta=0, family="*++", n=1, vary="alpha", s=0)
    assert "With β ≥ p − q and δ = 0" in notices.detour(settings, locate(settings))
    with pytest.raises(ValueError, match="With beta ≥ p - q and delta = 0"):
        snap(replace(locate(settings).model, alpha=0.1), Constraint("*++", 1))


def plan_of(settings):
    return sweep_plan(settings, locate(settings))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sweep_y": "alpha"}, "different"),
        ({"x_to": 0.05}, "two different values"),
        ({"sweep_y": "q"}, "one number at each point"),
        ({"sweep_x": "n", "x_from": 0, "snap": False}, "no n to sweep"),
        ({"sweep_x": "n", "x_from": 0, "sweep_y": "s", "sweep_plot": "gap"}, "gives way"),
        ({"sweep_x": "L", "x_from": 4, "x_to": 100}, "up to L = 14"),
        ({"L": 12, "x_points": 400}, "up to 73 at L = 12"),
        ({"L": 12, "x_points": 400, "sweep_plot": "gap"}, "up to 73 at L = 12"),
        ({"sweep_y": "L", "y_values": "20, 50", "x_points": 400, "sweep_plot": "gap"}, "up to 150 at L = 50"),
        ({"sweep_y": "q", "sweep_plot": "current", "x_points": 400, "y_points": 400}, "up to 10,000;"),
        ({"sweep_y": "q", "sweep_plot": "current", "x_points": 200, "y_points": 200}, "up to 10,000;"),
    ],
)
def test_a_form_that_describes_no_sweep_comes_with_its_remedy(changes, message):
    settings = Settings(**changes)
    with pytest.raises(FormError, match=message) as caught:
        plan_of(settings)
    assert plan_of(moved(settings, **caught.value.changes)).size > 1


@pytest.mark.parametrize("name", ["L", "n", "q", "s", "alpha"])
@pytest.mark.parametrize("changes", [{}, {"L": 9, "n": 8}, {"L": 12, "n": 11}, {"L": 1}])
def test_every_point_of_a_usual_range_exists(name, changes):
    settings = changed(Settings(), **changes, sweep_x=name, sweep_plot="leading")
    plan = plan_of(replace(settings, **usual_range(settings, "x", name)))
    errors = [plan.located(index).error for index in range(plan.size)]
    assert errors == [None] * plan.size or (name, settings.L) == ("n", 1)


def test_a_sweep_follows_the_surface_that_is_shown():
    assert plan_of(Settings(q=0)).constraint == Constraint("--", 5)
    assert plan_of(Settings(q=0, sweep_x="q", x_from=0)).constraint == Constraint("--", 3)
