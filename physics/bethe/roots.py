"""From τ to each state's sector, and from its Q to its roots, in units of p.

Each Q comes with a rival, a second estimate of it. Roots stand only if the rival bears them out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from physics.bethe.sample import Sample, particle_numbers
from physics.bethe.sectors import Sector
from physics.numerics.newton import Solutions
from physics.numerics.polynomials import remainders, wide_roots
from physics.numerics.precision import Array
from physics.numerics.wide import generic_phases, largest, with_limbs

# Q and its rival share most of their rounding error. It has scattered a multiple Λ = 0 by 160 times what they show.
_SHARED_ERROR = 1e4
ROOT_TOLERANCE = 1e-8
UNKNOWN = -1

_ORDINARY_ERROR = 1e-13  # relative. A root that is less sure is found with more care.
_CLEAR_OF_ZERO = 1e-6  # nearer roots may be a multiple Λ = 0, whose digits only a weighted Q keeps
_LEAST_OFFSET = 1e-24  # of a rival's τ: far above the nudge at the model, which decides on a Q that is not unique
_CLEAR_LEAD = 1e5  # an equation holds, and its rivals do not, if it is satisfied so many times better
_LARGEST_RESIDUAL = 1e-11


@dataclass(frozen=True)
class RootSet:
    """A solution of one sector's Bethe equations. `error` estimates the worst root energy's error."""

    sector: Sector
    root_energies: Array
    energy: complex
    error: float


@dataclass(frozen=True)
class RootSets:
    """Many root sets of one sector, with a row for each. One that does not stand has an infinite error.

    `remainders` are the root energies' second limbs, where those are known.
    """

    sector: Sector
    root_energies: Array
    energies: Array
    errors: Array
    remainders: Array | None = None

    @classmethod
    def of(cls, root_sets: Sequence[RootSet]) -> "RootSets":
        """Gather some root sets of one sector."""
        root_energies = np.array([found.root_energies for found in root_sets], dtype=complex)
        energies = np.array([found.energy for found in root_sets], dtype=complex)
        return cls(root_sets[0].sector, root_energies, energies, np.array([found.error for found in root_sets]))

    def __getitem__(self, rows: Array) -> "RootSets":
        remainders = None if self.remainders is None else self.remainders[rows]
        return RootSets(self.sector, self.root_energies[rows], self.energies[rows], self.errors[rows], remainders)


def clear_best(sample: Sample, solutions: Solutions, residuals: Callable[[Solutions], Array]) -> Array:
    """Return for each solution which of several equations it satisfies, with as many digits as it takes to tell."""

    def clearly_best(some: Solutions) -> Array:
        best = np.full(len(some.limbs), UNKNOWN)
        if some.found.any():
            values = residuals(some[some.found])
            least, second = np.sort(values, axis=1)[:, :2].T
            # A residual below the error of x may be small by luck.
            lead = np.maximum(_CLEAR_LEAD * least, some.errors[some.found])
            best[some.found] = np.where((least < _LARGEST_RESIDUAL) & (second > lead), values.argmin(axis=1), UNKNOWN)
        return best

    best = clearly_best(solutions)
    if len(rows := np.flatnonzero((best == UNKNOWN) & solutions.found)):
        raised = sample.raised(solutions[rows])
        best[rows] = clearly_best(sample.with_enough_limbs(raised, lambda some: clearly_best(some) != UNKNOWN))
    return best


def sector_indices(sample: Sample, solutions: Solutions) -> Array:
    """Return the index among the problem's sectors of the one whose T-Q relation a solution satisfies, or UNKNOWN."""
    sectors = sample.problem.sectors
    if sample.problem.conserving:
        return np.where(solutions.found, particle_numbers(solutions), UNKNOWN)
    if len(sectors) == 1:
        return np.where(solutions.found, 0, UNKNOWN)
    return clear_best(sample, solutions, lambda some: np.column_stack([sample.q(each, some)[1] for each in sectors]))


def confirmed(monic: Array, rival: Array) -> tuple[Array, Array, Array]:
    """Return the roots of each wide Q, their worst error, and whether a rival Q bears them out."""
    roots, moves = wide_roots(monic, rival)
    stand = np.asarray((moves < ROOT_TOLERANCE * np.maximum(np.abs(roots), 1)).all(axis=1))
    return roots, moves.max(axis=1, initial=0), stand


def regular_root_sets(
    near: Sample, nearer: Sample, solutions: Solutions, sector: Sector, *, can_be_raised: bool
) -> RootSets:
    """Return the root sets of simple solutions at the `nearer` sample, with those at the other as rivals.

    None stands whose Q is singular or lacks digits. If the precision `can_be_raised`, it must also tell each Λ from 0.
    """
    rough = nearer.q(sector, solutions)[0][0]
    monic, residuals = nearer.q(sector, solutions, rough)
    rivals = near.polish(solutions.x, solutions.limbs)
    rival = near.q(sector, rivals, rough)[0]
    roots, errors, stand = confirmed(monic, with_limbs(rival, len(monic)))
    stand &= solutions.found & rivals.found & (residuals < ROOT_TOLERANCE)
    if can_be_raised:
        sizes = np.abs(roots)
        blur = errors[:, None]
        stand &= ~((blur < sizes) & (sizes < _SHARED_ERROR * blur)).any(axis=1)
    return _root_sets(nearer, sector, monic, roots, np.where(stand, np.maximum(errors, residuals), np.inf))


def ordinary_root_sets(sample: Sample, solutions: Solutions, sector: Sector) -> RootSets:
    """Return the root sets of simple solutions at the model, from one Q each.

    Only those stand whose Q is unique and whose roots are simple, and clear of 0. Such a Q is its own limit, so it
    needs no second nudge. Its rival is that of a τ which is a little off.
    """
    count = len(solutions.limbs)
    twice = solutions[np.tile(np.arange(count), 2)]
    offsets = np.maximum(solutions.errors, _LEAST_OFFSET) * largest(solutions.x[0] / solutions.units)
    twice.x[1, count:] += np.outer(offsets, generic_phases(len(solutions.units)) * solutions.units)
    both, residuals = sample.q(sector, twice)
    monic, rival = both[:, :count], both[:, count:]
    is_firm = np.abs((monic - rival).sum(axis=0)) <= _ORDINARY_ERROR * np.abs(monic[0]).max(axis=1, initial=0)[:, None]
    is_clear = np.abs(monic[0, :, :1]) > _CLEAR_OF_ZERO**sector.root_count  # the product of the roots
    rows = np.flatnonzero(is_firm.all(axis=1) & is_clear.all(axis=1) & (residuals[:count] < _ORDINARY_ERROR))
    found, moves = wide_roots(monic[:, rows], rival[:, rows])
    sizes = np.abs(found)
    stand = ((moves < _ORDINARY_ERROR * np.maximum(sizes, 1)) & (sizes > _CLEAR_OF_ZERO)).all(axis=1)
    roots, second_limbs = np.zeros((2, *monic.shape[1:]), dtype=complex)
    roots[rows] = found
    second_limbs[rows] = remainders(monic[:, rows], found)
    errors = np.full(count, np.inf)
    errors[rows[stand]] = np.maximum(moves.max(axis=1, initial=0), residuals[rows])[stand]
    return replace(_root_sets(sample, sector, monic, roots, errors), remainders=second_limbs)


def _root_sets(sample: Sample, sector: Sector, monic: Array, roots: Array, errors: Array) -> RootSets:
    # The sum of the roots is taken before they are rounded. A large rate cancels between it and the constant.
    by_limb = sample.vacuum_energy(sector)[:, None] - monic[:2, :, -1:].sum(axis=2)
    return RootSets(sector, roots, by_limb.sum(axis=0), errors)
