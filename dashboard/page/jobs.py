"""The work done in worker processes. Results are plain arrays, cheap to send and safe to share."""

import pickle
import time
from dataclasses import dataclass, field, replace

import numpy as np
from threadpoolctl import threadpool_limits

from dashboard.formats import export
from dashboard.page.position import AnyPosition, Position
from physics import Model, Spectrum, solve, steady_state
from physics.toolkit import (
    Anatomy,
    Array,
    SpinState,
    eigenvector,
    has_real_levels,
    magnetisation,
    report,
    residual,
    share,
)

QUICK_SITES = 8  # up to this length a spectrum and its exact eigenvalues take a moment

_SOUND_RESIDUAL = 1e-8  # a vector from W that misses by more is not worth comparing with


class TooSlowError(Exception):
    """A job that was expected to take a moment did not, and belongs with the heavy ones."""


@dataclass(frozen=True)
class Check:
    """W's eigenvalue for each state, those that no state has, and which LAPACK gets poorly."""

    partners: Array
    unmatched: Array
    poor: Array


@dataclass(frozen=True)
class Picture:
    """A spectrum as arrays by state. The roots of all states lie end to end, and `owners` has their states.

    If it was continued from the position `origin`, `successors` has the state that each state there became.
    A `provisional` picture is what is known so far: some of its states have an approximate energy and no roots.
    """

    position: AnyPosition
    method: str
    complete: bool
    counts: dict[str, int]
    energies: Array
    sectors: Array
    errors: Array
    multiplicities: Array
    particles: Array | None  # or down spins, where they are conserved; -1 for a state with no roots
    fingerprints: Array
    roots: Array
    root_energies: Array
    rapidities: Array  # of a spin chain
    owners: Array
    origin: AnyPosition | None
    successors: Array | None
    pickled: bytes = field(default=b"", repr=False)  # the settled Spectrum itself, which only workers open
    check: Check | None = None

    @property
    def provisional(self) -> bool:
        return "provisional" in self.counts

    @property
    def real_levels(self) -> bool:
        """Whether it is a Hermitian spin chain's."""
        return has_real_levels(self.position.model)


@dataclass(frozen=True)
class Vector:
    """A state's eigenvector from the Ansatz, and W's own for comparison, unless a long Jordan block hides that."""

    amplitudes: Array
    exact: Array | None
    residual: float
    defective: bool
    magnetisation: Array | None  # of a spin chain


@dataclass(frozen=True)
class Steady:
    density: Array
    current: float
    probabilities: Array | None = None
    exact: Array | None = None


def warm_up() -> None:
    """Import the solver and compile its kernel."""
    solve(Model(L=2, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13, s=1))


def _opened(pickled: bytes) -> Spectrum:
    spectrum: Spectrum = pickle.loads(pickled)
    return spectrum


def picture(position: AnyPosition, previous: bytes | None, seconds: float = np.inf) -> Picture:
    """Solve a position, continuing from a previous picture's spectrum. Give up after `seconds`."""
    deadline = time.monotonic() + seconds

    def progress(fraction: float) -> None:
        report(fraction)
        if time.monotonic() > deadline:
            raise TooSlowError

    start = _opened(previous) if previous else None
    spectrum = solve(
        position.model,
        position.constraint,
        start=start,
        progress=progress,
        preview=None if position.model.L < QUICK_SITES else lambda so_far: share(_arrays(position, so_far, None)),
    )
    result = replace(_arrays(position, spectrum, start), pickled=pickle.dumps(spectrum))
    return replace(result, check=_check(spectrum)) if position.model.L <= QUICK_SITES else result


def _arrays(position: AnyPosition, spectrum: Spectrum, start: Spectrum | None) -> Picture:
    states, ranks = spectrum.states, np.argsort([state.label for state in spectrum.states])
    particles = np.array([-1 if state.particles is None else state.particles for state in states])
    return Picture(
        position=position,
        method=spectrum.method,
        complete=spectrum.complete,
        counts=spectrum.counts,
        energies=spectrum.energies,
        sectors=np.array([state.sector for state in states]),
        errors=np.array([state.error for state in states]),
        multiplicities=np.array([state.multiplicity for state in states]),
        particles=particles if (particles >= 0).any() else None,
        fingerprints=spectrum.fingerprints,
        roots=np.concatenate([state.roots for state in states]),
        root_energies=np.concatenate([state.root_energies for state in states]),
        rapidities=np.concatenate([[], *(state.rapidities for state in states if isinstance(state, SpinState))]),
        owners=np.repeat(np.arange(len(states)), [len(state.roots) for state in states]),
        origin=Position(start.model, start.constraint) if start else None,
        successors=ranks[[state.label for state in start.states]] if start else None,
    )


def _check(spectrum: Spectrum) -> Check:
    partners = np.array([state.exact_energy for state in spectrum.states])
    unmatched = spectrum.exact[~np.isin(spectrum.exact, partners)]
    return Check(partners, unmatched, np.array([state.exact_is_poor for state in spectrum.states]))


def check(pickled: bytes) -> Check:
    """Diagonalise W and match its eigenvalues with the states."""
    with threadpool_limits(1):  # beside another busy program, BLAS's threads spend their time waiting for each other
        return _check(_opened(pickled))


def vector(pickled: bytes, rank: int, left: bool) -> Vector:
    """Return one state's right or left eigenvector."""
    spectrum = _opened(pickled)
    model, state = spectrum.model, spectrum.states[rank]
    amplitudes = state.left_vector() if left else state.vector()
    reference = eigenvector(model, state.energy, left, amplitudes if state.multiplicity > 1 else None)
    reference = reference * np.exp(1j * np.angle(np.vdot(reference, amplitudes)))
    exact = reference if residual(model, state.energy, reference, left) < _SOUND_RESIDUAL else None
    spins = magnetisation(state.vector() if left else amplitudes) if isinstance(state, SpinState) else None
    return Vector(amplitudes, exact, residual(model, state.energy, amplitudes, left), state.defective, spins)


def proof(pickled: bytes) -> Array:
    """Return the proven radius of each state's energy."""
    return _opened(pickled).certify(report)


def anatomy(pickled: bytes, rank: int) -> Anatomy:
    """Return the parts of one state's eigenvector."""
    return _opened(pickled).states[rank].anatomy()


def table(pickled: bytes, name: str, form: str, rank: int, left: bool) -> str:
    """Return the text of a download."""
    spectrum = _opened(pickled)
    settings = export.settings_record(spectrum.model, spectrum.constraint)
    return export.as_text(form, name, settings, export.table_records(spectrum, name, rank, left))


def steady(model: Model, with_probabilities: bool) -> Steady:
    """Return the steady state of a model with s = 0."""
    state = steady_state(model)
    if not with_probabilities:
        return Steady(state.density, state.current)
    reference = eigenvector(model, 0).real
    return Steady(state.density, state.current, state.probabilities, reference / reference.sum())
