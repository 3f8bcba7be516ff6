"""Figures on paper and in a notebook, with none of the user's settings in them, and none of the user's changed.

Nothing here goes through pyplot or `hv.extension`. Both would switch the user's own plots off.
"""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from string import ascii_lowercase
from typing import Any, cast

import holoviews as hv
import matplotlib
import matplotlib.style
from holoviews.plotting.mpl import MPLRenderer
from matplotlib.figure import Figure

from dashboard.drawings.parts import Drawing
from dashboard.figures.paper import HEIGHT, WIDTH, drawing_of, overlay_of
from dashboard.formats.files import FIGURE_FORMATS, write_output

DPI = 300
_TWO_COLUMNS = 7.0  # inches: the Physical Review's, with the gap between them
_MOST_ROWS = 3  # that fit on a page
_SETTINGS = {"pdf.fonttype": 42, "ps.fonttype": 42, "savefig.dpi": DPI}  # journals refuse Type 3 fonts


@contextmanager
def own_style() -> Iterator[None]:
    """Set the user's Matplotlib settings aside."""
    with matplotlib.style.context(["default", _SETTINGS]):
        yield


class _Paper(Figure):
    """Matplotlib reads some settings only as it saves, such as the kind of font."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with own_style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """A notebook shows it at twice its size on paper, and sharp on a fine screen."""
        return _as_bytes(self, "png"), {"width": round(self.get_figwidth() * DPI / 2)}


def to_matplotlib(figure: Any) -> Figure:
    """Return a figure as Matplotlib's, to change further. Its own `savefig` writes fonts that journals accept.

    Parameters
    ----------
    figure
        What one of the other functions returned, or a sum of up to six such, `a + b`. They become panels, two in a
        row, or one after `.cols(1)`.

    Returns
    -------
    matplotlib.figure.Figure
        8.6 cm wide, or 17.8 cm with two panels in a row. pyplot knows nothing of it.

    Examples
    --------
    >>> from dashboard import figures
    >>> from physics import XXZ, solve
    >>> spectrum = solve(XXZ(L=4, J=1, anisotropy=0.5))
    >>> paper = figures.to_matplotlib(figures.spectrum(spectrum) + figures.roots(spectrum))
    >>> paper.axes[0].set_title("Levels").get_text()
    'Levels'
    """
    if not isinstance(figure, hv.Layout | hv.Overlay | hv.Element):
        raise ValueError(f"figure must be one of dashboard.figures, or a sum of such, got {type(figure).__name__}.")
    panels = list(figure) if isinstance(figure, hv.Layout) else [figure]
    columns = min(figure.shape[1], 2) if isinstance(figure, hv.Layout) else 1
    rows = -(-len(panels) // columns)
    if rows > _MOST_ROWS:
        raise ValueError(f"figure must have at most {_MOST_ROWS * columns} panels to fit a page, got {len(panels)}.")
    renderer = MPLRenderer.instance(interactive=False)
    renderer.notebook_context = True  # or each plot would turn pyplot's interactive mode off
    with own_style():
        paper = _Paper(figsize=(WIDTH if columns == 1 else _TWO_COLUMNS, rows * HEIGHT), layout="constrained")
        grid = paper.add_gridspec(rows, columns)
        for place, panel in enumerate(panels):
            part = paper if len(panels) == 1 else paper.add_subfigure(grid[place])
            renderer.get_plot(panel, fig=paper, axis=part.add_subplot())
            if len(panels) > 1:
                part.text(0.005, 0.99, f"({ascii_lowercase[place]})", va="top", fontsize=8, fontweight="bold")
    return paper


def _as_bytes(paper: Figure, form: str) -> bytes:
    file = io.BytesIO()
    with own_style():
        paper.savefig(file, format=form)
    return file.getvalue()


def drawing_as_bytes(drawing: Drawing, form: str) -> bytes:
    """Return the file of a drawing."""
    return _as_bytes(to_matplotlib(overlay_of(drawing)), form)


def save(figure: Any, path: str | Path) -> None:
    """Write a figure, 8.6 cm wide, as for a journal's column.

    Parameters
    ----------
    figure
        What one of the other functions returned, or a sum of such, `a + b`, which is laid out in two columns.
    path
        Its ending chooses PDF, SVG or a PNG of 300 dpi.

    Raises
    ------
    ValueError
        If it has another ending.

    Examples
    --------
    >>> import tempfile
    >>> from dashboard import figures
    >>> from physics import Model, solve
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     figures.save(figures.spectrum(solve(model)), f"{folder}/spectrum.pdf")
    """
    if (form := Path(path).suffix.lower().lstrip(".")) not in FIGURE_FORMATS:
        raise ValueError(f"path must end in .pdf, .svg or .png, got {str(path)!r}.")
    write_output(Path(path), _as_bytes(figure if isinstance(figure, Figure) else to_matplotlib(figure), form))


def _in_a_notebook(figure: Any) -> tuple[bytes, dict[str, int]] | None:
    """Return the picture that a notebook shows, unless HoloViews was set up to show its objects itself."""
    panels = list(figure) if isinstance(figure, hv.Layout) else [figure]
    if getattr(hv.extension, "_loaded", False) or not any(map(drawing_of, panels)):
        return None
    return cast(_Paper, to_matplotlib(figure))._repr_png_()


def figure_of(drawing: Drawing) -> Any:
    """Return the HoloViews object of a drawing, which a notebook can show."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is not None:
        for kind in (hv.Overlay, hv.Layout):
            shell.display_formatter.formatters["image/png"].for_type(kind, _in_a_notebook)
    return overlay_of(drawing)
