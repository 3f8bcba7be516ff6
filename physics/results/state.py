"""One eigenstate: its Bethe roots, its energy, and its eigenvectors on demand."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from physics.ansatz.anatomy import Anatomy, anatomy, conserved_anatomy
from physics.ansatz.eigenvectors import Recipe, eigenvector, independent_vectors
from physics.ansatz.weights import Weighted, weighted
from physics.bethe.outcome import Ending, Outcome
from physics.bethe.patterns import Pattern, RootGroup, pattern_of, wall_points
from physics.bethe.roots import RootSet
from physics.models.chain import XXZ
from physics.models.checks import checked_sites
from physics.models.configurations import index_of, occupations
from physics.models.constraints import Constraint
from physics.models.exact import with_unit_norm
from physics.models.process import Model
from physics.models.rapidities import rapidities
from physics.models.records import Record, Tabled, complex_columns, correlation_records, data_frame
from physics.models.spin_observables import AXIS_PAIRS, entanglement, magnetisation, spin_correlations
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import Array, tidy
from physics.results.comparison import Comparison
from physics.results.printing import Printed, Summary
from physics.results.refined import Refined, Rough, refined, require_digits
from physics.results.tables import STATE_TABLES, state_rows

if TYPE_CHECKING:
    import pandas

_CLOSE_TAU = 1e-7  # a vector's error is about the nudge over the distance to the nearest other τ
_CLOSE_ENERGY = 1e-4  # in units of p. A vector's error may be its residual over the distance to the next energy.
_ROOT_SYMBOLS = {"z": "z", "lambda": "Λ", "rapidity": "λ"}
_CANCELLED = 1e-14  # a sum that is so much smaller than its terms is rounding error


def with_largest_one(values: Array) -> Array:
    """Return values scaled so that the largest is 1, unless all are 0."""
    if not values.any():
        return values
    unit = with_unit_norm(values)
    return tidy(unit / np.abs(unit).max())


@dataclass(frozen=True, eq=False, repr=False)
class State(Printed, Tabled):
    """One eigenstate: a solution of the Bethe equations, with its eigenvectors on demand.

    Attributes
    ----------
    sector
        "matrix" or "coordinate". It is "inhomogeneous" off the constraints, and "unsolved" if it has no roots.
    energy
        The sector's constant plus the sum of the `root_energies`, or nan if it is unsolved.
    roots
        z_j = e^(ik_j), with |z| ≥ 1. It is inf where Λ_j is, and for all roots at q = 0.
    root_energies
        Λ_j = √(pq)·(z_j + 1/z_j) - p - q, by falling real part. It is inf for a root with no finite limit.
    error
        The larger of the energy's error and an estimate of the worst Λ_j's.
    label
        A number that stays with the state through solve(…, start=previous).
    number
        Its place in its spectrum, from 1.

    Examples
    --------
    >>> from physics import Constraint, Model, snap, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> constraint = Constraint("--", n=1)
    >>> spectrum = solve(snap(model, constraint), constraint)
    >>> state = spectrum[0]
    >>> state.number, len(state.roots), state.vector().shape
    (1, 2, (16,))
    """

    sector: str
    energy: complex
    roots: Array
    root_energies: Array
    error: float
    label: int
    number: int
    _outcome: Outcome = field(repr=False)
    _row: int = field(repr=False)  # in the solution
    _comparison: Comparison = field(repr=False)
    _rank: int = field(repr=False)  # in the spectrum and the comparison
    _TABLES = ("roots", *STATE_TABLES)

    @property
    def model(self) -> Model | XXZ:
        """What this is a state of."""
        return self._outcome.problem.model

    @property
    def constraint(self) -> Constraint | None:
        """The surface on which it was solved, or None."""
        return self._outcome.problem.constraint

    def to_dataframe(self, table: str | None = "roots", left: bool = False) -> "pandas.DataFrame":
        """Return a pandas table, as the command line writes it.

        Parameters
        ----------
        table
            "roots", "vector", "profile" or "correlations". A process also has "density", and a spin chain
            "magnetisation" and "entanglement".
        left
            Whether "vector" is the left eigenvector.
        """
        return data_frame(self, table, left=left)

    def _rows(self, table: str, left: bool = False) -> list[Record]:
        return state_rows(self, table, left)

    def _own_tables(self) -> tuple[str, ...]:
        return ("roots", *(name for name, table in STATE_TABLES.items() if self.model.kind in table.kinds))

    def _root_columns(self) -> dict[str, Array]:
        """Return each way to name the roots, by its column in a table."""
        return {"z": self.roots, "lambda": self.root_energies}

    def _own_columns(self) -> Record:
        """Return the columns that say which state a row belongs to."""
        return {"state": self.number, "sector": self.sector, **complex_columns("energy", self.energy)}

    def _summary(self) -> Summary:
        columns = {_ROOT_SYMBOLS[name]: values for name, values in self._root_columns().items()}
        count = len(self.roots)
        noun = "root" if count == 1 else "roots"
        title = f"State {self.number}, {self.sector}, E = {np.real_if_close(self.energy):.10g}, with {count} {noun}"
        return title, range(count), lambda k: {name: complex(values[k]) for name, values in columns.items()}

    @property
    def solved(self) -> bool:
        """Whether the roots were found, and have passed the check."""
        return self._outcome.root_set(self._row) is not None

    @property
    def reason(self) -> str | None:
        """Why this state is not solved, or None if it is."""
        return None if self.solved else str(self._outcome.endings[self._row].value)

    @property
    def particles(self) -> int | None:
        """The number of particles in a state of a closed chain. An open chain has no such number."""
        found = self._outcome.root_set(self._row)
        return found.sector.particles if found else None

    @property
    def multiplicity(self) -> int:
        """The number of states that share this energy to 1e-9: more than 1 at a degeneracy."""
        return int(self._comparison.multiplicities[self._rank])

    @property
    def defective(self) -> bool:
        """Whether this energy has fewer independent eigenvectors than states: W has a Jordan block there."""
        return self._comparison.defective(self._rank)

    @property
    def exact_energy(self) -> complex:
        """The eigenvalue of W that this state is matched with. The first use diagonalises W."""
        return self._comparison.partners[self._rank].item()  # type: ignore[no-any-return]

    @property
    def mismatch(self) -> float:
        """The distance from the energy to `exact_energy`."""
        return abs(self.energy - self.exact_energy)

    @property
    def exact_is_poor(self) -> bool:
        """Whether rounding moves `exact_energy` so far that a mismatch is LAPACK's, as at a Jordan block."""
        return bool(self._comparison.poorly_known[self._rank])

    @property
    def _wall_points(self) -> tuple[complex, ...] | None:
        found = self._outcome.root_set(self._row)
        return wall_points(self._outcome.problem, found.sector) if found else None

    @cached_property
    def _pattern(self) -> Pattern:
        return pattern_of(self.model, self._wall_points, self.roots, self.root_energies)

    @property
    def pattern(self) -> tuple[RootGroup, ...]:
        """The roots in groups: free waves, strings, those at a wall or at infinite rapidity, and any other."""
        return self._pattern.groups

    @property
    def quantum_numbers(self) -> tuple[int, ...] | None:
        """The j of docs/model.md, rising, if all roots are free waves or at infinite rapidity, and else None."""
        numbers = self._pattern.quantum_numbers
        return None if numbers is None or not self.solved else tuple(sorted(numbers.values()))

    def refine(self, digits: int = 50) -> Refined:
        """Return the energy, the roots, Q and τ to so many digits, in python-flint's numbers.

        Each rate, field and s is the simple fraction that it stands for, or else the double that it is. On a surface,
        e^s or the right field is exactly the surface's. Where states share their τ, the result is this one's limit.

        Parameters
        ----------
        digits
            From 1 to 1,000.

        Returns
        -------
        Refined
            Two calculations, with different nudges and precisions, agree within its radii.

        Raises
        ------
        UnsolvedError
            If the state has no roots, or if its limit is out of reach. The message says why.

        Examples
        --------
        >>> from physics import Model, solve
        >>> state = solve(Model(L=2, p=1, q=0, alpha=1, beta=1, gamma=0, delta=0))[1]
        >>> state.refine(digits=40).energy.real.str(40, radius=False)
        '-1.000000000000000000000000000000000000000'
        """
        require_digits(digits)
        if (found := self._outcome.root_set(self._row)) is None:
            raise UnsolvedError(f"This state has no roots to refine: {self.reason}.")
        rough = Rough(self._outcome.problem, found.sector, self.roots, self.root_energies)
        q_at = self._outcome.q_along_the_nudge(self._row, found.sector)
        return refined(rough, q_at, float(self._outcome.depths[self._row]), digits)

    @property
    def vector_source(self) -> str:
        """Always "ansatz": every vector is built from its roots."""
        return "ansatz"

    def vector(self) -> Array:
        """Return the right eigenvector, of unit norm and with its largest entry positive.

        A Hermitian chain's vectors are orthonormal, also within a degenerate level.
        """
        return self._vector(left=False)

    def left_vector(self) -> Array:
        """Return the row vector l with l·W = E·l, with no conjugation, scaled like `vector`."""
        return self._vector(left=True)

    def anatomy(self) -> Anatomy:
        """Return the right eigenvector's parts. They exist on the surfaces, and where particles or Sᶻ are conserved."""
        if self._outcome.problem.conserving:
            return conserved_anatomy(self._right, self._root_set(self._row).sector)
        if self._outcome.problem.constraint is None:
            raise ValueError("No Ansatz of waves that leave through a wall exists off the constraints.")
        return anatomy(self._recipe(self._row))

    def profile(self) -> Array:
        """Return Σ_C v(C)·n_x(C) for each site x, scaled to a largest entry of 1. It is 0 if those sums all vanish.

        It has the right vector alone. For the density of the histories that an s ≠ 0 favours, call `density`.
        """
        sums = self._right @ occupations(self._outcome.problem.L)
        if np.abs(sums).max() <= _CANCELLED * np.abs(self._right).sum():
            return np.zeros_like(sums)
        return with_largest_one(sums)

    def density(self) -> Array:
        """Return Σ l·n_x·r / Σ l·r for each site x, where l and r are the left and the right eigenvector.

        For the leading state at a real s, it is the density of the histories that s favours. The states of a degenerate
        level may share the level's sum among them in any way.

        Returns
        -------
        numpy.ndarray
            L numbers, which are real unless they cannot be.

        Raises
        ------
        ValueError
            If Σ l·r vanishes, as at a Jordan block.

        Examples
        --------
        >>> from physics import Model, solve
        >>> model = Model(L=6, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13, s=-1.5)
        >>> solve(model)[0].density().round(3).tolist()
        [0.604, 0.577, 0.546, 0.513, 0.477, 0.442]
        """
        return self._weighted.density.copy()

    def correlations(self) -> Array:
        """Return ⟨n_i·n_j⟩ - ⟨n_i⟩⟨n_j⟩ as an L × L array, in the weights of `density` and with its errors."""
        return self._weighted.correlations.copy()

    def _correlation_records(self) -> list[Record]:
        return correlation_records(self.correlations())

    @cached_property
    def _weighted(self) -> Weighted:
        return weighted(self._recipe(self._row), simple=self.multiplicity == 1)

    def amplitude(self, configuration: object) -> complex:
        """Return one entry of the right eigenvector, on a scale that is common to this state's entries.

        Parameters
        ----------
        configuration
            L zeros and ones, in a list or a string.
        """
        return complex(self._right[index_of(checked_sites(self._outcome.problem.L, configuration, "configuration"))])

    @cached_property
    def _right(self) -> Array:
        return self.vector()

    def _root_set(self, row: int) -> RootSet:
        if (found := self._outcome.root_set(row)) is None:
            raise UnsolvedError(f"This state has no roots to build a vector from: {self._outcome.endings[row].value}.")
        return found

    def _recipe(self, row: int) -> Recipe:
        outcome = self._outcome
        found = self._root_set(row)
        energy = complex(outcome.problem.energies(np.array(found.energy)))
        remainders = outcome.remainders[row, : len(found.root_energies)]
        is_alone = np.count_nonzero(np.abs(outcome.energies - found.energy) < _CLOSE_ENERGY) == 1
        is_ordinary = is_alone and outcome.endings[row] is Ending.REGULAR and np.isfinite(remainders).all()
        return Recipe(outcome.path(row), found.sector, found.root_energies, energy, remainders if is_ordinary else None)

    def _vector(self, left: bool) -> Array:
        if left and self.model.has_real_levels:
            return self._vector(left=False).conj()
        recipe = self._recipe(self._row)
        # States with different τ have independent vectors as it is, and orthogonal ones if the τ lie well apart.
        if self.model.has_real_levels:
            alike = self._outcome.near_tau(self._row, _CLOSE_TAU)
        else:
            alike = self._outcome.sharing_tau(self._row)
        earlier = alike[alike < self._row]
        if not len(earlier) or self.defective:
            return eigenvector(recipe, left)
        return np.asarray([*independent_vectors([*map(self._recipe, earlier), recipe], left)][-1])


@dataclass(frozen=True, eq=False, repr=False)
class SpinState(State):
    """A `State` of a spin chain.

    Its root energies are Λ_j = 4J·(cos k_j - Δ), and its `particles` are down spins. Its energy is a float if both
    fields are real.

    Examples
    --------
    >>> from physics import XXZ, solve
    >>> ground = solve(XXZ(L=4, J=0.25, anisotropy=1))[0]
    >>> round(ground.energy, 10), ground.spin_z, ground.rapidities.real.round(4).tolist()
    (-1.6160254038, 0.0, [0.6683, 0.231])
    """

    @property
    def model(self) -> XXZ:
        """The chain that this is a state of."""
        return cast(XXZ, super().model)

    def _root_columns(self) -> dict[str, Array]:
        return super()._root_columns() | {"rapidity": self.rapidities}

    def _own_columns(self) -> Record:
        return super()._own_columns() | {"spin_z": self.spin_z}

    @property
    def rapidities(self) -> Array:
        """λ_j with Re λ ≥ 0, in which strings stand upright and step by i. It is inf where Λ_j = 0."""
        return rapidities(self.model, self.root_energies, self.error)

    @property
    def spin_z(self) -> float | None:
        """Sᶻ = Σ σᶻ/2, if both fields lie along z. Otherwise it is not conserved."""
        return None if self.particles is None else self.model.L / 2 - self.particles

    def magnetisation(self) -> Array:
        """Return ⟨σˣ⟩, ⟨σʸ⟩ and ⟨σᶻ⟩ in the right eigenvector, as an array of L rows and three columns."""
        return magnetisation(self._right)

    def density(self) -> Array:
        """Return the density of down spins in the weights l·r. With real fields that is (1 - ⟨σᶻ⟩)/2."""
        if self.model.has_real_levels:
            return np.asarray((1 - self.magnetisation()[:, 2]) / 2)
        return super().density()

    def correlations(self, axes: str = "zz") -> Array:
        """Return ⟨σᵃ_i·σᵇ_j⟩ - ⟨σᵃ_i⟩⟨σᵇ_j⟩ in the right eigenvector.

        Parameters
        ----------
        axes
            The two axes a and b, such as "xz".

        Returns
        -------
        numpy.ndarray
            L × L numbers. Only the diagonal of two different axes can be complex, since σˣ·σʸ = iσᶻ on one site.

        Examples
        --------
        >>> from physics import XXZ, solve
        >>> solve(XXZ(L=2, J=1, anisotropy=1))[0].correlations("xx").round(12).tolist()
        [[1.0, -1.0], [-1.0, 1.0]]
        """
        return spin_correlations(self._right, axes)

    def _correlation_records(self) -> list[Record]:
        return [{"axes": axes} | row for axes in AXIS_PAIRS for row in correlation_records(self.correlations(axes))]

    def entanglement(self) -> Array:
        """Return the von Neumann entropy of sites 1 … k in the right eigenvector, for k = 1 … L - 1, in nats."""
        return entanglement(self._right)
