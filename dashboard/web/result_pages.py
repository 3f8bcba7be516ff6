"""Results as one HTML file, in the page's own frame. It needs no Python and no network."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

from dashboard.common.text import number, symbol
from dashboard.drawings.frames import frames_of
from dashboard.drawings.parts import Drawing, visible_layers
from dashboard.drawings.sweep_plots import drawn_axes
from dashboard.formats.limits import require_few_roots, roots_of
from dashboard.plots.composed import Cursor, composed
from dashboard.plots.legend import key, label_html
from dashboard.plots.live import LivePlot
from dashboard.plots.theme import Theme
from dashboard.web.recording import Place, Recording, Series, recorded_row
from dashboard.web.template import rendered_body
from physics.sweeps.result import Sweep

_PANELS = ("results.html", "tabs/motion.html")  # the page's scripts look for the simulation's canvases
_TITLES = {"roots": "Bethe roots"}
_UNFINISHED = "The sweep stopped before this point."


def _caption(drawing: Drawing) -> str:
    scales = [layer for layer in drawing.layers if "value" in layer.details]
    marks = [layer for layer in visible_layers(drawing) if "value" not in layer.details]
    colours = [f"Colour: <b>{label_html(layer.label)}</b>." for layer in scales]
    return " ".join([*colours, key(replace(drawing, layers=marks))])


class _Page:
    """Plots in cards, by their titles, under some sliders."""

    def __init__(self, sliders: Mapping[str, Sequence[float]]) -> None:
        self.theme = Theme()
        self.cards: dict[str, Any] = {}
        self._sliders = sliders
        self._recording = Recording()
        self._series = Series({f"axis_{k}": values for k, values in enumerate(sliders.values())}, (0,) * len(sliders))

    def live(self, name: str, drawing: Drawing) -> LivePlot:
        """Add a card that shows a drawing, and may show others."""
        plot = LivePlot(self.theme, name, logarithmic=drawing.logarithmic, with_scale=drawing.has_mesh)
        plot.show(drawing)
        self.cards[name] = plot.plot
        return plot

    def take(self, place: Place, title: str, captions: Sequence[str]) -> None:
        """Keep what the plots now show, for a place of the sliders."""
        elements: dict[str, Any] = {"page": {"tab": "results"}, "busy": {"state": "idle"}}
        elements["results_title"] = {"text": title}
        for (row, values), index in zip(self._series.sliders.items(), place, strict=True):
            own = {"text": number(values[index]), "follows": False, "hidden": False}
            elements[row] = recorded_row(index, len(values)) | own
        plots = {f"result_{k}": plot for k, plot in enumerate(self.cards.values())}
        for (box, plot), caption in zip(plots.items(), captions, strict=True):
            plot.name = box
            elements[f"{box}_note"] = {"html": caption}
        self._recording.take(self._series, place, elements, plots, self.theme)

    def as_file(self) -> str:
        self._recording.add_scene("results", self._series, {}, {})
        cards = [escape(_TITLES.get(name, name.capitalize())) for name in self.cards]
        sliders = [(symbol(name), f"from {number(own[0])} to {number(own[-1])}") for name, own in self._sliders.items()]
        return self._recording.as_file(rendered_body(panels=_PANELS, cards=cards, sliders=sliders), "Bethe Explorer")


def of_drawings(drawings: Mapping[str, Drawing]) -> str:
    """Return a page with some drawings side by side, by their names."""
    page = _Page({})
    for name, drawing in drawings.items():
        page.live(name, drawing)
    page.take((), next(iter(drawings.values())).title, [_caption(drawing) for drawing in drawings.values()])
    return page.as_file()


def _places(rows: Sweep) -> Iterator[tuple[int, Place, dict[str, float]]]:
    """Yield each point's index, its place on each axis, and its values."""
    width = len(next(iter(rows.plan.axes.values())))
    for index in range(rows.plan.size):
        yield index, (index % width, index // width)[: len(rows.plan.axes)], rows.plan.point(index)


def of_sweep(rows: Sweep, drawing: Drawing, plot: str, by: str | None = None) -> str:
    """Return a page with a sweep's `drawing`. If it has spectra, a slider for each parameter goes through them."""
    if "roots" in rows.plan.quantities:
        require_few_roots(roots_of(rows.plan), "Take fewer points or a smaller L.")
    frames = frames_of(rows, with_roots="roots" in rows.plan.quantities)
    page = _Page(rows.plan.axes if frames else {})
    page.cards["sweep"] = composed(drawing, page.theme)
    if not frames:
        page.take((), drawing.title, [_caption(drawing)])
        return page.as_file()
    drawn = drawn_axes(rows.plan, plot, by)
    cursor = Cursor(page.cards["sweep"], len(drawn))
    plots = {name: page.live(name, each) for name, each in next(iter(frames.values())).items()}
    errors = {row.index: row.error for row in rows}
    caption = _caption(drawing)
    for index, place, point in _places(rows):
        cursor.point_at(point[name] for name in drawn)
        frame = frames.get(index, {})
        for name, live in plots.items():
            if frame:
                live.show(frame[name])
            else:
                live.clear()
        title = frame["spectrum"].title if frame else errors.get(index) or _UNFINISHED
        page.take(place, title, [caption, *(_caption(frame[name]) if frame else "" for name in plots)])
    return page.as_file()
