"""One look for all plots: light or dark, and as large as the page's text. Each sector keeps its colour and marker."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from bokeh.models import HoverTool, PanTool, Range1d, Text, WheelZoomTool
from bokeh.palettes import interp_palette
from bokeh.plotting import figure

from dashboard.drawings.styles import COLOURS, FONT

RIGHT_BORDER = 12  # pixels
_WHOLE_PIXELS = ("min_border_left", "min_border_right", "width")

_SHADES = 129  # of a blend. An odd number has one for the middle.


@dataclass(frozen=True)
class Blend:
    """A palette that passes smoothly through the colours of these names."""

    names: tuple[str, ...]


Role = str | float | tuple[str, ...] | Blend | None
_ROLES = {light: role for role, (light, _) in COLOURS.items()}


@cache
def _colours(role: str | tuple[str, ...] | Blend | None, dark: bool) -> Any:
    if role is None:
        return None
    if isinstance(role, str):
        return COLOURS[role][dark]
    if isinstance(role, Blend):
        return interp_palette(_colours(role.names, dark), _SHADES)
    return tuple(COLOURS[each][dark] for each in role)


class Theme:
    """Remembers which properties of one visitor's plots follow the page's colours and size.

    `scale` is 1 on a screen of 1280 × 720. With `touch`, a swipe over a plot is left to scroll the page.
    """

    def __init__(self) -> None:
        self.dark, self.scale, self.touch = False, 1.0, False
        self._bound: dict[tuple[Any, str], Role] = {}

    def bind(self, model: Any, **roles: Role) -> None:
        """Set a Bokeh model's properties by role: a colour's name, a palette of names, or a size in pixels."""
        for name, role in roles.items():
            if self._bound.get((model, name), ...) != role:
                self._bound[model, name] = role
                setattr(model, name, self._value(name, role))

    def _value(self, name: str, role: Role) -> Any:
        if not isinstance(role, int | float):
            return _colours(role, self.dark)
        pixels = round(role * self.scale, 1)
        if name.endswith("font_size"):
            return f"{pixels:g}px"
        return round(pixels) if name in _WHOLE_PIXELS else pixels

    def adopt(self, glyph: Any) -> None:
        """Have a glyph follow the page, which another library has made for a light one of the usual size."""
        for name in glyph.properties_with_values(include_defaults=False):
            value = getattr(glyph, name)
            if isinstance(value, str) and value in _ROLES:
                self.bind(glyph, **{name: _ROLES[value]})
            elif isinstance(value, int | float) and name in ("size", "line_width"):
                self.bind(glyph, **{name: value})

    def variants(self) -> dict[Any, dict[str, dict[str, Any]]]:
        """Return, by model and property, how `switch` would change it. Colours are for a light and a dark page."""
        found: dict[Any, dict[str, dict[str, Any]]] = {}
        for (model, name), role in self._bound.items():
            if isinstance(role, int | float):
                unit = "px" if name.endswith("font_size") else ""
                variant = {"pixels": role, "unit": unit, "whole": name in _WHOLE_PIXELS}
            else:
                variant = {"colours": [_colours(role, dark) for dark in (False, True)]}
            found.setdefault(model, {})[name] = variant
        return found

    def release(self, plot: Any) -> None:
        """Forget a plot that has left the page."""
        gone = plot.references()
        self._bound = {key: role for key, role in self._bound.items() if key[0] not in gone}

    def switch(self, dark: bool, scale: float, touch: bool) -> None:
        self.dark = bool(dark)
        self.scale = min(max(float(scale), 1), 4)
        self.touch = bool(touch)
        for (model, name), role in self._bound.items():
            setattr(model, name, self._value(name, role))

    def dress(self, plot: Any) -> None:
        """Give a plot the page's look."""
        plot.update(
            toolbar_location=None, outline_line_color=None, sizing_mode="stretch_both", min_width=0, min_height=0
        )
        if self.touch:
            plot.toolbar.update(active_drag=None, active_scroll=None)
        self.bind(plot, background_fill_color="card", border_fill_color="card")
        for axis in plot.axis:
            axis.update(axis_label_text_font_style="normal", axis_label_text_font=FONT, major_label_text_font=FONT)
            axis.update(axis_label_standoff=2, minor_tick_line_color=None, major_tick_in=0, major_tick_out=4)
            self.bind(axis, axis_label_text_font_size=14, major_label_text_font_size=13)
            self.bind(axis, axis_label_text_color="ink", major_label_text_color="muted")
            self.bind(axis, axis_line_color="muted", major_tick_line_color="muted")
        for grid in plot.grid:
            self.bind(grid, grid_line_color="line")

    def figure(self, x_label: str, y_label: str, *, zoom: str | None = "both", **options: Any) -> Any:
        """Return an empty plot that pans and zooms in the directions `zoom`."""
        plot: Any = figure(
            tools=[],
            x_axis_label=x_label,
            y_axis_label=y_label,
            x_range=Range1d(start=0.1, end=1),
            y_range=Range1d(start=0.1, end=1),
            **options,
        )
        if zoom is not None:
            wheel = WheelZoomTool(dimensions=zoom, zoom_on_axis=False)  # type: ignore[arg-type]
            plot.add_tools(PanTool(dimensions=zoom), wheel)  # type: ignore[arg-type]
            plot.toolbar.active_scroll = wheel
        # The left border has room for the longest tick label, so that the frame does not shift.
        self.bind(plot, min_border_right=RIGHT_BORDER, min_border_left=58)
        self.dress(plot)
        return plot

    def draw(self, plot: Any, source: Any, glyph: Any, **roles: Role) -> Any:
        """Add a glyph whose properties have these roles, and return its renderer.

        The figure's own methods would add two more glyphs, for selected and muted points, at three times the cost.
        """
        self.bind(glyph, **roles)
        return plot.add_glyph(source, glyph)

    def label(self, plot: Any, source: Any, role: str = "ink", size: float = 13, **options: Any) -> Any:
        """Draw a source's "text" at its "x" and "y"."""
        options = {"x": "x", "y": "y", "text": "text", "text_align": "center", "text_baseline": "middle", **options}
        glyph = Text(text_font={"value": FONT}, **options)
        return self.draw(plot, source, glyph, text_color=role, text_font_size=size)


def empty(*sources: Any) -> None:
    """Remove all rows from these data sources."""
    for source in sources:
        if any(map(len, source.data.values())):
            source.data = {key: [] for key in source.data}


def hover(plot: Any, renderer: Any, *rows: tuple[str, str]) -> None:
    """Show these rows when the pointer is over one of a renderer's points."""
    plot.add_tools(HoverTool(renderers=[renderer], tooltips=list(rows), limit=2))
