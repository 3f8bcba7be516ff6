"""Figures that are worked out from a model, as the page's other tabs work them out."""

from collections.abc import Iterable
from typing import Any

from dashboard.drawings import models
from dashboard.figures.printing import figure_of
from physics import XXZ, Model


def phases(model: Model) -> Any:
    """Draw the phases of the endless chain in the plane of its entrance's and its exit's rate, with the model marked.

    Parameters
    ----------
    model
        An open process.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model
    >>> figure = figures.phases(Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13))
    """
    return figure_of(models.phases(model))


def constraints(model: Model, family: str = "--", rate: str = "q") -> Any:
    """Draw a family's surfaces in the plane of s and one rate, with the model marked.

    Parameters
    ----------
    model
        A process.
    family
        As in a `Constraint`.
    rate
        "q", "alpha", "beta", "gamma" or "delta".

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> figure = figures.constraints(model, "++", "alpha")
    """
    return figure_of(models.constraints(model, family, rate))


def relaxation(model: Model, initial: Iterable[int], plot: str = "density", *, modes: int = 2) -> Any:
    """Draw how the mean density relaxes, exactly and as a sum of the slowest Bethe modes.

    Parameters
    ----------
    model
        A process with L ≤ 10. Its s plays no part.
    initial
        The configuration at time 0, as L zeros and ones.
    plot
        "density", its "distance" from the final one, or the "modes" among all energies.
    modes
        How many to add up, as in `evolve`.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> figure = figures.relaxation(model, [0, 0, 0, 0], "distance")
    """
    return figure_of(models.relaxation(model, initial, plot, modes))


def fluctuations(model: Model, plot: str = "leading", *, family: str = "--", second: bool = False) -> Any:
    """Draw the fluctuations of the current, from E(s) for -3 ≤ s ≤ 5.

    Parameters
    ----------
    model
        An open process with L ≤ 100. Its s plays no part.
    plot
        "leading" for E(s), or "rate_function".
    family
        The one whose surfaces are marked on E(s).
    second
        Whether the next level is drawn below E(s), as on the page. That takes several times as long.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import Model
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> figure = figures.fluctuations(model, "rate_function")
    """
    return figure_of(models.fluctuations(model, plot, family, second))


def scaling(model: Model | XXZ, plot: str = "gap") -> Any:
    """Draw a quantity against the length of the chain. That takes some seconds.

    Parameters
    ----------
    model
        A process, whose L and s play no part. Or a spin chain with L ≥ 4, whose even lengths are taken up to that.
    plot
        "gap", which for spins is the `spin_gap`. Or the current's "variance", or a spin chain's "energy" per site.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import XXZ
    >>> figure = figures.scaling(XXZ(L=100, J=1, anisotropy=0.5), "energy")
    """
    return figure_of(models.scaling(model, plot))


def spinons(chain: XXZ, holes: Iterable[int] | None = None) -> Any:
    """Draw up to 120 states of two spinons between the bounds of the endless chain's continuum, or one's rapidities.

    Parameters
    ----------
    chain
        A spin chain with 4 ≤ L ≤ 200 and 0 ≤ Δ ≤ 1, whose fields lie along z and bind no root. For J < 0, that goes
        for -Δ.
    holes
        Two quantum numbers to leave out, which with free ends go from 1 to L/2 + 1. That state's roots are then drawn.

    Returns
    -------
    holoviews.Overlay
        It shows in a notebook, and `save` writes it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import XXZ
    >>> figure = figures.spinons(XXZ(L=100, J=1, anisotropy=1), holes=(10, 30))
    """
    return figure_of(models.spinons(chain, holes))
