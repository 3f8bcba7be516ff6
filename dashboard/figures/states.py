"""Figures of a spectrum and of its states."""

from typing import Any

from dashboard.drawings import excitations, results
from dashboard.figures.printing import figure_of
from physics import BetheState, Evolution, Gap, GroundState, Leading, LowestLevels, Spectrum, State, SteadyState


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
    spectrum: Spectrum | State | GroundState | BetheState | Gap | Leading,
    state: State | int | None = None,
    *,
    plane: str | None = None,
) -> Any:
    """Draw the Bethe roots.

    Parameters
    ----------
    spectrum
        What `solve` returned, or a single state. Of a `GroundState` or a `BetheState`, the rapidities or the zeros
        are drawn. Of a `Gap` it is the slowest mode's Λ, and of a `Leading` the leading state's.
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


def levels(levels: LowestLevels) -> Any:
    """Draw a spin chain's lowest levels, in a column for each Sᶻ. For -1 < Δ ≤ 1 they are then in units of πv/L.

    Parameters
    ----------
    levels
        What `lowest_levels` returned.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import XXZ, lowest_levels
    >>> figure = figures.levels(lowest_levels(XXZ(L=30, J=1, anisotropy=0.5)))
    """
    results.require("levels", levels, LowestLevels)
    return figure_of(excitations.levels(levels))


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


def density(state: State | SteadyState | Evolution) -> Any:
    """Draw a state's `density` along the chain. For the leading state it is that of the histories that s favours.

    Parameters
    ----------
    state
        A state, or what `steady_state` returned. Of what `evolve` returned, the mean density is drawn against time.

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


def sector(spectrum: Spectrum, plot: str = "energies", *, state: State | int | None = None) -> Any:
    """Draw one sector of a long chain, with the states that have a bound root picked out.

    Parameters
    ----------
    spectrum
        What `solve` returned for one `sector`.
    plot
        "energies", against the states' numbers, or "roots".
    state
        A state to mark, or its index.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Constraint, Model, snap, solve
    >>> model = Model(L=20, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> surface = Constraint("--", 18)
    >>> figure = figures.sector(solve(snap(model, surface), surface, sector="matrix"))
    """
    roots, energies = results.sector_drawings(spectrum, state)
    return figure_of(results.chosen(plot, {"energies": energies, "roots": roots}))


def ansatz(state: State, plot: str = "parts", *, departed: int = 0) -> Any:
    """Draw the inside of a state's Ansatz, which exists on the surfaces, and where particles or Sᶻ are conserved.

    Parameters
    ----------
    state
        A state.
    plot
        "parts" has a row for each number of excitations that have left. "wave" has ψ, "presence" the chance of an
        excitation on each site, and "spacing" that of each distance between two.
    departed
        For the last three, how many excitations have left.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import XXZ, solve
    >>> figure = figures.ansatz(solve(XXZ(L=6, J=1, anisotropy=0.5))[0], "spacing")
    """
    return figure_of(results.ansatz(state, plot, departed))
