"""From τ to roots in flint, one state at a time, with ever smaller nudges until two in a row agree."""

from functools import lru_cache

import numpy as np
from scipy.optimize import linear_sum_assignment

from physics.bethe.limit import Descent, LostPathError
from physics.bethe.rootsets import ENERGY_TOLERANCE, ROOT_TOLERANCE, RootSet
from physics.bethe.tq import solve_tq, tq_table
from physics.constraints import Constraint
from physics.model import Model
from physics.numerics.polynomials import precise_roots
from physics.numerics.precision import Array, Number, log2, rounded, size, working_precision
from physics.point import Point
from physics.sectors import Sector, vacuum_energy

LEVELS = (56, 112, 224, 448, 896, 1792)
_INFINITE = 1e9  # a root beyond this that keeps growing as the nudge shrinks has no finite limit


@lru_cache(maxsize=64)
def _table(
    model: Model, constraint: Constraint | None, sector: Sector, level: float, bits: int
) -> tuple[Array, Number]:
    with working_precision(bits):
        point = Point.near(model, constraint, level)
        return tq_table(point, sector), vacuum_energy(point, sector)


def precise_q(descent: Descent, sector: Sector, level: float, bits: int) -> tuple[Array, Number, float]:
    """Return a state's Q in a sector, its energy, and log2 of the T-Q relation's relative residual."""
    x, branch = descent.at(level, bits), descent.branch
    doubled = 2 * max(bits, descent.bits(level))  # the normal equations cost half of the digits
    table, vacuum = _table(branch.model, branch.constraint, sector, level, doubled)
    with working_precision(doubled):
        coefficients, leftovers = solve_tq(table, x)
        if not all(value.is_finite() for value in leftovers):
            return coefficients, vacuum, np.inf
        # The sum of the roots is read off Q, before any rounding: infinite roots cancel in it.
        energy = vacuum - sum(coefficients[-2:-1])
        return coefficients, energy, log2(size(leftovers)) - log2(size(coefficients + 0 * vacuum))


def _at_level(descent: Descent, sectors: tuple[Sector, ...], level: float) -> RootSet | None:
    descent.at(level)
    for bits in (descent.bits(level) * factor for factor in (1, 2, 4)):
        ranked = sorted(
            ((precise_q(descent, sector, level, bits), sector) for sector in sectors), key=lambda r: r[0][2]
        )
        (coefficients, energy, residual), sector = ranked[0]
        if residual < min([-bits / 2, *(other[2] - 32 for other, _ in ranked[1:])]):
            with working_precision(bits):
                roots = precise_roots(coefficients, 52, floor=-52)
                if roots is not None:
                    limited = [root if log2(root) < 900 else 2.0**900 for root in roots]
                    return RootSet(sector, rounded(limited), complex(energy), 2.0 ** max(residual, -1000))
    return None


def precise_root_set(descent: Descent, sectors: tuple[Sector, ...]) -> RootSet | None:
    """Return the limit of a state's root set as the nudge shrinks, in one of these sectors, or None."""
    before = None
    try:
        for level in LEVELS:
            now = _at_level(descent, sectors, level)
            if now is not None and before is not None and (limit := _limit(before, now)) is not None:
                return limit
            before = now
    except LostPathError:
        pass
    return None


def _limit(coarse: RootSet, fine: RootSet) -> RootSet | None:
    """Return the finer root set with its infinite roots marked, if the coarser one bears it out."""
    old, new = coarse.root_energies, fine.root_energies
    reach = np.maximum(np.abs(old), 1)[None, :], np.maximum(np.abs(new), 1)[:, None]
    gaps = np.abs(new[:, None] - old[None, :]) / reach[1]
    order = linear_sum_assignment(gaps / reach[0])[1]
    moves = gaps[np.arange(len(new)), order]
    infinite = (np.abs(old[order]) > _INFINITE) & (np.abs(new) >= np.minimum(16 * np.abs(old[order]), 2.0**900))
    error = max(moves[~infinite].max(initial=0), fine.error)
    if error < ROOT_TOLERANCE and abs(fine.energy - coarse.energy) < ENERGY_TOLERANCE * max(1, abs(fine.energy)):
        return RootSet(fine.sector, np.where(infinite, np.inf, new), fine.energy, float(error))
    return None
