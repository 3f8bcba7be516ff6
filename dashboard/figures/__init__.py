"""The page's main pictures as HoloViews objects, for a notebook or a paper. docs/figures.md describes them."""

from typing import Any

from dashboard.drawings import results
from dashboard.figures.paper import figure, save
from physics import Spectrum, State
from physics.long.steady import SteadyState
from physics.sweeps.result import Sweep

__all__ = ["profile", "roots", "save", "spectrum", "sweep", "vector"]


def spectrum(spectrum: Spectrum, state: State | int | None = None, *, compare: bool | None = None) -> Any:
    """Return the Bethe energies, as a level diagram if they are a Hermitian chain's. A `state` is ringed.

    With `compare` the exact eigenvalues are drawn too. By default they are, up to L = 10.
    """
    return figure(results.spectrum(spectrum, state, compare))


def roots(spectrum: Spectrum | State, state: State | int | None = None, *, plane: str | None = None) -> Any:
    """Return the roots of all states with one `state`'s in bold, or those of a single state.

    `plane` is "z", "energy", or for a spin chain "rapidity", which is its default.
    """
    return figure(results.roots(spectrum, state, plane))


def vector(state: State | SteadyState, *, left: bool = False) -> Any:
    """Return a state's amplitudes, or the steady state's probabilities. Of more than 64, the 48 largest are drawn."""
    return figure(results.vector(state, left))


def profile(state: State | SteadyState) -> Any:
    """Return the steady state's density, a state's profile, or a spin state's magnetisation, along the chain."""
    return figure(results.profile(state))


def sweep(rows: Sweep, plot: str | None = None, *, label: int = 0) -> Any:
    """Return a sweep as "flow", "roots", "leading", "gap", "current", "density", "variance" or "sector".

    The default is the first of those that it has. "roots" follows the state with this `label`.
    """
    return figure(results.sweep(rows, plot, label))
