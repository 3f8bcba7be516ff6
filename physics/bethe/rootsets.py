"""From τ to sector, roots and energy in double-doubles, for many states at once and in units of p.

Each result is worked out in two ways and stands only if they agree. A state with no result needs more digits.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from physics.bethe.fusion import parameters
from physics.bethe.homotopy import Progress, Route, follow, polish, relative_size
from physics.bethe.tq import tq_program, tq_table
from physics.constraints import Constraint
from physics.model import Model
from physics.numerics.polynomials import wide_roots
from physics.numerics.precision import Array, working_precision
from physics.numerics.tape import widen
from physics.point import Point
from physics.sectors import Sector, sectors_of, vacuum_energy

HOME = 104  # a nudge of 2^-HOME is as near to the model as double-doubles can tell
ROOT_TOLERANCE = 1e-8
ENERGY_TOLERANCE = 1e-10
_BITS = 448


@dataclass(frozen=True)
class RootSet:
    """A solution of one sector's Bethe equations. `error` estimates the worst root energy's error."""

    sector: Sector
    root_energies: Array
    energy: complex
    error: float


class Station:
    """The constants of the equations at one nudge, worked out in flint and rounded to double-doubles."""

    def __init__(self, model: Model, constraint: Constraint | None, level: float, turn: float = 0) -> None:
        self.model, self.constraint, self.sectors = model, constraint, sectors_of(model.L, constraint)
        self.level, self.turn = level, turn
        with working_precision(_BITS):
            self.point = Point.near(model, constraint, level, turn)
            self.values = widen(parameters(self.point))

    def reach(self, origin: "Station", x: Array, patience: float, progress: Progress) -> tuple[Array, Array]:
        """Return the wide solutions x at another station carried here, and which are sound.

        They go along the nudge's own ray or circle, as flint's would: another way might permute them.
        """

        def at(times: Array) -> Array:
            radius = 2.0**-origin.level * (1 - times) + 2.0**-self.level * times
            turns = origin.turn + times * ((self.turn - origin.turn) % 1)
            point = Point.along(self.model, self.constraint, radius * np.exp(2j * np.pi * turns))
            return np.column_stack(list(parameters(point)))

        return follow(
            Route(self.model.L, at, self.values, 0.05, brisk=self.level == origin.level), x, patience, progress
        )

    @cached_property
    def _tables(self) -> dict[Sector, Array]:
        with working_precision(_BITS):
            return {sector: widen(tq_table(self.point, sector).ravel()) for sector in self.sectors}

    def vacuum_energy(self, sector: Sector) -> complex:
        """Return the energy to which a sector's roots add theirs."""
        with working_precision(_BITS):
            return complex(vacuum_energy(self.point, sector))

    def q(self, sector: Sector, x: Array, rough: Array | None = None) -> tuple[Array, Array]:
        """Return Q for each wide x, without its leading 1, and the T-Q relation's relative residual.

        Given a rough Q, each equation is weighted by the size of its own terms. That keeps the digits of
        tiny coefficients, on which roots that crowd at Λ = 0 depend.
        """
        L, N, count = self.model.L, sector.root_count, x.shape[1]
        weights = np.ones((count, L + N + 3))
        if rough is not None:
            weights[:, :N] = 1 / np.clip(np.fmax.accumulate(np.abs(rough[0]), axis=1), 1e-100, 1)
        result = tq_program(L, N)(self._tables[sector], np.concatenate([x, widen(weights)], axis=2))
        monic, leftovers = result[:, :, :N], result[0, :, N:]
        scale = np.abs(monic[0]).max(axis=1, initial=1) * np.abs(x[0]).max(axis=1, initial=1)
        return monic, np.nan_to_num(np.abs(leftovers).max(axis=1) / scale, nan=np.inf)

    def sort(self, x: Array) -> list[tuple[Sector, Array, Array]]:
        """Return for each sector the rows of x that clearly solve its T-Q relation alone, and their Q."""
        monics, residuals = zip(*(self.q(sector, x) for sector in self.sectors), strict=True)
        groups = []
        for k, sector in enumerate(self.sectors):
            rivals = residuals[1 - k] if len(self.sectors) > 1 else np.inf
            rows = np.flatnonzero(residuals[k] < np.minimum(1e-11, 1e-5 * rivals))
            groups.append((sector, rows, self.q(sector, x[:, rows], monics[k][:, rows])[0]))
        return groups


def confirmed(home: Station, sector: Sector, monic: Array, rival: Array, residuals: Array) -> dict[int, RootSet]:
    """Return, by row, the root sets of those wide Q that a second estimate of Q bears out."""
    roots, errors = wide_roots(monic, rival)
    errors, sums, vacuum = np.maximum(errors, residuals), roots.sum(axis=1), home.vacuum_energy(sector)
    drift = np.abs(sums + rival[0, :, -1:].sum(axis=1))
    rows = np.flatnonzero((errors < ROOT_TOLERANCE) & (drift < ENERGY_TOLERANCE)).tolist()
    return {j: RootSet(sector, roots[j], vacuum + complex(sums[j]), float(errors[j])) for j in rows}


def still_simple(home: Station, x: Array) -> Array:
    """Return which wide x come straight back after a kick, as a solution that states share would not."""
    simple, direction = np.zeros(x.shape[1], dtype=bool), np.exp(1j * np.arange(x.shape[2]) ** 2)
    for kick in (1e-9, 1e-6):  # the first suits a narrow basin, the second a noisy solution
        rest = x[0, ~simple]
        kicked = rest + kick * np.abs(rest).max(axis=1, keepdims=True, initial=1) * direction
        back, steps = polish(home.model.L, home.values, widen(kicked))
        simple[~simple] = np.maximum(steps, relative_size(back[0] - rest, rest)) < 2e-4 * kick
    return simple


def simple_root_sets(home: Station, x: Array) -> dict[int, RootSet]:
    """Return, by row, the root sets of simple solutions x. A larger nudge gives the second estimate."""
    beside = Station(home.model, home.constraint, 80)
    moved = polish(home.model.L, beside.values, x, 1)[0]
    found: dict[int, RootSet] = {}
    with np.errstate(all="ignore"):
        for sector, rows, monic in home.sort(x):
            rival = beside.q(sector, moved[:, rows], monic)
            found |= {int(rows[j]): root_set for j, root_set in confirmed(home, sector, monic, *rival).items()}
    return found
