"""What is known of every path: how it ended, and the state that it found."""

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from physics.bethe.fusion import energy_of
from physics.bethe.problem import Problem
from physics.bethe.roots import RootSet
from physics.bethe.series import Branch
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
    """Row k of each array describes one state. `method` is the route to the endgame boundary.

    `ends` has each wide x at the model, or as far as its path came. A singular path's wide x on its circle, whose
    radius is 2^-depth, is in `on_circles`.
    """

    problem: Problem
    method: str
    at_boundary: Solutions
    arrivals: Solutions | None = field(init=False, default=None)  # of an earlier model's states there, in their order
    endings: Array = field(init=False)
    root_sets: list[RootSet | None] = field(init=False)

    def __post_init__(self) -> None:
        count = len(self.at_boundary.limbs)
        self.endings = np.full(count, Ending.OPEN)
        self.root_sets = [None] * count
        self.ends = self.at_boundary.x.copy()
        self.on_circles = np.zeros_like(self.at_boundary.x[:1])
        self.depths = np.full(count, BOUNDARY_DEPTH)
        self.windings = np.zeros(count, dtype=int)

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
        return np.array([found.sector.name if found else "unsolved" for found in self.root_sets])

    def branch(self, row: int) -> Branch:
        winding = int(self.windings[row]) or None
        x = (self.on_circles if winding else self.ends)[:, row]
        return Branch(self.problem, x, int(self.depths[row]), winding)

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
        return self.root_sets.count(None)

    def reject(self, rows: Array, ending: Ending) -> None:
        """Take away some states' root sets, for this reason."""
        self.endings[rows] = ending
        for row in rows:
            self.root_sets[row] = None
