"""The level below E(s), and the leading state's roots."""

import math
from dataclasses import replace

import numpy as np
import pytest
from flint import acb_poly, arb, arb_poly, ctx

from physics import Model, gap, leading, solve, sweep
from tests.catalogue.points import precision
from tests.catalogue.process import Rates, generator
from tests.physics.oracles import balanced_w, mismatch, model_with

PHASES = {
    "maximal current": (0.3, 0.8, 0.7, 0.1, 0.05),
    "low density": (0.3, 0.2, 0.7, 0.1, 0.05),
    "coexistence": (0.3, 0.2, 0.2, 0.05, 0.05),
    "TASEP": (0, 1, 1, 0, 0),
    "symmetric": (1, 0.7, 0.55, 0.2, 0.13),
    "against the bias": (1.7, 0.7, 0.55, 0, 0),
}


def one_root_levels(model):
    """Return the leading level and the gap at e^s = q/p, from the zeros in Λ of [w^(L-2)·U]."""
    with ctx.workprec(600):
        t, alpha, beta, gamma, delta = map(arb, (model.q, model.alpha, model.beta, model.gamma, model.delta))
        left, right = (arb_poly([t - y - x * t, x + y - 1 - t, 1]) for x, y in ((alpha, gamma), (beta, delta)))
        # (w^k - w̄^k)/(w - w̄), where w + w̄ = Λ + 1 + t and w·w̄ = t
        quotients = [arb_poly([]), arb_poly([1])]
        while len(quotients) < model.L + 3:
            quotients.append(arb_poly([1 + t, 1]) * quotients[-1] - t * quotients[-2])
        whole = sum(c * quotients[model.L - 2 + k] for k, c in enumerate((left * right).coeffs()))
        zeros = acb_poly([c.mid() for c in whole.coeffs()]).roots(tol=1e-80, maxprec=4000)
        first, second = sorted((zero.real.mid() for zero in zeros), reverse=True)[:2]
        return float(first), float(first - second)


@pytest.mark.parametrize("phase", PHASES)
def test_the_gap_is_that_of_w(phase):
    for s in (-5, -1.3, -0.2, 1e-9, 0.7, 4):
        model = Model(7, 1, *PHASES[phase], s=s)
        first, second = np.sort(np.linalg.eigvals(balanced_w(model)[0]).real)[::-1][:2]
        assert leading(model).gap == pytest.approx(first - second, abs=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize(
    "rates", [PHASES["maximal current"], PHASES["low density"], PHASES["coexistence"], (0.01, 0.1, 0.1, 0, 0)]
)
def test_a_long_chain_has_the_two_levels_that_are_known_in_closed_form(rates):
    model = Model(40, 1, *rates, s=math.log(rates[0]))
    first, distance = one_root_levels(model)
    found = leading(model)
    assert found.energy == pytest.approx(first, abs=1e-13)
    assert found.gap == pytest.approx(distance, rel=1e-10, abs=0)
    assert sorted(found.root_energies.tolist(), key=abs) == pytest.approx([0] * 39 + [first], abs=1e-13)


def test_the_second_level_passes_where_two_roots_are_infinite():
    model = Model(20, 1, *PHASES["TASEP"])
    before, at, after = (leading(replace(model, s=1.85534 + step)).gap for step in (-1e-3, 0, 1e-3))
    assert at == pytest.approx((before + after) / 2, abs=1e-8)
    found = leading(replace(model, s=2))
    assert found.energy - found.gap == pytest.approx(0.527530136008, abs=1e-12)


def test_like_walls_against_the_bias_give_a_start_whose_roots_have_few_digits():
    model = Model(14, 1, 2, 0.5, 0.5, 0, 0, s=1)
    below, above = (leading(replace(model, beta=0.5 + step)).gap for step in (-1e-5, 1e-5))
    assert leading(model).gap == pytest.approx((below + above) / 2, rel=1e-7)


@pytest.mark.parametrize("s", [-9, -17, -25])  # at the last, no guess of a step can tell the two levels apart
def test_a_tiny_gap_keeps_its_digits(s):
    model = Model(5, 1, 0, 1e-3, 1e-3, 0, 0, s=s)
    with precision():
        zeros = generator(Rates(5, arb(0), arb("1e-3"), arb("1e-3"), arb(0), arb(0), arb(s))).charpoly()
        zeros = acb_poly([each.mid() for each in zeros.coeffs()]).roots(tol=1e-60, maxprec=8000)
        first, second = sorted((zero.real.mid() for zero in zeros), reverse=True)[:2]
        truth = float(first - second)
    assert truth < 1e-12
    assert leading(model).gap == pytest.approx(truth, rel=1e-9, abs=0)
    (row,) = sweep(model, {"s": [s]}, quantities=["gap", "sector"])
    assert row.gap == pytest.approx(truth, rel=1e-9, abs=0)


def test_the_gap_scales_with_the_rates_and_obeys_gallavotti_and_cohen():
    model = model_with(12, s=0.8)
    faster = Model(12, *(3 * getattr(model, name) for name in ("p", "q", "alpha", "beta", "gamma", "delta")), s=0.8)
    affinity = math.log(model.gamma * model.delta * model.q**11 / (model.alpha * model.beta))
    assert leading(faster).gap == pytest.approx(3 * leading(model).gap, rel=1e-12)
    assert leading(replace(model, s=affinity - 0.8)).gap == pytest.approx(leading(model).gap, rel=1e-11)


def test_the_roots_are_those_of_the_whole_spectrums_first_state():
    model = model_with(6, s=1.3)
    found, state = leading(model), solve(model)[0]
    assert mismatch(found.root_energies, state.root_energies) < 1e-10
    assert mismatch(found.roots, state.roots) < 1e-9


def test_the_gap_at_rest_says_that_it_ignores_s():
    found = gap(model_with(8, s=2))
    assert found.rate == leading(model_with(8, s=0)).gap != leading(model_with(8, s=2)).gap
    assert "s = 0" in repr(found)


def test_a_sweep_has_the_gap_of_a_long_chain_at_each_s():
    rows = sweep(model_with(24), {"s": [-1, 0, 1]}, quantities=["gap"])
    assert [row.gap for row in rows] == pytest.approx([leading(model_with(24, s=s)).gap for s in (-1, 0, 1)], rel=1e-11)
    with pytest.raises(ValueError, match="at most 100 for gap"):
        sweep(model_with(101), {"s": [-1, 1]}, quantities=["gap"])
    with pytest.raises(ValueError, match="at most 14 for gap"):
        sweep(model_with(15), {"s_im": [0, 1]}, quantities=["gap"])
