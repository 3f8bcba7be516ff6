"""From the library's results to their drawings."""

from dataclasses import replace

from dashboard.drawings import long, sweeps, vectors
from dashboard.drawings import spectrum as spectra
from dashboard.drawings.parts import Drawing, including
from dashboard.drawings.picture import check_of, picture_of, picture_of_levels
from dashboard.drawings.places import PLANES
from dashboard.position import Position
from dashboard.text import of_state, parameters
from physics import XXZ, Spectrum, State
from physics.sweeps import Sweep
from physics.toolkit import SpinState, SteadyState, occupations

_COMPARED_SITES = 10  # up to this length diagonalising takes a second at most


def _require(name: str, given: object, *kinds: type) -> None:
    if not isinstance(given, kinds):
        raise ValueError(
            f"{name} must be a {' or a '.join(kind.__name__ for kind in kinds)}, got {type(given).__name__}."
        )


def _rank(spectrum: Spectrum, state: State | int | None) -> int | None:
    _require("spectrum", spectrum, Spectrum)
    ranks = [
        rank
        for rank, each in enumerate(spectrum.states)
        if state is each or (not isinstance(state, State) and state == rank)
    ]
    if state is not None and not ranks:
        raise ValueError(f"state must be one of the spectrum's, or its index from 0 to {len(spectrum.states) - 1}.")
    return ranks[0] if ranks else None


def spectrum(spectrum: Spectrum, state: State | int | None, compare: bool | None) -> Drawing:
    rank, picture = _rank(spectrum, state), picture_of(spectrum)
    if spectrum.model.L <= _COMPARED_SITES if compare is None else compare:
        picture = replace(picture, check=check_of(spectrum))
    return spectra.energies(picture, rank)


def roots(spectrum: Spectrum | State, state: State | int | None, plane: str | None) -> Drawing:
    if isinstance(spectrum, State):
        picture, rank = picture_of_levels(Position(spectrum.model, spectrum.constraint), [spectrum]), 0
    else:
        rank, picture = _rank(spectrum, state), picture_of(spectrum)  # type: ignore[assignment]
    planes = list(PLANES) if isinstance(spectrum.model, XXZ) else ["energy", "z"]
    if plane is not None and plane not in planes:
        raise ValueError(f"plane must be one of {', '.join(planes)}, got {plane!r}.")
    drawing = spectra.roots(picture, spectra.plane_for(picture, plane or planes[-1]), rank)
    guide, *clouds, bold = drawing.layers
    if isinstance(spectrum, State):
        clouds, bold = [], replace(bold, label=bold.label.replace("state 1", f"state {spectrum.number}"))
    return replace(drawing, layers=[guide, *clouds, bold], box=including(drawing.box, bold))


def _title(state: State) -> str:
    return of_state(state.model, state.constraint, state.number, state.energy)


def vector(result: State | SteadyState, left: bool) -> Drawing:
    _require("state", result, State, SteadyState)
    if isinstance(result, SteadyState):
        values, sector, label, title = result.probabilities, "matrix", "probability", parameters(result.model)
    else:
        values, label = (result.left_vector(), "left amplitude") if left else (result.vector(), "amplitude")
        sector, title = result.sector, _title(result)
    rows, signs = vectors.largest(values), vectors.SPINS if isinstance(result.model, XXZ) else vectors.PARTICLES
    title += f"; the largest {len(rows)} of {len(values)}" * (len(rows) < len(values))
    return replace(
        vectors.amplitudes(occupations(result.model.L)[rows], values[rows], None, sector, label, signs), title=title
    )


def profile(result: State | SteadyState) -> Drawing:
    _require("state", result, State, SteadyState)
    if isinstance(result, SteadyState):
        return replace(vectors.density_profile(result.density), title=parameters(result.model, without="s"))
    if isinstance(result, SpinState):
        return replace(vectors.magnetisation(result.magnetisation()), title=_title(result))
    return replace(long.state_profile(result.profile(), result.sector), title=_title(result))


def sweep(rows: Sweep, plot: str | None, label: int) -> Drawing:
    _require("rows", rows, Sweep)
    possible = sweeps.possible_plots(rows.plan)
    if plot is not None and plot not in possible:
        raise ValueError(f"plot must be one of {', '.join(possible)} for this sweep, got {plot!r}.")
    return sweeps.sweep(rows.plan, rows, plot or possible[0], label=label)
