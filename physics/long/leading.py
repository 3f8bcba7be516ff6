"""The leading eigenvalue E(s) of a long chain, its roots, and its gap. curve.py follows them along real s."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import acb_poly, arb

from physics.bethe.problem import problem_of
from physics.bethe.sectors import paper_roots
from physics.bethe.solver import MAX_QUICK_SITES, find_all
from physics.long.curve import level_at, mirror_point, solution_at
from physics.long.gap import gap
from physics.long.relation import carries_no_current
from physics.long.steady import require_one_steady_state
from physics.models.checks import checked_progress, require_size
from physics.models.exact import by_falling_real_part
from physics.models.matrices import require_moderate_field
from physics.models.process import Model, require_process
from physics.models.records import Record, Tabled
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import GOOD_BITS, Array, log2, rounded, tidy, working_precision
from physics.numerics.threads import Progress, silent

MAX_LEADING_SITES = 100
_CLEAR = 1e10  # times its error, from which a gap in doubles has all the digits that are promised
SMALLEST_SOLVED_GAP = 1e-6  # of p. The whole spectrum's energies leave a smaller one too few digits.
_ROUNDING_OF_S = 4e-15


@dataclass(frozen=True)
class Leading(Tabled):
    """The leading eigenvalue at one real s. `leading` returns it.

    Attributes
    ----------
    model
        The process.
    energy
        E(s).
    current
        E′(s), the current in the histories that s favours.
    error
        An estimate of the energy's error.

    Examples
    --------
    >>> from physics import Model, leading
    >>> found = leading(Model(L=7, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0))
    >>> round(found.current, 12), round(abs(found.rate), 12)
    (0.3, 0.0)
    """

    model: Model
    energy: float
    current: float
    error: float
    _TABLES = ("leading",)

    def _rows(self, table: str) -> list[Record]:
        return [{"energy": self.energy, "energy_error": self.error, "current": self.current, "rate": self.rate}]

    @property
    def rate(self) -> float:
        """The rate function at this current: it is seen over a long time T with a probability like e^(-rate·T)."""
        return self.model.s.real * self.current - self.energy

    @cached_property
    def gap(self) -> float:
        """E(s) less the next level, worked out on first use. It keeps its digits where it is exponentially small.

        The slowest mode of `gap` is followed from s = 0. That it stays the second level is proved only there. It raises
        what `gap` does.
        """
        return _gap(self)

    @cached_property
    def root_energies(self) -> Array:
        """Its L Bethe roots' Λ, as in a `State` off the constraints. On a surface, those that are spare are 0."""
        return self.model.p * _root_energies(self.model)

    @property
    def roots(self) -> Array:
        """Its L Bethe roots z, as in a `State`."""
        return paper_roots(self.model.q / self.model.p, self.root_energies / self.model.p)


def leading(model: Model, progress: Progress | None = None) -> Leading:
    """Return the leading eigenvalue E(s) of a long chain, which generates the cumulants of the current.

    E is followed from s = 0 and the way is remembered, so the further points of a curve are quick. Here s weights the
    left door alone. Codes that weight each of the L + 1 bonds by e^(∓s′), as DMRG codes do, have s = ∓(L + 1)·s′.

    Parameters
    ----------
    model
        A process with L ≤ 100, and a real s with |s| ≤ 300.
    progress
        Called with the fraction that is done. It may raise an exception to cancel.

    Returns
    -------
    Leading
        E(s), E′(s) and the rate function, and on first use the gap and the roots.

    Raises
    ------
    ValueError
        If s is complex or the chain is too long.
    UnsolvedError
        If the state could not be followed so far.

    Examples
    --------
    >>> import math
    >>> from physics import Model, leading
    >>> round(leading(Model(L=1, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0, s=math.log(4))).energy, 12)
    1.0
    """
    require_process(model, "the leading eigenvalue", "A spin chain's ground energy is ground_state(chain).energy.")
    require_size(model, MAX_LEADING_SITES, "the leading eigenvalue")
    require_moderate_field(model)
    if model.s.imag:
        raise ValueError(f"s must be real for the leading eigenvalue, got {model.s:.6g}.")
    if carries_no_current(model):
        return Leading(model, 0.0, 0.0, 0.0)
    return Leading(model, *level_at(model, checked_progress(progress)))


def second_level(model: Model, progress: Progress = silent) -> float:
    """Return the level next to the leading one, for a model that `leading` takes."""
    if carries_no_current(model) or model.s == 0:
        return gap(model).energy
    require_one_steady_state(model)
    return level_at(model, progress, is_second=True)[0]


def _followed_gap(found: Leading) -> float:
    model = found.model
    second, _, error = level_at(model, silent, is_second=True)
    if (rough := found.energy - second) > _CLEAR * (error + found.error):
        return rough
    # The two all but meet, so they are subtracted before they are rounded.
    for more_bits in (0, 1000, 4000):
        _, first, bits = solution_at(model, silent, more_bits=more_bits)
        _, second, other_bits = solution_at(model, silent, is_second=True, more_bits=more_bits)
        with working_precision(bits):
            if log2(first - second) > GOOD_BITS + 2 * model.L - min(bits, other_bits) / 2 and first > second:
                return model.p * float(first - second)
    raise UnsolvedError("The two leading levels lie too near to each other to resolve their gap.")


def _gap(found: Leading) -> float:
    model = found.model
    if carries_no_current(model) or model.s == 0:  # then s changes no eigenvalue
        return gap(model).rate
    try:
        return _followed_gap(found)
    except UnsolvedError:
        if model.L > MAX_QUICK_SITES:
            raise
        outcome = find_all(problem_of(model, None), "matrix-free", None, silent, None)
        first, second = np.sort(outcome.energies.real)[::-1][:2]
        if outcome.unsolved or first - second < SMALLEST_SOLVED_GAP:
            raise
        return model.p * float(first - second)


def _roots_at_rest(model: Model) -> int:
    """Return how many roots are at Λ = 0. On the surface e^s = t^N, and on its mirror image, all but N are."""
    t = model.q / model.p
    if carries_no_current(model) or model.s == 0:
        return model.L
    for s in (model.s.real, 2 * mirror_point(model) - model.s.real):
        for N in range(model.L if t else 1):
            if abs(s - (N * math.log(t) if N else 0)) <= _ROUNDING_OF_S * max(abs(model.s), 1):
                return model.L - N
    return 0


def _root_energies(model: Model) -> Array:
    """Return the leading state's Λ in units of p. Doubles would lose up to 50 bits on the way from Q."""
    energies = np.zeros(model.L, dtype=complex)
    if (at_rest := _roots_at_rest(model)) < model.L:
        q, _, bits = solution_at(model, silent)
        with working_precision(bits):
            others = acb_poly([*(q[k] for k in range(at_rest, model.L)), 1])
            typical = abs(others[0]).root(model.L - at_rest).mid()
            energies[at_rest:] = rounded(others.roots(tol=typical * arb(2) ** (-2 * GOOD_BITS), maxprec=4 * bits))
    energies = tidy(energies, 0)
    return np.asarray(energies[by_falling_real_part(energies)])
