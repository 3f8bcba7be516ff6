"""The steady state as a matrix product, for chains far too long for a vector of 2^L entries.

A configuration's weight is ⟨⟨V₁|Π (1 + d if occupied, 1 + e if empty)|V₂⟩⟩. flint's error bounds say when
the precision is enough. docs/derivations.md, section 7, names the source.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from physics.ansatz.algebra import TRIAL_SITES, Algebra
from physics.ansatz.words import MAX_EXACT_SITES, exact_probability
from physics.bethe.problem import Process
from physics.models.checks import checked_sites, require_size
from physics.models.constraints import Constraint
from physics.models.point import Point
from physics.models.process import BOUNDARY_RATES, Model, exact_rates, require_open, require_process
from physics.models.records import Record, Tabled, amplitude_records, correlation_records, data_frame
from physics.numerics.precision import (
    GOOD_BITS,
    Array,
    objects,
    widest_ball,
    with_enough_bits,
    working_precision,
)

if TYPE_CHECKING:
    import pandas

MAX_PROBABILITY_SITES = 16
MAX_CORRELATED_SITES = 200
_FIRST_BITS, _MOST_BITS = 128, 2**23  # a chain of 1,000 sites with a shut door may cancel L² bits
_STORED_BITS = 3e8  # kets are recomputed in blocks rather than stored past this size


@dataclass(frozen=True, eq=False)
class SteadyState(Tabled):
    """The state that a process settles in. `steady_state` returns it.

    Attributes
    ----------
    model
        The process, at s = 0.
    density
        Each site's mean occupation.
    current
        The mean flow to the right, through any bond.

    Examples
    --------
    >>> from physics import Model, steady_state
    >>> steady_state(Model(L=2, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0)).probabilities.round(12).tolist()
    [0.2, 0.2, 0.4, 0.2]
    """

    model: Model
    density: Array = field(repr=False)
    current: float
    _TABLES = ("density", "correlations", "vector")

    @cached_property
    def probabilities(self) -> Array:
        """The probability of each configuration, in the order of W's rows, for L ≤ 16."""
        require_size(self.model, MAX_PROBABILITY_SITES, "the 2^L probabilities (density and current go further)")
        return np.maximum(_to_full_accuracy(self.model, _probabilities), 0)

    def probability(self, configuration: object) -> Fraction:
        """Return the exact probability of one configuration, for L ≤ 40.

        Each rate is the simple fraction that it stands for, such as 3/10 for 0.3. Any other is the double that it is.

        Parameters
        ----------
        configuration
            L zeros and ones, in a list or a string.

        Examples
        --------
        >>> from physics import Model, steady_state
        >>> steady_state(Model(L=4, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0)).probability("1010")
        Fraction(5, 42)
        """
        require_size(self.model, MAX_EXACT_SITES, "an exact probability")
        sites = checked_sites(self.model.L, configuration, "configuration")
        return exact_probability(tuple(exact_rates(self.model)), sites.tolist())

    @cached_property
    def correlations(self) -> Array:
        """⟨n_i·n_j⟩ - ⟨n_i⟩⟨n_j⟩ as an L × L array, for L ≤ 200. For an s ≠ 0 see `State.correlations`."""
        require_size(self.model, MAX_CORRELATED_SITES, "the correlations")
        t, *rates = exact_rates(self.model)
        if t == 1:
            above = _symmetric_correlations(self.model.L, *rates)
        else:
            twin, mirrored, _ = _best_twin(self.model)  # holes are correlated just as particles are
            above = _to_full_accuracy(twin, _correlations)
            if mirrored:
                above = above[::-1, ::-1]
        return np.asarray(above + above.T + np.diag(self.density * (1 - self.density)))

    def to_dataframe(self, table: str | None = "density") -> "pandas.DataFrame":
        """Return a pandas table, as the command line writes it.

        Parameters
        ----------
        table
            "density" has a row for each site, "correlations" for each pair of sites, and "vector" for each
            configuration.
        """
        return data_frame(self, table)

    def _rows(self, table: str) -> list[Record]:
        if table == "correlations":
            return correlation_records(self.correlations)
        if table == "vector":
            return amplitude_records(self.model, self.probabilities, "steady", "ansatz")
        sites = enumerate(self.density.tolist(), 1)
        return [{"site": site, "density": density, "current": self.current} for site, density in sites]


def steady_state(model: Model) -> SteadyState:
    """Return the steady state of a process, from the matrix Ansatz.

    Parameters
    ----------
    model
        A process with L ≤ 1,000. Its s plays no part: at s ≠ 0, call `solve(model)[0].density()`.

    Returns
    -------
    SteadyState
        Its density, current, correlations and probabilities.

    Raises
    ------
    ValueError
        If it has more than one: the chain is closed, or jams with q = alpha = beta = 0.

    Examples
    --------
    >>> from physics import Model, steady_state
    >>> round(steady_state(Model(L=7, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0)).current, 12)
    0.3
    """
    require_process(model, "a steady state", "A spin chain's ground state is ground_state(chain).")
    model = replace(model, s=0)
    require_one_steady_state(model)
    t, alpha, beta, gamma, delta = exact_rates(model)
    if t == 1:
        # The nudge would cost 120·L bits here, and the profile is known to be a straight line.
        left, right, L = alpha + gamma, beta + delta, model.L
        resistance = (L - 1) * left * right + left + right
        weights = [alpha * ((L - i) * right + 1) + delta * ((i - 1) * left + 1) for i in range(1, L + 1)]
        density = np.array([float(w / resistance) for w in weights])
        current = (alpha * beta - gamma * delta) / resistance
        return SteadyState(model, density, model.p * float(current))
    twin, mirrored, holes = _best_twin(model)
    values = _to_full_accuracy(twin, _profile)
    density = np.clip(1 - values[1:] if holes else values[1:], 0, 1)[:: -1 if mirrored else 1]
    if alpha * beta == gamma * delta * t ** (model.L - 1):  # detailed balance
        return SteadyState(model, density, 0.0)
    return SteadyState(model, density, twin.p * float(values[0]) * (-1 if mirrored != holes else 1))


def _symmetric_correlations(L: int, alpha: Fraction, beta: Fraction, gamma: Fraction, delta: Fraction) -> Array:
    """Return the correlations of sites i < j at q = p, where they are known in closed form."""
    left, right = alpha + gamma, beta + delta
    drive = alpha * beta - gamma * delta
    if drive == 0 or L == 1:
        return np.zeros((L, L))
    resistance = (L - 1) * left * right + left + right
    strength = drive**2 / (resistance**2 * (resistance - left * right))
    sites = np.arange(L)
    from_left = sites * float(left) + 1
    from_right = sites[::-1] * float(right) + 1
    return np.asarray(np.triu(-float(strength) * np.outer(from_left, from_right), 1))


def _best_twin(model: Model) -> tuple[Model, bool, bool]:
    return min(_twins(model), key=lambda twin: _lost_bits(twin[0]))


def _twins(m: Model) -> list[tuple[Model, bool, bool]]:
    """Return the same process as (model, whether it is mirrored, whether particles and holes are swapped).

    The algebra is not symmetric: at a closed boundary or against the bias, one twin may cancel thousands
    of digits where another cancels none.
    """
    both = replace(m, alpha=m.beta, beta=m.alpha, gamma=m.delta, delta=m.gamma)
    twins = [(m, False, False), (both, True, True)]
    if m.q:
        mirrored = replace(m, p=m.q, q=m.p, alpha=m.delta, beta=m.gamma, gamma=m.beta, delta=m.alpha)
        holes = replace(m, p=m.q, q=m.p, alpha=m.gamma, beta=m.delta, gamma=m.alpha, delta=m.beta)
        twins += [(mirrored, True, False), (holes, False, True)]
    return twins


def _lost_bits(model: Model) -> float:
    """Return how many bits the profile of a short chain with these rates loses."""
    bits = 1024
    with working_precision(bits):
        point = _real_point(replace(model, L=min(model.L, TRIAL_SITES)))
        return bits + _profile(Algebra(point, 1), point, bits)[1]


def _real_point(model: Model) -> Point:
    depth = 120.0
    if not all(getattr(model, name) for name in BOUNDARY_RATES):
        # A closed door can make the current as small as t^L, and the nudge's leak must stay below that.
        depth += model.L * (1 + (abs(math.log2(model.q / model.p)) if model.q else 0))
    return Process(model, Constraint("--", model.L - 1)).point(math.ceil(depth)).real_part()


def require_one_steady_state(model: Model) -> None:
    """Refuse a chain whose final state depends on how it started."""
    require_open(model)
    if model.q == model.alpha == model.beta == 0 and bool(model.gamma) + bool(model.delta) < model.L:
        raise ValueError(
            "With q = alpha = beta = 0 the particles jam against the right end for good, so each size of the jam "
            "is a steady state of its own. Raise q, alpha or beta."
        )


def _to_full_accuracy(model: Model, compute: Callable[[Algebra, Point, int], tuple[Array, float]]) -> Array:
    """Return values in doubles. `compute` gives them in flint, with log2 of their error."""

    def attempt(bits: int) -> tuple[Array, float]:
        point = _real_point(model)
        algebra = Algebra(point, 1)
        return compute(algebra, point, bits) if algebra.bra[-1].is_finite() else (np.empty(0), np.inf)

    return with_enough_bits(attempt, _FIRST_BITS, _MOST_BITS, "The steady state").astype(float)


def _probabilities(algebra: Algebra, point: Point, bits: int) -> tuple[Array, float]:
    weights = algebra.steady_weights()
    probabilities = weights / weights.sum()
    return probabilities, widest_ball(probabilities)


class _AnySite:
    """C = 2 + d + e, which sums over one site. It is tridiagonal."""

    def __init__(self, algebra: Algebra) -> None:
        self._down = algebra.down
        self._stay = algebra.stay + 2
        self._up = algebra.up + 1

    def kets(self, ket: Array, count: int) -> Iterator[Array]:
        """Yield a ket, C times that, and so on. Each is one longer."""
        for _ in range(count):
            yield ket
            n = len(ket)
            grown = np.concatenate([self._stay[:n] * ket, [0]])
            grown[1:] += self._up[:n] * ket
            grown[:-2] += self._down[1:n] * ket[1:]
            ket = grown

    def after(self, bras: Array) -> Array:
        """Return a bra, or each row of bras, times C. It is one shorter."""
        n = bras.shape[-1] - 1
        following = self._stay[:n] * bras[..., :-1] + self._up[:n] * bras[..., 1:]
        following[..., 1:] += self._down[1:n] * bras[..., :-2]
        return np.asarray(following)


def _profile(algebra: Algebra, point: Point, bits: int) -> tuple[Array, float]:
    """Return the current and then the densities."""
    L = point.L
    any_site = _AnySite(algebra)
    block = min(L, max(int(_STORED_BITS / bits / L), 16))
    last = (L - 1) // block * block
    starts = [ket for j, ket in enumerate(any_site.kets(objects([1]), last + 1)) if j % block == 0]
    bra, shifted = algebra.bra, []
    for start in reversed(starts):
        for ket in reversed(list(any_site.kets(start, min(block, L + 1 - len(start))))):
            shifted.append(bra[1:] @ ket)  # ⟨⟨V₁|C^(i-1)·e·C^(L-i)|V₂⟩⟩ for site i = L + 1 - len(ket)
            shorter = bra[0]
            bra = any_site.after(bra)
    current = (1 - point.t) * shorter / bra[0]  # J = (1 - t)·Z_{L-1}/Z_L
    density = 1 - (objects(shifted) + shorter) / bra[0]
    return objects([current, *density]), widest_ball(objects([current / current.mid(), *density]))


def _correlations(algebra: Algebra, point: Point, bits: int) -> tuple[Array, float]:
    """Return the correlations of sites i < j, as those of their holes. An empty site is 1 + e."""
    profile, error = _profile(algebra, point, bits)
    if error > -GOOD_BITS:  # that is a cheap way to learn that the precision is too low
        return np.empty(0), error
    L = point.L
    any_site = _AnySite(algebra)
    both_empty = np.zeros((L, L), dtype=object)
    bras = algebra.bra[None]  # the first has summed over all sites so far. Each other one has one of them empty.
    for j, ket in enumerate(reversed(list(any_site.kets(objects([1]), L)))):
        empty = bras[:, :-1] + bras[:, 1:]
        both_empty[:j, j] = empty[1:] @ ket
        bras = np.vstack([any_site.after(bras), empty[:1]])
    holes = 1 - profile[1:]
    correlations = both_empty * (1 / bras[0, 0]) - np.outer(holes, holes)
    return np.triu(correlations, 1), widest_ball(correlations.ravel())
