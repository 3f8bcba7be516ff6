"""Results as one HTML file that needs no Python and no network."""

import json
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
from bokeh.embed import file_html
from bokeh.layouts import column, row
from bokeh.models import CustomJS
from bokeh.models.widgets.markups import Div
from bokeh.models.widgets.sliders import Slider
from bokeh.resources import Resources

from dashboard.common.assets import asset
from dashboard.common.position import Position
from dashboard.common.text import number, symbol
from dashboard.drawings import spectrum as spectra
from dashboard.drawings.parts import Box, Drawing
from dashboard.drawings.picture import picture_of_levels
from dashboard.drawings.styles import ACCENT, COLOURS
from dashboard.plots.elements import visible_layers
from dashboard.plots.legend import key
from dashboard.plots.live import LivePlot
from dashboard.plots.theme import Theme
from physics.sweeps.plan import Plan
from physics.sweeps.result import Sweep

MAX_ROOTS = 500_000  # each takes about 50 bytes of the file
_WIDTH, _HEIGHT = 560, 460
_STYLE = {"font": "16px/1.4 sans-serif"}


def require_small(plan: Plan) -> None:
    """Refuse a sweep that would make too large a file."""
    lengths = np.array(plan.lengths)
    if (roots := plan.size * (lengths * np.exp2(lengths)).mean()) > MAX_ROOTS:
        raise ValueError(
            f"The file would hold up to {roots:,.0f} roots, and the limit is {MAX_ROOTS:,}. "
            "Take fewer points or a smaller L."
        )


def _text(html: str) -> Any:
    colours = {f"--{name}": pair[0] for name, pair in COLOURS.items()}
    return Div(text=html, styles={**_STYLE, **colours})


def _panel(name: str, drawing: Drawing) -> tuple[LivePlot, Any]:
    plot = LivePlot(Theme(), name, logarithmic=drawing.logarithmic, with_scale=drawing.has_mesh)
    plot.show(drawing)
    plot.plot.update(sizing_mode="fixed", width=_WIDTH, height=_HEIGHT)
    return plot, column(
        _text(f"<b>{name.capitalize()}</b>"),
        plot.plot,
        _text(key(Drawing(visible_layers(drawing), "", "", drawing.box))),
    )


def _page(*parts: Any) -> str:
    """Return the file. Bokeh's own choice of scripts would include Panel's, which are not there when it is opened."""
    scripts = Resources(mode="inline", components=["bokeh", "bokeh-widgets"]).js_raw
    template = "{% block js_resources %}{% for each in scripts %}<script>{{ each }}</script>{% endfor %}{% endblock %}"
    layout = column(*parts, margin=20)
    return str(file_html(layout, None, "Bethe Explorer", template=template, template_variables={"scripts": scripts}))


def of_drawings(drawings: dict[str, Drawing]) -> str:
    """Return a page with some drawings side by side, by their names."""
    title = next(iter(drawings.values())).title
    return _page(_text(escape(title)), row(*(_panel(name, drawing)[1] for name, drawing in drawings.items())))


def _holding_all(drawings: Sequence[Drawing]) -> Box:
    lefts, rights, bottoms, tops = zip(*(drawing.box for drawing in drawings), strict=True)
    return min(lefts), max(rights), min(bottoms), max(tops)


def _columns(drawing: Drawing) -> dict[str, dict[str, list[Any]]]:
    """Return the data of each layer."""
    return {
        layer.name: {
            name: np.asarray(values).tolist() for name, values in {"x": layer.x, "y": layer.y, **layer.details}.items()
        }
        for layer in drawing.layers
    }


def of_sweep(rows: Sweep) -> str:
    """Return a page with a slider for each parameter, which moves through the spectra and their roots."""
    frames: dict[int, dict[str, Drawing]] = {}
    for each in rows:
        if each.levels and each.model:
            levels = sorted(each.levels, key=lambda level: -rows.plan.model.leading_sign * level.energy.real)
            picture = picture_of_levels(Position(each.model, each.constraint), levels)
            frames[each.index] = {"spectrum": spectra.energies(picture), "roots": spectra.roots_by_sector(picture)}
    if not frames:
        raise ValueError(f"No point of the sweep has a spectrum. {rows[0].error if rows else ''}")
    first = next(iter(frames.values()))
    titles = {index: escape(frame["spectrum"].title) for index, frame in frames.items()}
    plots, panels = zip(
        *(
            _panel(name, replace(drawing, box=_holding_all([frame[name] for frame in frames.values()])))
            for name, drawing in first.items()
        ),
        strict=True,
    )
    sliders = [
        Slider(
            start=0,
            end=max(len(values) - 1, 1),
            value=0,
            step=1,
            show_value=False,
            styles={**_STYLE},
            stylesheets=[f".noUi-handle {{ background: {ACCENT} }}"],
            width=2 * _WIDTH,
            disabled=len(values) == 1,
            title=f"{symbol(name)} from {number(values[0])} to {number(values[-1])}",
        )
        for name, values in rows.plan.axes.items()
    ]
    notes = [titles.get(each.index) or escape(each.error or "") for each in rows]
    title = _text(notes[0])
    arguments = {
        "sliders": sliders,
        "width": len(next(iter(rows.plan.axes.values()))),
        "title": title,
        "notes": notes,
        "sources": {
            plot.name: {layer.name: plot.source(layer.name) for layer in first[plot.name].layers} for plot in plots
        },
        "frames": json.dumps(
            {index: {name: _columns(drawing) for name, drawing in frame.items()} for index, frame in frames.items()}
        ).replace("NaN", "null"),
    }
    move = CustomJS(args=arguments, code=asset("scripts/offline.js"))
    for slider in sliders:
        slider.js_on_change("value", move)
    return _page(*sliders, title, row(*panels))
