"""The slowest relaxation of a long chain at s = 0, from the L - 1 Bethe roots of its first excited state.

The roots are first followed up in L for a totally asymmetric chain, where they lie on one smooth arc, and
then carried at fixed L to the model's rates. On the way some leave the arc and form strings at the boundary
points. No other level crosses this one: the process keeps the order between configurations, so by Perron
and Frobenius its slowest mode is real and belongs to an increasing function of the occupations.
The equations are those of docs/derivations.md, section 4.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
from scipy.interpolate import CubicSpline

from physics.bethe.problem import problem_of
from physics.bethe.roots import RootSet
from physics.bethe.sectors import flip, paper_roots, root_energy, wall
from physics.bethe.solver import MAX_QUICK_SITES, find_all
from physics.long.steady import require_one_steady_state
from physics.models.checks import require_size
from physics.models.constraints import Constraint
from physics.models.exact import by_falling_real_part
from physics.models.process import Model, require_process
from physics.models.records import Record, Tabled, root_records
from physics.numerics.errors import UnsolvedError
from physics.numerics.laurent import NODES, negative_powers, term_at_the_radius
from physics.numerics.newton import Correction
from physics.numerics.precision import Array, Number, tidy
from physics.numerics.threads import silent
from physics.numerics.tracker import Options, Path, Stop, advance

MAX_GAP_SITES = 200
_SOLVED_WHOLE = 6  # up to this length every state is solved
_REFERENCE = np.array([0, 0.3, 0.3, 0, 0], dtype=complex)  # t, α, β, γ, δ
# Where a rate is small, the slow levels go as a high root of it. A nudge that turned its phase would lead to another
# level, and by every route alike. So a rate below this is nudged in proportion to itself.
_SMALL_RATE = 0.1
_NOISE = 1e-11
_AGREEMENT = 1e-9
_SMALLEST_GAP = 1e-10  # the energy is a sum of L numbers of order one, in doubles
_SMALLEST_SOLVED_GAP = 1e-13  # the full solution sums them before it rounds, and has some digits left at this size
# Each route is (how far it swings into complex rates, the power of time with which t, α, β, γ, δ arrive).
_ROUTES = (
    (0.1, (1, 1, 1, 1, 1)),
    (0.05, (1, 1, 2, 2, 1)),
    (0.2, (2, 1, 1, 1, 1)),
    (0.03, (1, 2, 2, 3, 3)),
    (0.3, (1, 3, 2, 1, 2)),
    (0.01, (3, 1, 2, 2, 2)),
)
_SWING = np.array([0.3, 1.0, -0.7, 0.5, -0.9])  # unlike at the two walls, whose strings must not meet


@dataclass(frozen=True, eq=False, repr=False)
class Gap(Tabled):
    """The slowest mode of a process at s = 0. `gap` returns it, and `float` of it is its `rate`.

    Attributes
    ----------
    model
        The process, at s = 0.
    energy
        The first excited eigenvalue of W, which is negative.
    roots, root_energies
        Its L - 1 Bethe roots, as in a `State`.
    error
        An estimate of the energy's error.

    Examples
    --------
    >>> from physics import Model, gap
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> len(gap(model).roots)
    3
    """

    model: Model
    energy: float
    roots: Array = field(repr=False)
    root_energies: Array = field(repr=False)
    error: float
    _TABLES = ("gap", "roots")

    def _rows(self, table: str) -> list[Record]:
        own = {"gap": self.rate, "gap_error": self.error}
        roots = root_records({"z": self.roots, "lambda": self.root_energies}) if table == "roots" else [{}]
        return [own | root for root in roots]

    @property
    def rate(self) -> float:
        """The gap: the inverse of the relaxation time."""
        return -self.energy

    def __float__(self) -> float:
        return self.rate

    def __repr__(self) -> str:
        return f"Gap(rate={self.rate:.12g}, error={self.error:.0e}, L={self.model.L}) at s = 0, whatever s was given"


def _log_side(values: Array, w: Array, y: Array, slope: Array) -> tuple[Array, Array]:
    """Return log G_j(y_j) and its derivatives by each w_l. y is w or w̄, with dy/dw = slope.

    G_j(y) = U(σ(y); α, γ)·U(σ(y); β, δ)·Π_{l≠j} σ(y)·(Λ(σ(y)) - Λ_l)
    """
    t, alpha, beta, gamma, delta = values
    sigma = flip(t, y)
    others = ~np.eye(len(w), dtype=bool)
    # A string is exact to the last digit, so a factor may round to zero.
    factors = np.where(others, (sigma[:, None] - w) * (sigma[:, None] - t / w) + 1e-30j, 1)
    logs = np.log(factors).sum(axis=1)
    inverse = others / factors
    own = (inverse * (2 * sigma[:, None] - w - t / w)).sum(axis=1)
    for rate_in, rate_out in ((alpha, gamma), (beta, delta)):
        boundary = wall(t, rate_in, rate_out, sigma) + 1e-30j
        logs = logs + np.log(boundary)
        own = own + (2 * sigma + rate_in + rate_out - 1 - t) / boundary
    return logs, -inverse * sigma[:, None] * (1 - t / w**2) - np.diag(own * slope)


def _newton_step(values: Array, w: Array) -> Array:
    """Return Newton's step for (G_j(w_j) - G_j(w̄_j))/(w_j - w̄_j) = 0.

    For a root in a string one side vanishes, so the usual logarithmic form would be singular.
    """
    t = values[0]
    outer, d_outer = _log_side(values, w, w, np.ones(len(w)))
    inner, d_inner = _log_side(values, w, t / w, -t / w**2)
    top = np.maximum(outer.real, inner.real)
    big = np.exp(outer - top)
    small = np.exp(inner - top)
    jacobian = big[:, None] * d_outer - small[:, None] * d_inner - np.diag((big - small) * (1 + t / w**2) / (w - t / w))
    scale = np.abs(jacobian).max(axis=1)
    try:
        return np.asarray(np.linalg.solve(jacobian / scale[:, None], (small - big) / scale))
    except np.linalg.LinAlgError:
        return np.full(len(w), np.nan)


def _polished(values: Array, w: Array) -> tuple[Array, float]:
    for _ in range(12):
        step = _newton_step(values, w)
        w = w + step
        if np.abs(step).max() < _NOISE:
            break
    return w, float(np.abs(step).max())


@cache
def _reference_roots(L: int) -> Array:
    """Return the w_j of the reference chain in order along their arc, each guessed from a shorter chain's."""
    if L <= _SOLVED_WHOLE:
        w = _slowest_mode(Model(L, 1, *_REFERENCE.real)).root_energies + 1
        return np.asarray(w[np.argsort(np.angle(w - 0.5))])
    shorter = _reference_roots(L - 1)
    grids = [(np.arange(n) + 0.5) / n for n in (L - 3, L - 2, L - 1)]
    guess = CubicSpline(grids[1], shorter)(grids[2])
    if L > _SOLVED_WHOLE + 1:
        guess = 2 * guess - CubicSpline(grids[0], _reference_roots(L - 2))(grids[2])
    w, error = _polished(_REFERENCE, guess)
    if not error < _NOISE:
        raise UnsolvedError(f"The reference chain's roots were lost at L = {L}.")
    return w


def _squeeze(w: Array, step: Array) -> float:
    """Return by what share a step changes the distance from any root to its nearest neighbour.

    The strings at two like walls lie side by side, a millionth apart. A guess that is out by more than that lets
    Newton's method merge two roots, which solves the equations too and means nothing.
    """
    distances = np.abs(w[:, None] - w) + np.diag(np.full(len(w), np.inf))
    nearest = distances.argmin(axis=1)
    return float(np.max(np.abs(step - step[nearest]) / distances.min(axis=1)))


def _walk(w: Array, path: Callable[[float], Array], first_step: float, steps: int) -> Array | None:
    """Return the roots carried along a path of rates, or None if that fails or ends on no true solution."""

    def correct(time: Number, guess: Array) -> Correction:
        values = path(time.real)
        first = _newton_step(values, guess)
        second = _newton_step(values, guess + first)
        sizes = np.abs(first).max(), np.abs(second).max()
        # Newton's method must contract, and move no root by more than a tenth of the usual spacing.
        contraction = 0 if sizes[1] <= _NOISE else sizes[1] / sizes[0]
        strain = np.max([contraction, sizes[0] * len(w), _squeeze(guess, first + second)])
        return Correction(guess + first + second, strain)

    walk = Path.starting(w, 0, first_step)
    options = Options(aim=0.01, most_strain=0.1, most_setbacks=8, most_steps=steps)
    while walk.stop == Stop.RUNNING:
        walk = advance(walk, 1, correct, options)
    w, error = _polished(path(1), walk.history[0, 1:])
    # The equations also hold, and mean nothing, where two roots coincide or one sits at Λ = 0.
    energies = np.append(root_energy(path(1)[0], w), 0)
    apart = (np.abs(energies[:, None] - energies) + np.eye(len(energies))).min()
    return w if walk.stop == Stop.ARRIVED and error < 100 * _NOISE and apart > 1e-10 else None


def _carried(L: int, values: Array, swing: float, powers: tuple[int, ...]) -> Array | None:
    """Return the root energies at these rates by one route, or None."""
    nudge = 0.02j / L * _SWING * np.minimum(np.abs(values) / _SMALL_RATE, 1)

    def route(time: float) -> Array:
        shares = time ** np.array(powers) + 1j * swing * _SWING * time * (1 - time)
        return np.asarray(_REFERENCE + (values + nudge - _REFERENCE) * shares)

    near = _walk(_reference_roots(L), route, 1e-3, 1000)
    if near is None:
        return None
    if (w := _walk(near, lambda time: values + (1 - time) * nudge, 0.1, 60)) is not None:
        return np.asarray(root_energy(values[0], w))

    return _mean_over_a_circle(near, values, nudge)


def _mean_over_a_circle(start: Array, values: Array, nudge: Array) -> Array | None:
    """Return the limit of the root energies, from the roots at one nudge, or None if the circle holds a singularity.

    It is for like walls, whose two strings coincide to the last digit.
    """

    def circle(angle: float, time: float) -> Array:
        return np.asarray(values + nudge * np.exp(1j * (angle + 2 * np.pi * time / NODES)))

    angles = 2 * np.pi * np.arange(NODES) / NODES
    w, samples = start, []
    for angle in angles:
        samples.append(root_energy(circle(angle, 0)[0], w))
        if (walked := _walk(w, partial(circle, angle), 0.2, 150)) is None:
            return None
        w = walked
    is_closed = np.abs(w - start).max() < 1e-8
    is_analytic = negative_powers(np.sum(samples, axis=1), angles).max() < _AGREEMENT
    return term_at_the_radius(np.array(samples), angles, 0) if is_closed and is_analytic else None


def _followed(m: Model) -> Gap | None:
    """Return the gap on which two routes agree, or None."""
    # A chain and its mirror image have the same roots, so let the bias point to the right.
    unit = max(m.p, m.q)
    rates = [m.alpha, m.beta, m.gamma, m.delta]
    values = np.array([min(m.p, m.q), *(rates if m.p >= m.q else rates[::-1])], dtype=complex) / unit
    found: list[complex] = []
    with np.errstate(all="ignore"):
        for tried, route in enumerate(_ROUTES):
            if tried >= 3 and not found and m.L > 64:  # each further try would take seconds
                break
            energies = _carried(m.L, values, *route)
            energy = np.nan if energies is None else energies.sum() - values[1:].sum()
            if energies is None or abs(energy.imag) > _AGREEMENT or energy.real > -_SMALLEST_GAP:
                continue
            error = min((abs(energy - other) for other in found), default=np.inf)
            if error < min(_AGREEMENT, -1e-3 * energy.real) and energy.real > max(np.real(found)) - _AGREEMENT:
                energies = energies[by_falling_real_part(energies)]
                z = paper_roots(values[0].real, energies)
                return Gap(m, unit * float(energy.real), z, unit * energies, unit * float(error))
            found.append(energy)
    return None


def _require_resolved(m: Model, most: float) -> None:
    """Refuse a gap that is known to be at `most` so large, if rounding would leave nothing of it."""
    least = _SMALLEST_SOLVED_GAP * max(m.p, m.q)
    if most < least:
        raise UnsolvedError(
            f"The gap is below {least:.3g}, which is too small to resolve: particles hardly enter or leave the chain."
        )


def _slowest_mode(m: Model) -> RootSet:
    """Solve every state. On this surface the steady state is the matrix sector, so the mode leads the other one."""
    outcome = find_all(problem_of(m, Constraint("--", m.L - 1)), "matrix-free", None, silent, None)
    if outcome.unsolved:
        raise UnsolvedError(f"The slowest mode is not known, since {outcome.unsolved} states are unsolved.")
    root_sets = map(outcome.root_set, range(len(outcome)))
    modes = [found for found in root_sets if found and found.sector.name == "coordinate"]
    return max(modes, key=lambda found: found.energy.real)


def _from_the_spectrum(m: Model) -> Gap:
    mode = _slowest_mode(m)
    energy = m.p * mode.energy.real
    _require_resolved(m, -energy)
    energies = tidy(mode.root_energies)
    energies = energies[by_falling_real_part(energies)]
    return Gap(
        m, energy, paper_roots(m.q / m.p, energies), problem_of(m, None).root_energies(energies), m.p * mode.error
    )


def gap(model: Model) -> Gap:
    """Return the slowest rate of relaxation of a long chain, from its Bethe roots.

    Parameters
    ----------
    model
        A process with L ≤ 200. Its s plays no part. For the gap at a real s, take `leading(model).gap`.

    Returns
    -------
    Gap
        The rate, the eigenvalue and the roots.

    Raises
    ------
    ValueError
        If the chain is too long, or has more than one steady state.
    UnsolvedError
        Where almost no current flows: from about L = 25 if the reservoirs push against the bias through one-way doors,
        and above L = 14 near q = 0 with alpha or beta zero. Also if the gap is too small to resolve.

    Examples
    --------
    >>> from physics import Model, gap
    >>> round(gap(Model(L=1, p=1, q=0, alpha=0.3, beta=0.4, gamma=0, delta=0)).rate, 12)
    0.7
    """
    require_process(model, "the gap", "A spin chain's levels are solve(chain).energies.")
    require_size(model, MAX_GAP_SITES, "the gap")
    require_one_steady_state(model)
    m = replace(model, s=0)
    _require_resolved(m, m.alpha + m.beta + m.gamma + m.delta)  # only the doors can change the number of particles
    if m.L > _SOLVED_WHOLE and (found := _followed(m)) is not None:
        return found
    if m.L <= MAX_QUICK_SITES:
        return _from_the_spectrum(m)
    raise UnsolvedError(
        f"The gap's roots could not be followed to these rates at L = {m.L}. It mostly fails where next to no "
        "current flows: with a shut door, or with boundaries that push against the bias. Try another L."
    )
