"""A sweep as a figure, or as a film."""

from pathlib import Path
from typing import Any

from dashboard.drawings import results
from dashboard.figures.film import film_of
from dashboard.figures.printing import figure_of
from dashboard.formats.files import write_output
from physics import Sweep


def sweep(rows: Sweep, plot: str | None = None, *, label: int = 0, by: str | None = None) -> Any:
    """Draw a sweep. Two parameters give a heat map, or with `by` several curves.

    Parameters
    ----------
    rows
        What `physics.sweep` or `read_sweep` returned.
    plot
        "flow", "roots", "leading", "gap", "current", "density", "variance" or "sector". The default is the first of
        those that the sweep has the numbers for.
    label
        The label of the state whose roots "roots" follows.
    by
        One of two swept parameters. There is then a curve for each of its values, of which it may have eight.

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
    return figure_of(results.sweep(rows, plot, label, by))


def save_film(rows: Sweep, path: str | Path) -> None:
    """Write the spectrum and the roots as a GIF of 1280 × 720 pixels, with a frame for each of a sweep's points.

    Parameters
    ----------
    rows
        A sweep of up to 200 points. If it has no "roots", its models are solved for them.
    path
        It ends in .gif.

    Raises
    ------
    ValueError
        If it has another ending, or the sweep is past a limit.

    Examples
    --------
    >>> import tempfile
    >>> from dashboard import figures
    >>> from physics import Model, sweep
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     figures.save_film(sweep(model, {"s": [-1, 1]}, quantities=["roots"]), f"{folder}/flow.gif")
    """
    results.require("rows", rows, Sweep)
    if Path(path).suffix.lower() != ".gif":
        raise ValueError(f"path must end in .gif, got {str(path)!r}.")
    write_output(Path(path), film_of(rows))
