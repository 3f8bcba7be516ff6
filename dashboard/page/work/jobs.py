"""The work done in worker processes. Results are plain arrays, cheap to send and safe to share."""

import pickle
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from dashboard.common.position import AnyPosition
from dashboard.drawings.parts import Drawing
from dashboard.drawings.picture import ExactValues, Picture, exact_values_of, picture_of
from dashboard.formats import export
from physics import Model, Row, Spectrum, State, Sweep, solve, steady_state
from physics.ansatz.anatomy import Anatomy
from physics.models.exact import eigenvalues, eigenvector, residual
from physics.models.records import records_of, settings_of
from physics.models.route import Route
from physics.models.spin_observables import entanglement, magnetisation, spin_correlations
from physics.numerics.precision import Array
from physics.numerics.processes import report, share
from physics.results.comparison import match, plane
from physics.results.spectrum import solved, state_columns
from physics.results.state import SpinState
from physics.sweeps.result import sweep_settings
from physics.sweeps.rows import Level

QUICK_SITES = 8  # up to this length a spectrum and its exact eigenvalues take a moment

_ASIDE = ThreadPoolExecutor(1)
_PAINTING_SECONDS = 0.1  # for which a long job leaves a laptop's cores to the browser that has just got a picture
_SOUND_RESIDUAL = 1e-8  # a vector from W that misses by more is not worth comparing with


class TooSlowError(Exception):
    """A job that was expected to take a moment did not, and belongs with the heavy ones."""


@dataclass(frozen=True)
class SpinMeasures:
    """What is measured in a spin chain's state. The correlations are those along z."""

    magnetisation: Array
    correlations: Array
    entanglement: Array


@dataclass(frozen=True)
class Vector:
    """A state's eigenvector from the Ansatz, and W's own for comparison, unless a long Jordan block hides that."""

    amplitudes: Array
    exact: Array | None
    residual: float
    defective: bool
    spins: SpinMeasures | None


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


def picture(
    position: AnyPosition, previous: bytes | None, route: Route | None = None, seconds: float = np.inf
) -> Picture:
    """Solve a position, going on from a previous picture's spectrum along a route. Give up after `seconds`."""
    deadline = time.monotonic() + seconds

    def progress(fraction: float) -> None:
        report(fraction)
        if time.monotonic() > deadline:
            raise TooSlowError

    # Diagonalising takes as long as solving, and another core may be free.
    exact = _ASIDE.submit(eigenvalues, position.model) if position.model.L == QUICK_SITES else None
    start = _opened(previous) if previous else None
    spectrum = solved(
        position.model,
        position.constraint,
        start=start,
        route=route,
        progress=progress,
        preview=None if position.model.L < QUICK_SITES else lambda so_far: share(picture_of(so_far)),
    )
    result = replace(picture_of(spectrum, start), pickled=pickle.dumps(spectrum))
    if exact is not None:
        state_columns(spectrum).comparison.take(exact.result())
    return replace(result, check=exact_values_of(spectrum)) if position.model.L <= QUICK_SITES else result


def check(pickled: bytes) -> ExactValues:
    """Diagonalise W and match its eigenvalues with the states."""
    time.sleep(_PAINTING_SECONDS)
    with threadpool_limits(1):  # beside another busy program, BLAS's threads spend their time waiting for each other
        return exact_values_of(_opened(pickled))


def vector(pickled: bytes, rank: int, left: bool) -> Vector:
    """Return one state's right or left eigenvector."""
    spectrum = _opened(pickled)
    model, state = spectrum.model, spectrum.states[rank]
    amplitudes = state.left_vector() if left else state.vector()
    reference = eigenvector(model, state.energy, left, amplitudes if state.multiplicity > 1 else None)
    reference = reference * np.exp(1j * np.angle(np.vdot(reference, amplitudes)))
    exact = reference if residual(model, state.energy, reference, left) < _SOUND_RESIDUAL else None
    spins = None
    if isinstance(state, SpinState):
        right = state.vector() if left else amplitudes
        spins = SpinMeasures(magnetisation(right), spin_correlations(right, "zz"), entanglement(right))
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
    return export.as_text(form, name, settings_of(spectrum), export.chosen_records(spectrum, name, rank, left))


def steady_table(model: Model, name: str, form: str) -> str:
    """Return the text of a download of the steady state. Its profile is its density."""
    state = steady_state(model)
    return export.as_text(form, name, settings_of(state), records_of(state, "density" if name == "profile" else name))


def sweep_table(rows: Sweep, form: str) -> str:
    """Return the text of a sweep's file."""
    return export.as_text(form, "sweep", sweep_settings(rows.plan), rows.records(with_plan=form == "csv"))


def sweep_page(rows: Sweep, drawing: Drawing, plot: str, by: str | None) -> str:
    """Return the text of a sweep's page."""
    from dashboard.web.result_pages import of_sweep  # it takes seconds to import

    return of_sweep(rows, drawing, plot, by)


def sweep_film(rows: Sweep) -> bytes:
    """Return a sweep's GIF."""
    from dashboard.figures.film import film_of  # it takes seconds to import

    return film_of(rows, report)


def _likeness(levels: Sequence[State | Level]) -> Array:
    """Return a real row for each state that tells it from the others. States of one energy differ in their roots."""
    roots = [np.empty(0) if level.root_energies is None else level.root_energies for level in levels]
    sizes = [np.tanh(np.abs(each)).sum() for each in roots]  # a far root, which has few digits, counts as 1
    sectors = [level.sector == "matrix" for level in levels]
    energies = np.nan_to_num([level.energy for level in levels])
    return np.column_stack([plane(energies), sizes, sectors])


def labels_in(pickled: bytes, row: Row) -> Array:
    """Return for each state of a spectrum the label that it has when it is carried to a sweep's point."""
    here = _opened(pickled)
    assert row.model is not None and row.levels is not None
    there = {state.label: state for state in solve(row.model, row.constraint, start=here)}
    places = match(_likeness([there[state.label] for state in here]), _likeness(row.levels))
    return np.array([row.levels[place].label for place in places])


def steady(model: Model, with_probabilities: bool) -> Steady:
    """Return the steady state of a model with s = 0."""
    state = steady_state(model)
    if not with_probabilities:
        return Steady(state.density, state.current)
    reference = eigenvector(model, 0).real
    return Steady(state.density, state.current, state.probabilities, reference / reference.sum())


def plot_file(drawing: Drawing, form: str) -> bytes:
    """Return a drawing's numbers as "csv", or else the file of its figure."""
    if form == "csv":
        return export.as_csv(export.plot_records(drawing)).encode()
    from dashboard.figures.printing import drawing_as_bytes  # it takes seconds to import

    return drawing_as_bytes(drawing, form)
