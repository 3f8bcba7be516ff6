from dataclasses import replace

import numpy as np
import pytest

from physics import Constraint, Model, nearest_constraint, snap, solve
from physics.models.constraints import FAMILIES, adjustable, surface_curve, surface_through
from tests.physics.oracles import model_with


def sides(m, constraint):
    """Both sides of a constraint, as the paper's tables print it."""

    def c(sign, u, v):
        if not constraint.starred:
            return v / u if sign > 0 else -1
        return (m.p - m.q + v - u + sign * np.sqrt((m.p - m.q + v - u) ** 2 + 4 * u * v)) / (2 * u)

    left, right = constraint.signs
    power = constraint.n if constraint.starred else m.L - 1 - constraint.n
    return c(left, m.alpha, m.gamma) * c(right, m.beta, m.delta), np.exp(m.s) * (m.p / m.q) ** power


@pytest.mark.parametrize(("family", "vary"), [(family, vary) for family in FAMILIES for vary in adjustable(family)])
def test_snapping_moves_one_parameter_onto_the_surface(family, vary):
    constraint = Constraint(family, 1)
    on = snap(model_with(p=1.3), constraint)
    off = replace(on, **{vary: getattr(on, vary) + 0.4})
    back = snap(off, constraint, vary=vary)
    left, right = sides(back, constraint)
    assert left == pytest.approx(right, rel=1e-12)
    assert replace(back, **{vary: getattr(off, vary)}) == off
    assert getattr(back, vary) == pytest.approx(getattr(on, vary), rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "family", "vary", "message"),
    [
        ({}, "--", "alpha", "does not involve alpha"),
        ({}, "++", "q", "vary must be"),
        ({}, "+-", "gamma", "Im s = π"),
        ({"q": 0}, "--", "s", "q = 0 .* s = -∞"),
        ({"gamma": 0}, "++", "s", "gamma = 0"),
        ({"beta": 0}, "-+", "s", "beta = 0"),
        ({"delta": 0}, "*--", "s", "delta = 0"),
        ({"s": 5}, "*--", "alpha", "No rate alpha"),
    ],
)
def test_an_impossible_snap_says_why(changes, family, vary, message):
    with pytest.raises(ValueError, match=message):
        snap(model_with(**changes), Constraint(family, 1), vary=vary)


@pytest.mark.parametrize(("family", "n", "name"), [("+", 0, "family"), ("--", -1, "n"), ("--", 1.0, "n")])
def test_a_bad_constraint_is_refused(family, n, name):
    with pytest.raises(ValueError, match=f"^{name} must"):
        Constraint(family, n)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_nearest_surface_is_found_among_the_families_asked_for(family):
    constraint = Constraint(family, 2)
    on = snap(model_with(), constraint)
    beside = replace(on, s=on.s + 1e-3)
    assert nearest_constraint(beside, FAMILIES) == constraint
    assert (nearest_constraint(beside) == constraint) != constraint.starred
    assert (surface_through(on), surface_through(beside)) == (constraint, None)
    assert surface_curve(on, constraint, "beta", np.array([on.beta])) == pytest.approx([on.s.real])


def test_a_tie_goes_to_minus_minus_and_then_to_the_larger_n():
    assert nearest_constraint(model_with(q=1, alpha=1, beta=1, gamma=1, delta=1)) == Constraint("--", 3)
    assert nearest_constraint(model_with(s=1.5 * np.log(0.4))) == Constraint("--", 2)


@pytest.mark.parametrize("p", [1e-3, 1e-7, 3e5])
def test_a_surface_and_its_vectors_do_not_depend_on_the_unit(p):
    rates, constraint = np.array([1, 1.9999, 1, 0, 2.1205, 1]), Constraint("*+-", 2)
    plain, scaled = (snap(Model(3, *unit * rates), constraint) for unit in (1, p))
    assert scaled.s == plain.s
    np.testing.assert_allclose(solve(scaled, constraint)[0].vector(), solve(plain, constraint)[0].vector(), atol=1e-13)
