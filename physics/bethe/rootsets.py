"""From τ to a state's sector, roots and energy, in units of p.

Each is worked out at two nudges and stands only if the two agree. Double-doubles settle nearly every
state, all at once. The rest go to flint, one by one, with ever smaller nudges.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import linear_sum_assignment

from physics.bethe.fusion import parameters
from physics.bethe.homotopy import polish
from physics.bethe.limit import Descent, LostPathError
from physics.bethe.roots import precise_roots, wide_roots
from physics.bethe.tq import solve_tq, tq_program, tq_table
from physics.constraints import Constraint
from physics.model import Model
from physics.point import Point
from physics.precision import Array, Number, log2, rounded, size, working_precision
from physics.sectors import Sector, sectors_of, vacuum_energy
from physics.wide.tape import widen

LEVELS = (56, 112, 224, 448, 896, 1792)
WIDE_LEVELS = (104, 80)  # the first is as near to the model as double-doubles can tell
ROOT_TOLERANCE = 1e-8
ENERGY_TOLERANCE = 1e-10
_INFINITE = 1e9  # a root beyond this that keeps growing as the nudge shrinks has no finite limit


@dataclass(frozen=True)
class RootSet:
    """A solution of one sector's Bethe equations. `error` estimates the worst root energy's error."""

    sector: Sector
    root_energies: Array
    energy: complex
    error: float


@lru_cache(maxsize=64)
def _table(model: Model, constraint: Constraint | None, sector: Sector, level: float, bits: int) -> tuple[Array, Number]:
    with working_precision(bits):
        point = Point.near(model, constraint, level)
        return tq_table(point, sector), vacuum_energy(point, sector)


def wide_parameters(model: Model, constraint: Constraint | None, level: float) -> Array:
    """Return the quadratic equations' parameters at a level, as a wide array."""
    with working_precision(512):
        return widen(parameters(Point.near(model, constraint, level)))


def _wide_q(model: Model, constraint: Constraint | None, sector: Sector, level: float, x: Array) -> tuple[Array, Array]:
    """Return Q for each wide x, and the relative residual of the T-Q relation."""
    with working_precision(512):
        table = widen(_table(model, constraint, sector, level, 512)[0].ravel())
    result = tq_program(model.L, sector.root_count)(table, x)
    monic, leftovers = result[:, :, : sector.root_count], result[0, :, sector.root_count :]
    scale = np.abs(monic[0]).max(axis=1, initial=1) * np.abs(x[0]).max(axis=1, initial=1)
    return monic, np.nan_to_num(np.abs(leftovers).max(axis=1) / scale, nan=np.inf)


def wide_root_sets(model: Model, constraint: Constraint | None, x: Array) -> list[RootSet | None]:
    """Return the root set of each simple solution x at WIDE_LEVELS[0], or None where it needs more digits."""
    sectors = sectors_of(model.L, constraint)
    fine, coarse = WIDE_LEVELS
    moved = polish(model.L, wide_parameters(model, constraint, coarse), x, 1)[0]
    found: list[RootSet | None] = [None] * x.shape[1]
    with np.errstate(all="ignore"):
        monics, residuals = zip(*(_wide_q(model, constraint, sector, fine, x) for sector in sectors), strict=True)
        for k, sector in enumerate(sectors):
            rivals = residuals[1 - k] if len(sectors) > 1 else np.inf
            rows = np.flatnonzero(residuals[k] < np.minimum(1e-13, 1e-5 * rivals))
            rival, residual = _wide_q(model, constraint, sector, coarse, moved[:, rows])
            roots, errors = wide_roots(monics[k][:, rows], rival)
            errors = np.maximum(errors, residual)
            energies = complex(_table(model, constraint, sector, fine, 512)[1]) + roots.sum(axis=1)
            drift = np.abs(roots.sum(axis=1) + rival[0, :, -1:].sum(axis=1))
            for j in np.flatnonzero((errors < ROOT_TOLERANCE) & (drift < ENERGY_TOLERANCE)):
                found[rows[j]] = RootSet(sector, roots[j], complex(energies[j]), float(errors[j]))
    return found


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
        ranked = sorted(((precise_q(descent, sector, level, bits), sector) for sector in sectors), key=lambda r: r[0][2])
        (coefficients, energy, residual), sector = ranked[0]
        if residual < min([-bits / 2, *(other[2] - 32 for other, _ in ranked[1:])]):
            with working_precision(bits):
                roots = precise_roots(coefficients, 52, floor=-52)
                if roots is not None:
                    limited = [root if log2(root) < 900 else 2.0**900 for root in roots]
                    return RootSet(sector, rounded(limited), complex(energy), 2.0 ** max(residual, -1000))
    return None


def precise_root_set(descent: Descent) -> RootSet | None:
    """Return the limit of a state's root set as the nudge shrinks, or None if it does not settle."""
    sectors = sectors_of(descent.branch.model.L, descent.branch.constraint)
    before = None
    try:
        for level in LEVELS:
            now = _at_level(descent, sectors if before is None else (before.sector,), level)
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
