"""From the library's results to their drawings."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from dashboard.common.position import Position
from dashboard.common.text import energy
from dashboard.common.wording import wording_of
from dashboard.drawings import anatomy, excitations, fluctuations, ground, long, motion, observables, sweeps, vectors
from dashboard.drawings import spectrum as spectra
from dashboard.drawings.parts import Drawing, including
from dashboard.drawings.picture import exact_values_of, picture_of, picture_of_levels
from dashboard.drawings.sweep_plots import possible_plots
from dashboard.drawings.titles import of_state, titled
from physics import BetheState, GroundState, Leading, Spectrum, State
from physics.long.gap import Gap
from physics.long.steady import SteadyState
from physics.models.configurations import occupations
from physics.results.evolution import Evolution
from physics.results.ground import roots_or_zeros
from physics.results.state import SpinState
from physics.results.tables import STATE_TABLES, require_table
from physics.sweeps.result import Sweep

_Choice = TypeVar("_Choice")
_COMPARED_SITES = 10  # up to this length diagonalising takes a second at most


def require(name: str, given: object, *kinds: type) -> None:
    """Refuse an argument that is of none of these kinds."""
    if not isinstance(given, kinds):
        raise ValueError(
            f"{name} must be a {' or a '.join(kind.__name__ for kind in kinds)}, got {type(given).__name__}."
        )


def chosen(name: str, among: Mapping[str, _Choice], argument: str = "plot") -> _Choice:
    """Return what a name stands for, or refuse it."""
    if not isinstance(name, str) or name not in among:
        raise ValueError(f"{argument} must be one of {', '.join(among)}, got {name!r:.60}.")
    return among[name]


def _rank(spectrum: Spectrum, state: State | int | None) -> int | None:
    require("spectrum", spectrum, Spectrum)
    ranks = [
        rank
        for rank, each in enumerate(spectrum.states)
        if state is each or (not isinstance(state, State) and state == rank)
    ]
    if state is not None and not ranks:
        raise ValueError(f"state must be one of the spectrum's, or its index from 0 to {len(spectrum.states) - 1}.")
    return ranks[0] if ranks else None


def spectrum(spectrum: Spectrum, state: State | int | None, compare: bool | None) -> Drawing:
    rank = _rank(spectrum, state)
    picture = picture_of(spectrum)
    if spectrum.model.L <= _COMPARED_SITES if compare is None else compare:
        picture = replace(picture, check=exact_values_of(spectrum))
    return spectra.energies(picture, rank)


def ground_roots(result: GroundState) -> Drawing:
    drawing = ground.ground_roots(result.model, *roots_or_zeros(result))
    return titled(drawing, result.model, remark=f"E = {energy(result.energy, 8)}")


def sector_drawings(spectrum: Spectrum, state: State | int | None) -> tuple[Drawing, Drawing]:
    """Return the roots and the energies of a sector whose states all have as many roots."""
    rank = _rank(spectrum, state)
    solved = [each for each in spectrum.states if each.solved]
    if len({(each.sector, len(each.roots)) for each in solved}) != 1:
        raise ValueError("spectrum must be of one sector, as solve(model, constraint, sector=…) returns it.")
    energies = np.array([each.energy for each in solved])
    roots = np.array([each.roots for each in solved])
    return long.sector_drawings(Position(spectrum.model, spectrum.constraint), solved[0].sector, energies, roots, rank)


# The results that have one state's roots: the only plane that those are drawn in, and how.
_ONE_PLANE: dict[type, tuple[str, Callable[[Any], Drawing]]] = {
    GroundState: ("rapidity", ground_roots),
    BetheState: ("rapidity", excitations.wave_roots),
    Gap: ("energy", long.gap_roots),
    Leading: ("energy", fluctuations.leading_roots),
}


def roots(spectrum: object, state: State | int | None, plane: str | None) -> Drawing:
    require("spectrum", spectrum, Spectrum, State, *_ONE_PLANE)
    if not isinstance(spectrum, Spectrum | State):
        own, draw = _ONE_PLANE[type(spectrum)]
        if plane not in (None, own):
            raise ValueError(f'plane must be "{own}" for a {type(spectrum).__name__}, got {plane!r}.')
        return draw(spectrum)
    rank: int | None
    if isinstance(spectrum, State):
        picture = picture_of_levels(Position(spectrum.model, spectrum.constraint), [spectrum])
        rank = 0
    else:
        rank = _rank(spectrum, state)
        picture = picture_of(spectrum)
    planes = wording_of(spectrum.model).planes
    if plane is not None and plane not in planes:
        raise ValueError(f"plane must be one of {', '.join(planes)}, got {plane!r}.")
    drawing = spectra.roots(picture, spectra.plane_for(picture, plane or planes[-1]), rank)
    *others, bold = drawing.layers
    if isinstance(spectrum, State):
        others = [layer for layer in others if layer.name not in ("below", "above")]
        bold = replace(bold, label=bold.label.replace("state 1", f"state {spectrum.number}"))
    return replace(drawing, layers=[*others, bold], box=including(drawing.box, bold))


def _titled(drawing: Drawing, state: State | SteadyState) -> Drawing:
    if isinstance(state, SteadyState):
        return titled(drawing, state.model, without=("s",))
    return of_state(drawing, state.model, state.constraint, state.number, state.energy)


def vector(result: State | SteadyState, left: bool) -> Drawing:
    require("state", result, State, SteadyState)
    if isinstance(result, SteadyState):
        values = result.probabilities
        sector = "matrix"
        label = "probability"
    else:
        values, label = (result.left_vector(), "left amplitude") if left else (result.vector(), "amplitude")
        sector = result.sector
    rows = vectors.largest(values)
    signs = wording_of(result.model).signs
    patterns = occupations(result.model.L)[rows]
    drawing = _titled(vectors.amplitudes(patterns, values[rows], None, sector, label, signs), result)
    if len(rows) < len(values):
        return replace(drawing, title=f"{drawing.title}; the largest {len(rows)} of {len(values)}")
    return drawing


def profile(result: State | SteadyState) -> Drawing:
    require("state", result, State, SteadyState)
    if isinstance(result, SteadyState):
        return _titled(observables.density_profile(result.density), result)
    return state_table(result, wording_of(result.model).profile)


def density(result: State | SteadyState | Evolution) -> Drawing:
    require("state", result, State, SteadyState, Evolution)
    if isinstance(result, Evolution):
        return motion.evolution(result)
    return profile(result) if isinstance(result, SteadyState) else state_table(result, "density")


def correlations(result: State | SteadyState, axes: str | None) -> Drawing:
    require("state", result, State, SteadyState)
    if isinstance(result, SpinState):
        axes = "zz" if axes is None else axes
        return _titled(observables.correlation_map(result.correlations(axes), axes), result)
    if axes is not None:
        raise ValueError(f"Only spins have axes, and this state is of particles. Leave out axes={axes!r}.")
    if isinstance(result, SteadyState):
        return _titled(observables.correlation_map(result.correlations), result)
    return _titled(observables.correlation_map(result.correlations()), result)


def entanglement(state: State) -> Drawing:
    require("state", state, State)
    require_table(state.model, "entanglement")
    return state_table(state, "entanglement")


def ansatz(state: State, plot: str, departed: int) -> Drawing:
    require("state", state, State)
    parts = state.anatomy()
    if not isinstance(departed, int) or not 0 <= departed < len(parts.weights):
        raise ValueError(f"departed must be a whole number from 0 to {len(parts.weights) - 1}, got {departed!r}.")
    L, psi = state.model.L, parts.weights[departed]
    if plot == "parts":
        return _titled(anatomy.ansatz_parts(L, parts, state.sector, departed), state)
    draw = chosen(plot, {"parts": None, "wave": anatomy.wave, "presence": anatomy.presence, "spacing": anatomy.spacing})
    if plot == "spacing" and len(next(iter(psi))) < 2:
        raise ValueError("The spacing needs two excitations on the chain.")
    assert draw is not None
    return _titled(draw(psi, L, state.sector), state)


# The drawing of each of the library's tables of a state. It takes the state, and whether its left vector is meant.
_STATE_DRAWINGS: dict[str, Callable[[Any, bool], Drawing]] = {
    "vector": vector,
    "profile": lambda state, _: long.state_profile(state.profile(), state.sector),
    "magnetisation": lambda state, _: observables.magnetisation(state.magnetisation()),
    "density": lambda state, _: observables.state_density(state.density(), state.sector, "Σ l·n·r / Σ l·r"),
    "correlations": lambda state, _: correlations(state, None),
    "entanglement": lambda state, _: observables.entanglement(state.entanglement()),
}
if undrawn := set(STATE_TABLES) - set(_STATE_DRAWINGS):
    raise LookupError(f"_STATE_DRAWINGS has no drawing of the table {', '.join(undrawn)}.")


def state_table(state: State, table: str, left: bool = False) -> Drawing:
    """Return the drawing of one of a state's tables."""
    drawing = _STATE_DRAWINGS[table](state, left)
    return drawing if drawing.title else _titled(drawing, state)


def sweep(rows: Sweep, plot: str | None, label: int, by: str | None = None) -> Drawing:
    require("rows", rows, Sweep)
    possible = possible_plots(rows.plan)
    if plot is not None and plot not in possible:
        raise ValueError(f"plot must be one of {', '.join(possible)} for this sweep, got {plot!r}.")
    if rows and all(row.model is None for row in rows):
        raise ValueError(f"Every point of this sweep has failed. At the first: {rows[0].error}")
    drawing = sweeps.sweep(rows.plan, rows, plot or possible[0], label=label, by=by)
    failed = sum(bool(row.error) for row in rows)
    return replace(drawing, title=f"{drawing.title}; {failed} of {len(rows)} points failed") if failed else drawing
