"""A sweep as a film for a slide: the spectrum and the roots, with a frame for each point."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from dashboard.common.text import differences, listed
from dashboard.drawings.frames import Frame, frames_of
from dashboard.drawings.parts import Drawing, visible_layers
from dashboard.drawings.styles import ACCENT
from dashboard.drawings.sweep_plots import fixed_parameters
from dashboard.figures.paper import legend_entries
from dashboard.figures.printing import own_style
from dashboard.formats.limits import require_short_film
from dashboard.plots.elements import paper_looks
from physics import Row, Sweep
from physics.numerics.threads import Progress, silent
from physics.sweeps.measure import Work, measure_batch

_INCHES, _DPI = (6.4, 3.6), 200  # 1280 × 720 pixels, on which 8 points are 22 pixels
_FONT, _LARGE_FONT = 8, 13  # points
_PLACES = {"spectrum": (0.095, 0.21, 0.385, 0.56), "roots": (0.595, 0.21, 0.385, 0.56)}  # left, bottom, width, height
_TITLES = {"spectrum": "Spectrum", "roots": "Bethe roots"}
_SECONDS = 6  # of the whole film, if the frames' times allow
_SHORTEST, _LONGEST, _PAUSE = 50, 800, 1200  # milliseconds, of a frame and of the last one
_COLOURS = 128


def _with_roots(rows: Sweep) -> Sweep:
    """Return the sweep with every state's roots, solved at its own models if it lacks them."""
    if "roots" in rows.plan.quantities:
        return rows
    work = Work(rows.plan.model, rows.plan.adjust, ("spectrum", "roots"))
    points = [Row(row.index, row.point, row.model, row.constraint) for row in rows]
    return Sweep(rows.plan, measure_batch(work, None, points).rows)


def _draw(axes: Any, drawing: Drawing) -> list[Any]:
    """Draw on axes that stay where they are, and return the marks."""
    marks = []
    for layer in visible_layers(drawing):
        looks = paper_looks(layer)
        if layer.kind == "points":
            marks.append(axes.scatter(layer.x, layer.y, zorder=3, **looks))
        elif layer.kind == "line":
            marks += axes.plot(layer.x, layer.y, **looks)
        else:
            marks += axes.fill(layer.x, layer.y, facecolor=looks["facecolor"], alpha=layer.alpha)
    if drawing.x_ticks:
        axes.set_xticks(list(drawing.x_ticks), list(drawing.x_ticks.values()))
    axes.set(xlim=drawing.box[:2], ylim=drawing.box[2:])
    axes.set_xlabel(drawing.x_label, fontsize=_FONT, labelpad=1)
    axes.set_ylabel(drawing.y_label, fontsize=_FONT, labelpad=1)
    return marks


def _slide(rows: Sweep, frames: dict[int, Frame]) -> tuple[Figure, dict[str, Any]]:
    """Return what all frames share, and its two axes."""
    slide = Figure(figsize=_INCHES, dpi=_DPI)
    panels = {name: slide.add_axes(place) for name, place in _PLACES.items()}
    for name, axes in panels.items():
        axes.set_title(_TITLES[name], fontsize=_FONT + 1, pad=3)
        axes.tick_params(labelsize=_FONT, length=2.5, pad=2)
    slide.text(0.5, 0.86, listed(fixed_parameters(rows.plan)), ha="center", size=_FONT)
    layers = [layer for frame in frames.values() for drawing in frame.values() for layer in visible_layers(drawing)]
    entries = legend_entries(replace(layer, size=10) if layer.kind == "points" else layer for layer in layers)
    slide.legend(handles=entries, loc="lower center", ncols=len(entries), fontsize=_FONT, frameon=False)
    return slide, panels


def _pictures(rows: Sweep, frames: dict[int, Frame], progress: Progress) -> Iterator[Image.Image]:
    slide, panels = _slide(rows, frames)
    canvas: Any = FigureCanvasAgg(slide)
    heading = slide.text(0.5, 0.92, "", ha="center", size=_LARGE_FONT, weight="bold")
    (bar,) = slide.add_axes((0, 0, 1, 0.01), xlim=(0, len(rows)), frameon=False, xticks=[], yticks=[]).barh(
        0, 0, color=ACCENT
    )
    for name, drawing in next(iter(frames.values())).items():  # the first point may have no spectrum
        _draw(panels[name], replace(drawing, layers=[]))
    for place, (row, own) in enumerate(zip(rows, differences([row.point for row in rows]), strict=True), 1):
        frame = frames.get(row.index, {})
        heading.set_text((own or listed(row.point)) + ("" if frame else ": no spectrum here"))
        bar.set_width(place)
        marks = [mark for name, drawing in frame.items() for mark in _draw(panels[name], drawing)]
        canvas.draw()
        picture = Image.frombytes("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
        yield picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        for mark in marks:
            mark.remove()
        progress(place / len(rows))


def film_of(rows: Sweep, progress: Progress = silent) -> bytes:
    """Return a sweep's GIF. Its axes hold all frames."""
    require_short_film(rows.plan, len(rows))
    rows = _with_roots(rows)
    frames = frames_of(rows, with_roots=True)
    if not frames:
        raise ValueError(f"No point of the sweep has a spectrum. {rows[0].error or '' if rows else ''}")
    with own_style():
        first, *others = _pictures(rows, frames, progress)
    each = min(max(1000 * _SECONDS // len(rows), _SHORTEST), _LONGEST)
    file = io.BytesIO()
    first.save(file, "GIF", save_all=True, append_images=others, duration=[*[each] * len(others), _PAUSE], loop=0)
    return file.getvalue()
