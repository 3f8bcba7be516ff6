"""What is known of every path: how it ended, and the state that it found."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import partial
from typing import Any

import numpy as np

from physics.bethe.fusion import energy_of
from physics.bethe.problem import Problem
from physics.bethe.roots import UNKNOWN, RootSet, RootSets
from physics.bethe.sectors import Sector
from physics.bethe.series import PowerSeries, StatePath
from physics.numerics.newton import Solutions
from physics.numerics.precision import Array
from physics.numerics.wide import largest

BOUNDARY_DEPTH = 20  # the endgame's boundary is at a nudge of 2^-depth. A generic model is one step from there.
_SAME_TAU = 1e-12


class Ending(Enum):
    """How a path ended."""

    OPEN = "it is still on its way"
    REGULAR = "it ends at a simple solution"
    SINGULAR = "its limit is the mean over a circle"
    LOST = "it could not be tracked"
    NO_SECTOR = "it satisfies no sector's T-Q relation"
    NO_LIMIT = "its roots did not settle on a limit"
    NO_SOLUTION = "its τ does not solve the quadratic equations at the model"
    WRONG_ENERGY = "its roots do not give the energy that its τ does"
    WRONG_ROOTS = "its roots do not reproduce its τ"
    DUPLICATE = "another state has the same solution, which is a simple one"
    ALONE = "its solution is a multiple one, and no other state shares it"
    MISCOUNTED = "the sectors' sizes or the sum of the energies show that a state like this one is wrong"


@dataclass
class Outcome:
    """Row k of each array describes one state. `method` is how the paths were begun.

    `at_boundary` has the paths that came by the endgame's boundary. `at_model` has each x at the model, or as far as
    its path came, and those that are `found` there are simple solutions. A singular path's wide x on its circle, whose
    radius is 2^-depth, is in `on_circles`.
    """

    problem: Problem
    method: str
    at_boundary: Solutions
    arrivals: Solutions | None = field(init=False, default=None)  # of an earlier model's states there, in their order

    def __post_init__(self) -> None:
        count = len(self.at_boundary.limbs)
        self.endings = np.full(count, Ending.OPEN)
        self.at_model = replace(self.at_boundary, x=self.at_boundary.x.copy(), errors=np.full(count, np.inf))
        self.on_circles = np.zeros_like(self.at_boundary.x[:0])
        self.depths = np.full(count, BOUNDARY_DEPTH)
        self.windings = np.zeros(count, dtype=int)
        # The solved states' root sets. A row of `root_energies` is filled up with zeros.
        self.sector_indices = np.full(count, UNKNOWN)
        self.root_energies = np.empty((count, 0), dtype=complex)
        self.remainders = np.empty((count, 0), dtype=complex)  # an ordinary state's second limbs, or else nan
        self.energies = np.full(count, np.nan, dtype=complex)
        self.errors = np.full(count, np.inf)

    @classmethod
    def unsolved_yet(cls, problem: Problem) -> "Outcome":
        """Return the outcome of a problem whose paths have not come anywhere."""
        count = 2**problem.L
        unknowns = problem.L + problem.conserving
        x = np.full((1, count, unknowns), np.nan, dtype=complex)
        return cls(problem, "matrix-free", Solutions(x, np.full(count, 2), np.full(count, np.inf), np.ones(unknowns)))

    def reach_the_boundary(self, rows: Array, solutions: Solutions) -> None:
        """Note the solutions of some open paths at the endgame's boundary."""
        self.at_boundary = self.at_boundary.replaced(rows, solutions)
        self.at_model = self.at_model.replaced(rows, replace(solutions, errors=np.full(len(rows), np.inf)))

    def __len__(self) -> int:
        return len(self.endings)

    @property
    def ends(self) -> Array:
        """Each wide x."""
        return self.at_model.x

    @property
    def solved(self) -> Array:
        """Whether each state has a root set."""
        return np.asarray(self.sector_indices != UNKNOWN)

    def root_set(self, row: int) -> RootSet | None:
        """Return a state's root set, if it has one."""
        if self.sector_indices[row] == UNKNOWN:
            return None
        sector = self.problem.sectors[self.sector_indices[row]]
        root_energies = self.root_energies[row, : sector.root_count]
        return RootSet(sector, root_energies, complex(self.energies[row]), float(self.errors[row]))

    def by_sector(self, read: Callable[[Sector], Any], unsolved: Any) -> Array:
        """Return something of each state's sector, or another value where it is `unsolved`."""
        values = np.array([*map(read, self.problem.sectors), unsolved])
        return np.asarray(values[self.sector_indices])

    @property
    def x(self) -> Array:
        """Each τ's unknowns in doubles."""
        return np.ascontiguousarray(self.ends[0, :, -self.problem.L :])

    @property
    def path_energies(self) -> Array:
        """Each E/p from τ alone, as far as its path came."""
        return np.asarray(energy_of(self.problem.parameters, self.x))

    @property
    def sector_names(self) -> Array:
        """Each state's sector, or "unsolved"."""
        return self.by_sector(lambda sector: sector.name, "unsolved")

    def path(self, row: int) -> StatePath:
        winding = int(self.windings[row]) or None
        x = (self.on_circles if winding else self.ends)[:, row]
        return StatePath(self.problem, x, int(self.depths[row]), winding)

    def q_along_the_nudge(self, row: int, sector: Sector) -> Callable[[float, int], Array]:
        """Return what gives the coefficients of a state's Q at a depth and in a precision. Depths must rise."""
        return partial(PowerSeries(self.path(row)).q, sector)

    def sharing_tau(self, row: int) -> Array:
        """Return the rows that end on the same τ as this one, and have as many particles where those are conserved."""
        if self.endings[row] is not Ending.SINGULAR:
            return np.array([row])
        near = self.near_tau(row, _SAME_TAU)
        return np.asarray(near[self.endings[near] == Ending.SINGULAR])

    def near_tau(self, row: int, within: float) -> Array:
        """Return the solved rows whose unknowns lie within a relative distance of this one's."""
        ends = self.ends[0]
        near = np.abs(ends - ends[row]).max(axis=1) < within * largest(ends[row])
        return np.flatnonzero(near & ((self.endings == Ending.REGULAR) | (self.endings == Ending.SINGULAR)))

    @property
    def fingerprints(self) -> Array:
        """x as real rows."""
        return np.asarray(np.nan_to_num(self.x.view(float), posinf=0, neginf=0))

    @property
    def unsolved(self) -> int:
        """The number of states with no root set."""
        return int((~self.solved).sum())

    def accept(self, rows: Array, found: RootSets, ending: Ending) -> None:
        """Give some states their root sets."""
        count = found.sector.root_count
        if (missing := count - self.root_energies.shape[1]) > 0:
            self.root_energies = np.hstack([self.root_energies, np.zeros((len(self), missing))])
            self.remainders = np.hstack([self.remainders, np.zeros((len(self), missing))])
        self.endings[rows] = ending
        self.sector_indices[rows] = self.problem.sectors.index(found.sector)
        self.root_energies[rows] = 0
        self.root_energies[rows, :count] = found.root_energies
        self.remainders[rows, :count] = np.nan if found.remainders is None else found.remainders
        self.energies[rows] = found.energies
        self.errors[rows] = found.errors

    def reject(self, rows: Array, ending: Ending) -> None:
        """Take away some states' root sets, for this reason."""
        self.endings[rows] = ending
        self.sector_indices[rows] = UNKNOWN
        self.energies[rows] = np.nan
        self.errors[rows] = self.at_model.errors[rows] = np.inf
