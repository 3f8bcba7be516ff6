import sys
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from itertools import count
from math import factorial

import numpy as np
import pytest
import scipy.sparse.linalg
from flint import arb, arb_mat, ctx

from physics import XXZ, Model, UnsolvedError, cumulants, leading, steady_state, sweep
from physics.long.curve import _Curve, _memory
from physics.models import exact
from tests.physics.oracles import kronecker_w, model_with, precise_eigenvalues

RATES = {
    "maximal current": (0.4, 0.7, 0.55, 0.2, 0.13),
    "low density": (0.4, 0.1, 0.8, 0.2, 0.13),
    "high density": (0.4, 0.8, 0.1, 0.1, 0.2),
    "coexistence": (0.4, 0.1, 0.1, 0.2, 0.2),
    "q = 0": (0, 1, 1, 0, 0),
    "q = p": (1, 0.7, 0.55, 0.2, 0.13),
    "q > p": (1.5, 0.7, 0.55, 0.2, 0.13),
    "against the bias": (1.5, 0.7, 0.55, 0, 0),
    "equilibrium": (0.5, 0.25, 0.5, 1, 1),
}


def by_perturbation_theory(model, order):
    """Rayleigh and Schrödinger's series for W(s), in 300 bits."""
    before, ctx.prec = ctx.prec, 300
    try:
        size, half = 2**model.L, 2 ** (model.L - 1)
        w = kronecker_w(replace(model, alpha=0, gamma=0), 1)
        hops = arb_mat((w - np.diag(np.diag(w))).tolist())
        enter, leave = (
            arb_mat((rate * np.eye(size, k=k)).tolist()) for rate, k in ((model.alpha, -half), (model.gamma, half))
        )
        matrix, ones = hops + enter + leave, arb_mat([[1] * size])
        for k, escape in enumerate((ones * matrix).entries()):
            matrix[k, k] = -escape
        inverse = (matrix + ones.transpose() * ones).inv()
        vectors, energies = [inverse * ones.transpose()], [arb(0)]
        for m in range(1, order + 1):
            driven = [(enter + (-1) ** k * leave) * vectors[m - k] / factorial(k) for k in range(1, m + 1)]
            known = sum(driven[1:], driven[0])
            energies.append((ones * known)[0, 0])
            vectors.append(inverse * sum((energies[k] * vectors[m - k] for k in range(1, m + 1)), -known))
        return np.array([float(energy) * factorial(m) for m, energy in enumerate(energies)][1:])
    finally:
        ctx.prec = before


@pytest.mark.parametrize("name", RATES)
@pytest.mark.parametrize("L", [1, 4])
def test_cumulants_match_perturbation_theory(L, name):
    model = Model(L, 2, *np.multiply(RATES[name], 2), s=0.3)
    np.testing.assert_allclose(cumulants(model, 12), by_perturbation_theory(model, 12), rtol=1e-12, atol=1e-30)


def test_cumulants_of_long_chains_match_closed_forms():
    L = 100  # Derrida, Evans and Mallick's diffusion constant of the TASEP
    variance = (
        3
        * factorial(4 * L + 1)
        * (factorial(L) * factorial(L + 2)) ** 2
        / (2 * factorial(2 * L + 1) ** 3 * factorial(2 * L + 3))
    )
    np.testing.assert_allclose(cumulants(Model(L, 1, 0, 1, 1, 0, 0), 2), [(L + 2) / (4 * L + 2), variance], rtol=1e-13)
    # At low density E = (1 - q)·ρ(1 - ρ)(e^s - 1)/(1 - ρ + ρe^s), up to terms that vanish exponentially with L.
    rho = 0.1
    expected = 0.6 * rho * (1 - rho) * np.array([1, 1 - 2 * rho, 1 - 6 * rho + 6 * rho**2])
    np.testing.assert_allclose(cumulants(Model(150, 1, 0.4, 0.6 * rho, 2, 0, 0), 3), expected, rtol=1e-12)
    for rates in RATES.values():
        model = Model(60, 1, *rates)
        assert cumulants(model, 1)[0] == pytest.approx(steady_state(model).current, rel=1e-12, abs=0)


def top_of(model):
    matrix = model.p * exact.operator_of(model).balanced
    if model.L <= 8:
        return np.linalg.eigvals(matrix.toarray()).real.max()
    return scipy.sparse.linalg.eigs(matrix, 1, which="LR", v0=np.ones(2**model.L), tol=1e-13)[0][0].real


@pytest.mark.parametrize("name", RATES)
def test_the_leading_eigenvalue_and_its_slope(name):
    for s in (0, 1e-7, 0.8, -2, -9, 100):
        model = Model(6, 2, *np.multiply(RATES[name], 2), s=s)
        found, truth = leading(model), top_of(model)
        assert found.energy == pytest.approx(truth, rel=1e-11, abs=1e-13)
        assert found.error < 1e-11 * max(abs(truth), 1)
        above, below = (top_of(replace(model, s=s + step)) for step in (1e-4, -1e-4))
        assert found.current == pytest.approx((above - below) / 2e-4, rel=1e-7, abs=1e-8)
    assert leading(replace(model, s=0)).current == pytest.approx(cumulants(model)[0], abs=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("L", "name", "s"), [(18, "maximal current", 100), (14, "q = p", -2), (14, "low density", -40)]
)
def test_against_sparse_diagonalisation(L, name, s):
    model = Model(L, 1, *RATES[name], s=s)
    assert leading(model).energy == pytest.approx(top_of(model), rel=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize(
    "rates", [(0, 1, 1, 0, 0), (0, 0.25, 1, 0, 0), (0, 0.3, 0.3, 0, 0), (1e-9, 1, 1, 0.1, 0.2), (1e9, 1, 2, 3, 4)]
)
def test_a_chain_that_has_all_but_stopped(rates):
    for s in np.array([-7, -15, -30, -100]) * np.sign(1 - rates[0]):
        model = Model(4, 1, *rates, s=s)
        below, truth, above = (precise_eigenvalues(replace(model, s=s + h)).real.max() for h in (-1e-3, 0, 1e-3))
        assert leading(model).energy == pytest.approx(truth, rel=1e-13)
        assert leading(model).current == pytest.approx((above - below) / 2e-3, rel=1e-6, abs=1e-12 * abs(truth))


def test_a_long_tasep_with_no_current_waits_at_its_slowest_door():
    assert leading(Model(24, 1, 0, 0.3, 0.3, 0, 0, s=-100)).energy == pytest.approx(-0.3, rel=1e-13)
    # With no slow door, the L + 1 jams have the same escape rate. They mix like a chain with the hopping e^(s/2).
    splitting = (leading(Model(24, 1, 0, 1, 1, 0, 0, s=-40)).energy + 1) / np.exp(-20)
    assert splitting == pytest.approx(2 * np.cos(np.pi / 26), rel=1e-6)


def test_a_chain_with_no_way_out_carries_no_current():
    assert leading(Model(9, 1, 0.4, 1, 0, 0, 0, s=3)).energy == 0 == cumulants(Model(9, 1, 0.4, 1, 0, 0, 0)).max()


def test_a_long_chain_at_low_density_has_the_known_curve():
    rho, s = 0.05, 0.3
    found = leading(Model(50, 1, 0.4, 0.6 * rho, 2, 0, 0, s=s))
    assert found.energy == pytest.approx(0.6 * rho * (1 - rho) * np.expm1(s) / (1 + rho * np.expm1(s)), abs=1e-13)
    assert found.rate > 0


def test_a_lost_state_is_an_error(monkeypatch):
    monkeypatch.setattr(_Curve, "_node", lambda *_: None)
    with pytest.raises(UnsolvedError, match="lost"):
        leading(model_with(3, alpha=0.123, s=6))
    assert sweep(model_with(3, alpha=0.123), {"s": [6]}, quantities="leading", executor=Here())[0].leading.real > 0


def test_the_symmetric_process_in_equilibrium():
    assert leading(Model(2, 1, 1, 1, 1, 1, 1, s=3)).energy == pytest.approx(1.2941063971009465, abs=1e-13)
    for L in (1, 3, 6):
        model = Model(L, 1, 1, 0.3, 0.7, 0.7, 0.3, s=-1.5)
        assert leading(model).energy == pytest.approx(np.linalg.eigvals(kronecker_w(model)).real.max(), abs=1e-12)


def interrupted_after(lines, work):
    """Run some work with a Ctrl-C at one of the lines in physics/long/, and return whether it came that far."""
    passed = count()

    def trace(frame, event, _):
        if not frame.f_globals["__name__"].startswith("physics.long"):
            return None
        if event == "line" and next(passed) == lines:
            raise KeyboardInterrupt
        return trace

    sys.settrace(trace)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
    return False


def test_a_ctrl_c_at_any_line_leaves_no_trace():
    models = [model_with(3, s=s) for s in (3, 0.4, 1.1, 2)]
    _memory.cache_clear()
    expected = list(map(leading, models))
    for lines in count(0, 97):
        _memory.cache_clear()
        if not interrupted_after(lines, partial(leading, models[0])):
            break
        assert list(map(leading, models)) == expected
    assert lines > 1000


class Here:
    def submit(self, fn, *arguments):
        (future := Future()).set_result(fn(*arguments))
        return future


def test_a_sweep_of_the_leading_eigenvalue_goes_beyond_the_spectrum():
    rows = sweep(model_with(20), {"s": [-0.5, 0.5]}, quantities=["leading", "cumulants"], executor=Here())
    assert [row.leading for row in rows] == [leading(row.model).energy for row in rows]
    assert rows[0].cumulants == tuple(cumulants(model_with(20)))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: cumulants(model_with(501)), "^L must be at most 500"),
        *[(lambda order=order: cumulants(model_with(), order), "^order must be") for order in (0, 13, 2.0)],
        (lambda: cumulants(XXZ(3, 1, 1)), "^model must be a Model"),
        (lambda: leading(model_with(101)), "^L must be at most 100"),
        (lambda: leading(model_with(s=1j)), "^s must be real"),
        (lambda: leading(model_with(s=301)), "^s must have a real part within"),
        (lambda: sweep(model_with(101), {"s": [1]}, quantities="leading"), "^L must be at most 100"),
        (lambda: sweep(model_with(20), {"s": [1]}, quantities=["leading", "sector"]), "^L must be at most 14"),
    ],
)
def test_bad_input_is_refused(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
