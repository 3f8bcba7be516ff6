"""The whole spectrum from the Bethe equations."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from physics.bethe.certificate import proven_radii
from physics.bethe.fusion import energy_of, parameters
from physics.bethe.solution import Solution
from physics.bethe.solver import find_all
from physics.comparison import Comparison, match
from physics.constraints import Constraint, require_on
from physics.exact import MAX_DENSE_SITES, by_falling_real_part, require_moderate_field
from physics.model import Model, require_size
from physics.numerics.precision import Array
from physics.numerics.threads import Progress
from physics.point import Point
from physics.sectors import paper_roots
from physics.state import State

MAX_SITES = {"matrix-free": 14, "transfer": MAX_DENSE_SITES}


@dataclass(frozen=True, eq=False)
class Spectrum:
    """All 2^L states by falling real part, unsolved ones last. `method` is the route that found their τ."""

    model: Model
    constraint: Constraint | None
    states: tuple[State, ...] = field(repr=False)
    method: str
    _order: Array = field(repr=False)
    _solution: Solution = field(repr=False)
    _labels: Array = field(repr=False)
    _comparison: Comparison = field(repr=False)

    @property
    def complete(self) -> bool:
        """Whether 2^L different solutions were found, and each sector has its right size."""
        return self._solution.complete

    @property
    def counts(self) -> dict[str, int]:
        """The number of states in each sector."""
        return dict(sorted(Counter(state.sector for state in self.states).items()))

    @property
    def energies(self) -> Array:
        """The states' energies."""
        return self._comparison.energies

    @property
    def fingerprints(self) -> Array:
        """A real row for each state, from its τ. It tells states apart even where their energies cross."""
        return np.asarray(self._solution.fingerprints[self._order])

    @property
    def exact(self) -> Array:
        """W's eigenvalues by falling real part, from W alone. The first use diagonalises it."""
        return self._comparison.exact

    def certify(self, progress: Progress | None = None) -> Array:
        """Return for each state a proven radius: its energy is that near to an eigenvalue of its own.

        The proof is in ball arithmetic, on the quadratic equations for τ. The radius is inf where it fails,
        as it must for states that share a τ. If all are finite, the spectrum is proven complete.
        """
        by_row = self.energies[np.argsort(self._order)]
        return np.asarray(proven_radii(self._solution, by_row, progress or _silent)[self._order])


def solve(
    model: Model,
    constraint: Constraint | None = None,
    *,
    method: str = "matrix-free",
    start: Spectrum | None = None,
    progress: Progress | None = None,
    preview: Callable[[Spectrum], object] | None = None,
) -> Spectrum:
    """Return every state with its Bethe roots: in two sectors on a constraint, in one with none.

    "matrix-free" builds no matrix, and falls back on "transfer" if it cannot find 2^L solutions. `start`,
    a spectrum of the same L nearby, saves time and passes on its states' labels. `progress` is called
    with the fraction done, and may raise an exception to cancel. Where some states take much longer than the
    rest, `preview` is first called with the spectrum so far, in which their sector is "provisional".

    >>> from physics import snap
    >>> constraint = Constraint("--", n=3)
    >>> model = snap(Model(L=6, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13), constraint)
    >>> solve(model, constraint).counts
    {'coordinate': 42, 'matrix': 22}
    """
    if method not in MAX_SITES:
        raise ValueError(f'method must be "matrix-free" or "transfer", got {method!r}.')
    require_size(model, MAX_SITES[method], f"the {method} method")
    require_moderate_field(model)
    if constraint is not None:
        require_on(model, constraint)
    if start is not None and not isinstance(start, Spectrum):
        raise ValueError(f"start must be a Spectrum from an earlier solve, got {type(start).__name__}.")
    before = start if start is not None and start.model.L == model.L else None
    show = None if preview is None else lambda so_far: preview(_spectrum(so_far, None, "provisional"))
    solution = find_all(model, constraint, method, before._solution if before else None, progress or _silent, show)
    return _spectrum(solution, before, "unsolved")


def _spectrum(solution: Solution, before: Spectrum | None, rootless: str) -> Spectrum:
    """Put a solution's states in order. `rootless` is the sector of those that have no roots."""
    model, constraint = solution.model, solution.constraint
    energies = np.array([found.energy if found else np.nan for found in solution.root_sets], dtype=complex)
    if rootless == "provisional":
        energies = np.where(np.isnan(energies), energy_of(model.L, parameters(Point.of(model)), solution.x), energies)
    energies = _tidy(energies)
    # Degenerate states are put in an order that does not depend on how they were found.
    particles = [] if solution.particles is None else [solution.particles]
    order = by_falling_real_part(energies, 1.0, *particles, _sector_names(solution), *solution.fingerprints.round(7).T)
    labels = np.argsort(order) if before is None else _inherited_labels(before, solution, constraint)
    comparison = Comparison(model, model.p * energies[order])
    roots = _roots(model, solution)
    states = []
    for rank, row in enumerate(order.tolist()):
        found = solution.root_sets[row]
        name, error = (found.sector.name, model.p * found.error) if found else (rootless, np.inf)
        energy = complex(comparison.energies[rank])
        z, root_energies = roots[row]
        states.append(State(name, energy, z, root_energies, error, int(labels[row]), solution, row, comparison, rank))
    return Spectrum(model, constraint, tuple(states), solution.method, order, solution, labels, comparison)


def _silent(_: float) -> None:
    pass


def _tidy(values: Array) -> Array:
    """Drop imaginary parts that are rounding error, so that a real root is not put on a side by chance."""
    return np.where(np.abs(values.imag) < 1e-14 * np.maximum(np.abs(values.real), 1), values.real + 0j, values)


def _sector_names(solution: Solution) -> Array:
    return np.array([found.sector.name if found else "unsolved" for found in solution.root_sets])


def _inherited_labels(before: Spectrum, solution: Solution, constraint: Constraint | None) -> Array:
    """Return each row's label: its path's own if it was continued, or else that of the nearest earlier τ.

    A state never changes its sector on one surface. Paths that seem to did cross within a single step.
    """
    old, labels = before._solution, before._labels.copy()
    changed = (_sector_names(solution) != _sector_names(old)) & (constraint == before.constraint)
    rows = np.flatnonzero(changed) if solution.continued else np.arange(len(labels))
    if len(rows):
        apart = 1e6 * (constraint == before.constraint)
        places = (np.column_stack([s.fingerprints, apart * (_sector_names(s) == "matrix")]) for s in (solution, old))
        labels[rows] = labels[rows[match(*(place[rows] for place in places))]]
    return labels


def _roots(model: Model, solution: Solution) -> list[tuple[Array, Array]]:
    """Return each state's z and Λ."""
    groups = [found.root_energies if found else np.empty(0, dtype=complex) for found in solution.root_sets]
    owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    energies = _tidy(np.concatenate(groups))
    energies = energies[np.lexsort((-energies.imag, -energies.real.round(11), owners))]
    z = paper_roots(model.q / model.p, energies)
    energies[np.isfinite(energies)] *= model.p
    ends = np.cumsum([len(group) for group in groups]).tolist()
    return [(z[low:high], energies[low:high]) for low, high in zip([0, *ends], ends, strict=False)]
