"""One eigenstate: its Bethe roots, its energy, and its eigenvectors on demand."""

from dataclasses import dataclass, field

import numpy as np

from physics import exact
from physics.ansatz.eigenvectors import Anatomy, UnsolvedError, anatomy, ansatz_vector
from physics.bethe.limit import Branch
from physics.bethe.rootsets import RootSet
from physics.comparison import Comparison
from physics.numerics.precision import Array


@dataclass(frozen=True, eq=False)
class State:
    """A solution of the Bethe equations.

    sector         "matrix" or "coordinate"; "inhomogeneous" off the constraints; "unsolved" if it has no roots
    energy         the sector's constant plus the sum of root_energies; nan if unsolved
    roots          z_j = e^{ik_j} with |z| ≥ 1; inf where Λ_j is infinite, and for all roots at q = 0
    root_energies  Λ_j = √(pq)·(z_j + 1/z_j) - p - q, by falling real part; inf if it has no finite limit
    error          an estimate of the worst Λ_j's error, from the Bethe equations in their T-Q form
    label          stays with the state through solve(…, start=previous)
    """

    sector: str
    energy: complex
    roots: Array
    root_energies: Array
    error: float
    label: int
    _branch: Branch = field(repr=False)
    _root_set: RootSet | None = field(repr=False)
    _comparison: Comparison = field(repr=False)
    _rank: int = field(repr=False)

    @property
    def solved(self) -> bool:
        """Whether the roots were found."""
        return self._root_set is not None

    @property
    def multiplicity(self) -> int:
        """The number of states with this energy: more than 1 at a degeneracy."""
        return int(self._comparison.multiplicities[self._rank])

    @property
    def exact_energy(self) -> complex:
        """The eigenvalue of W that this state is matched with. The first use diagonalises W."""
        return complex(self._comparison.partners[self._rank])

    @property
    def mismatch(self) -> float:
        """The distance from the energy to `exact_energy`."""
        return abs(self.energy - self.exact_energy)

    @property
    def exact_is_poor(self) -> bool:
        """Whether rounding moves `exact_energy` so far that a mismatch is LAPACK's, as at a Jordan block."""
        return bool(self._comparison.poorly_known[self._rank])

    @property
    def vector_source(self) -> str:
        """ "ansatz" on Table 1's surfaces. Elsewhere no Ansatz is known, and the vectors are "numerical"."""
        constraint = self._branch.constraint
        return "numerical" if constraint is None or constraint.starred else "ansatz"

    def vector(self) -> Array:
        """Return the right eigenvector, of unit norm and with its largest entry positive."""
        return self._vector(left=False)

    def left_vector(self) -> Array:
        """Return the row vector l with l·W = E·l, with no conjugation, scaled like `vector`."""
        return self._vector(left=True)

    def anatomy(self) -> Anatomy:
        """Return the weights ψ of the right eigenvector, and the share of each number of departed excitations."""
        if self.vector_source != "ansatz":
            raise ValueError("No Ansatz is known for this state: it needs one of the families --, ++, +-, -+.")
        return anatomy(self._branch, self._solution())

    def _solution(self) -> RootSet:
        if self._root_set is None:
            raise UnsolvedError("This state is unsolved: it has no roots to build a vector from.")
        return self._root_set

    def _vector(self, left: bool) -> Array:
        root_set = self._solution()
        if self.vector_source == "ansatz":
            return ansatz_vector(self._branch, root_set, left)
        return np.asarray(exact.eigenvector(self._branch.model, self.energy, left))
