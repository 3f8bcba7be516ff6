"""Independent routes that the tests compare the library with. Nothing here calls the library's formulas."""

from functools import reduce
from math import comb
from types import SimpleNamespace

import numpy as np
from flint import acb, acb_mat, ctx
from scipy.optimize import linear_sum_assignment

from physics import Constraint, Model, snap, solve
from physics.bethe import roots

RATES = {"alpha": 0.7, "beta": 0.55, "gamma": 0.2, "delta": 0.13}


def model_with(L=4, p=1, q=0.4, **changes):
    return Model(L=L, p=p, q=q, **{**RATES, **changes})


def kronecker_w(m, fugacity=None):
    """W as the paper writes it: a sum of Kronecker products."""
    bulk = np.array([[0, 0, 0, 0], [0, -m.q, m.p, 0], [0, m.q, -m.p, 0], [0, 0, 0, 0]])
    fugacity = np.exp(m.s) if fugacity is None else fugacity
    left = np.array([[-m.alpha, m.gamma / fugacity], [m.alpha * fugacity, -m.gamma]])
    right = np.array([[-m.delta, m.beta], [m.delta, -m.beta]])

    def placed(block, before, after):
        return reduce(np.kron, [np.eye(2**before), block, np.eye(2**after)])

    bonds = sum(placed(bulk, j, m.L - 2 - j) for j in range(m.L - 1))
    return placed(left, 0, m.L - 1) + placed(right, m.L - 1, 0) + bonds


def paired(first, second):
    """The second list, in the order that matches it one to one with the first."""
    first, second = np.asarray(first), np.asarray(second)
    assert first.shape == second.shape
    cost = np.abs(first[:, None] - second[None, :]) / np.maximum(1, np.abs(second))
    return second[linear_sum_assignment(cost)[1]]


def mismatch(first, second):
    """The largest distance, relative to max(1, |E|), when two lists are matched one to one."""
    partners = paired(first, second)
    return (np.abs(np.asarray(first) - partners) / np.maximum(1, np.abs(partners))).max(initial=0)


def balanced_w(m):
    """Return (S⁻¹·W·S, the diagonal of S), with the bias spread evenly over the bonds."""
    bulk = [1.0] * (m.L - 1)
    forward = np.maximum([m.alpha, *np.multiply(bulk, m.p), m.beta], 1e-3 * m.p)
    backward = np.maximum([m.gamma, *np.multiply(bulk, m.q), m.delta], 1e-3 * m.p)
    forward[0] *= abs(np.exp(m.s))
    backward[0] /= abs(np.exp(m.s))
    weights = forward if forward.prod() >= backward.prod() else 1 / backward
    sites = np.cumprod(weights / np.exp(np.log(weights).mean()))[:-1]
    scale = reduce(np.kron, [[1, factor] for factor in sites], np.ones(1))
    return kronecker_w(m) * scale / scale[:, None], scale


def vector_residual(m, energy, vector, left=False):
    """‖W·v - E·v‖/(‖W‖·‖v‖) in the balanced basis."""
    matrix, scale = balanced_w(m)
    matrix, v = (matrix.T, vector * scale) if left else (matrix, vector / scale)
    v = v / np.abs(v).max()
    return np.linalg.norm(matrix @ v - energy * v) / np.linalg.norm(v) / (np.abs(matrix).max() or 1)


def precise_eigenvalues(m, constraint=None):
    """W's eigenvalues in 1,000 bits or more, for small chains where a Jordan block defeats LAPACK.

    A Jordan block magnifies the rounding of the rates too. So each is taken as the short decimal that it prints as,
    and on a surface e^s is worked out from them.
    """
    before, ctx.prec = ctx.prec, 1000 + round(12 * abs(m.s))
    try:
        rates = {name: acb(repr(getattr(m, name))) for name in ("p", "q", *RATES)}
        fugacity = acb(m.s).exp()
        if constraint is not None:
            fugacity = precise_fugacity(m.L, constraint, **rates)
        exact = SimpleNamespace(L=m.L, **rates)
        matrix = acb_mat(kronecker_w(exact, fugacity).tolist())
        # The QR algorithm never settles on an exact Jordan block. This splits one of size 16 by less than 1e-12.
        matrix += acb_mat(np.random.default_rng(0).random((2**m.L, 2**m.L)).tolist()) * acb(2) ** (300 - ctx.prec)
        return np.array([complex(value) for value in matrix.mid().eig(algorithm="approx", nonstop=True, maxiter=10**4)])
    finally:
        ctx.prec = before


def precise_fugacity(L, constraint, p, q, alpha, beta, gamma, delta):
    """e^s on a surface, from the paper's two tables."""

    def c(sign, x, y):
        if not constraint.starred:
            return y / x if sign > 0 else -1
        b = p - q + y - x
        return -y / b if x == 0 else (b + sign * (b * b + 4 * x * y).sqrt()) / (2 * x)

    left, right = constraint.signs
    power = constraint.n if constraint.starred else L - 1 - constraint.n
    return c(left, alpha, gamma) * c(right, beta, delta) * (q / p) ** power


def solved(L, n, q=0.4, rates=None, family="--", method="matrix-free", **changes):
    """Snap and solve. The rates are α, β, γ, δ."""
    constraint = Constraint(family, n)
    model = model_with(L, q=q, **dict(zip(RATES, rates or RATES.values(), strict=True)), **changes)
    return solve(snap(model, constraint), constraint, method=method)


def assert_whole(spectrum):
    """Every state is there, in sectors of the right sizes, at an eigenvalue of the independent W."""
    m, constraint = spectrum.model, spectrum.constraint
    roots = (
        {"inhomogeneous": m.L} if constraint is None else {"coordinate": constraint.n, "matrix": m.L - 1 - constraint.n}
    )
    assert spectrum.complete
    assert spectrum.counts == {name: sum(comb(m.L, k) for k in range(N + 1)) for name, N in roots.items()}
    for state in spectrum.states:
        assert len(state.roots) == len(state.root_energies) == roots[state.sector]
        assert (np.abs(state.roots) >= 1).all()
    assert (np.diff(spectrum.energies.real) < 1e-12 * m.p).all()
    if mismatch(spectrum.energies, np.linalg.eigvals(balanced_w(m)[0])) > 1e-8:
        assert m.L <= 6, "too long for the high-precision eigenvalues"
        assert mismatch(spectrum.energies, precise_eigenvalues(m, constraint)) < 1e-8


def lose_a_state(monkeypatch):
    """Make the first of the solver's regular root sets never stand."""
    real = roots._root_sets

    def spoilt(*arguments, **named):
        found = real(*arguments, **named)
        found.errors[0] = np.inf
        return found

    monkeypatch.setattr(roots, "_root_sets", spoilt)
