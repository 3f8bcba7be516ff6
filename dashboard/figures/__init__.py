"""The page's main pictures as HoloViews objects, for a notebook or a paper. docs/figures.md describes them."""

from typing import Any

from dashboard.drawings import results
from dashboard.figures.printing import figure_of, save, to_matplotlib
from physics import GroundState, Spectrum, State
from physics.long.steady import SteadyState
from physics.sweeps.result import Sweep

__all__ = [
    "correlations",
    "density",
    "entanglement",
    "profile",
    "roots",
    "save",
    "spectrum",
    "sweep",
    "to_matplotlib",
    "vector",
]


def spectrum(spectrum: Spectrum, state: State | int | None = None, *, compare: bool | None = None) -> Any:
    """Draw the Bethe energies: in the complex plane, or as levels if they are a Hermitian chain's.

    Parameters
    ----------
    spectrum
        What `solve` returned.
    state
        A state to ring, or its index.
    compare
        Whether the exact eigenvalues are drawn too. By default they are, up to L = 10.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> figure = figures.spectrum(solve(model), state=0)
    """
    return figure_of(results.spectrum(spectrum, state, compare))


def roots(
    spectrum: Spectrum | State | GroundState, state: State | int | None = None, *, plane: str | None = None
) -> Any:
    """Draw the Bethe roots.

    Parameters
    ----------
    spectrum
        What `solve` returned, or a single state. Of a `GroundState`, the rapidities or the zeros are drawn.
    state
        A state whose roots are bold, or its index.
    plane
        "z" or "energy", or for a spin chain "rapidity", which is its default.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> figure = figures.roots(solve(model)[3], plane="energy")
    """
    return figure_of(results.roots(spectrum, state, plane))


def vector(state: State | SteadyState, *, left: bool = False) -> Any:
    """Draw an eigenvector as bars over its configurations. Of more than 64, the 48 largest are drawn.

    Parameters
    ----------
    state
        A state, or what `steady_state` returned.
    left
        Whether to draw a state's left eigenvector.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> figure = figures.vector(solve(model)[0])
    """
    return figure_of(results.vector(state, left))


def profile(state: State | SteadyState) -> Any:
    """Draw the steady state's density, a state's profile, or a spin state's magnetisation, along the chain.

    Parameters
    ----------
    state
        A state, or what `steady_state` returned.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model, steady_state
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> figure = figures.profile(steady_state(model))
    """
    return figure_of(results.profile(state))


def density(state: State | SteadyState) -> Any:
    """Draw a state's `density` along the chain. For the leading state it is that of the histories that s favours.

    Parameters
    ----------
    state
        A state, or what `steady_state` returned.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13, s=-1.5)
    >>> figure = figures.density(solve(model)[0])
    """
    return figure_of(results.density(state))


def correlations(state: State | SteadyState, axes: str | None = None) -> Any:
    """Draw the `correlations` of each two sites as a heat map, with a blank diagonal.

    Parameters
    ----------
    state
        A state, or what `steady_state` returned.
    axes
        For a spin chain, two axes such as "xz". The default is "zz".

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model, steady_state
    >>> model = Model(L=20, p=1, q=1, alpha=1, beta=1, gamma=0, delta=0)
    >>> figure = figures.correlations(steady_state(model))
    """
    return figure_of(results.correlations(state, axes))


def entanglement(state: State) -> Any:
    """Draw a spin state's `entanglement` against the place of the cut.

    Parameters
    ----------
    state
        A state of a spin chain.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import XXZ, solve
    >>> figure = figures.entanglement(solve(XXZ(L=6, J=1, anisotropy=0.5))[0])
    """
    return figure_of(results.entanglement(state))


def sweep(rows: Sweep, plot: str | None = None, *, label: int = 0) -> Any:
    """Draw a sweep. Two parameters give a heat map.

    Parameters
    ----------
    rows
        What `physics.sweep` or `read_sweep` returned.
    plot
        "flow", "roots", "leading", "gap", "current", "density", "variance" or "sector". The default is the first of
        those that the sweep has the numbers for.
    label
        The label of the state whose roots "roots" follows.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model, sweep
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> figure = figures.sweep(sweep(model, {"q": [0.1, 0.5]}, quantities=["current"]))
    """
    return figure_of(results.sweep(rows, plot, label))
