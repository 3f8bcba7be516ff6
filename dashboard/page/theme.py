"""One look for all plots, light and dark. Each sector keeps one colour and one marker throughout."""

from typing import Any

from bokeh.models import HoverTool, PanTool, Range1d, WheelZoomTool
from bokeh.plotting import figure

# Blue, orange and green of Okabe and Ito's palette for colour-blind readers, at a lightness fit for both themes.
COLOURS = {"coordinate": "#1f86d1", "matrix": "#e5720b", "inhomogeneous": "#0aa37a", "unsolved": "#8b929e"}
MARKERS = {"coordinate": "triangle", "matrix": "square", "inhomogeneous": "circle", "unsolved": "x"}
SIGNS = {"coordinate": "▲", "matrix": "■", "inhomogeneous": "●", "unsolved": "✕"}
ACCENT = "#9a63d8"

# These match the variables of the same names in assets/page.css.
_PALETTES = {
    False: {"ink": "#1b2230", "muted": "#596273", "line": "#e4e7ed", "card": "#ffffff"},
    True: {"ink": "#eef1f6", "muted": "#a9b2c1", "line": "#2e3644", "card": "#1a202b"},
}
FONT = "Segoe UI, Helvetica Neue, Roboto, Arial, sans-serif"


class Theme:
    """Remembers which properties of one visitor's plots follow the theme."""

    def __init__(self, dark: bool) -> None:
        self.dark = dark
        self._bound: list[tuple[Any, dict[str, str]]] = []

    def bind(self, model: Any, **roles: str) -> None:
        """Colour a Bokeh model's properties by role: ink, muted, line or card."""
        self._bound.append((model, roles))
        model.update(**{name: _PALETTES[self.dark][role] for name, role in roles.items()})

    def release(self, plot: Any) -> None:
        """Forget a plot that has left the page."""
        gone = plot.references()
        self._bound = [(model, roles) for model, roles in self._bound if model not in gone]

    def switch(self, dark: bool) -> None:
        self.dark, bound, self._bound = dark, self._bound, []
        for model, roles in bound:
            self.bind(model, **roles)

    def dress(self, plot: Any) -> None:
        """Give a plot the page's look."""
        plot.update(
            toolbar_location=None, outline_line_color=None, sizing_mode="stretch_both", min_width=0, min_height=0
        )
        self.bind(plot, background_fill_color="card", border_fill_color="card")
        for axis in plot.axis:
            axis.update(
                axis_label_text_font_style="normal", axis_label_text_font_size="14px", axis_label_text_font=FONT
            )
            axis.update(major_label_text_font_size="13px", major_label_text_font=FONT, axis_label_standoff=2)
            axis.update(minor_tick_line_color=None, major_tick_in=0, major_tick_out=4)
            self.bind(axis, axis_label_text_color="ink", major_label_text_color="muted")
            self.bind(axis, axis_line_color="muted", major_tick_line_color="muted")
        for grid in plot.grid:
            self.bind(grid, grid_line_color="line")

    def figure(self, name: str, x_label: str, y_label: str, *, zoom: str | None = "both", **options: Any) -> Any:
        """Return an empty plot that pans and zooms in the directions `zoom`."""
        plot: Any = figure(
            name=name,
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
        plot.min_border_right = 12
        plot.min_border_left = 58  # room for the longest tick label, so that the frame does not shift
        self.dress(plot)
        return plot

    def label(self, plot: Any, source: Any, role: str = "ink", **options: Any) -> Any:
        """Draw a source's "text" at its "x" and "y"."""
        options = {"text_font_size": "13px", "text_align": "center", "text_baseline": "middle", **options}
        renderer = plot.text("x", "y", "text", source=source, text_font={"value": FONT}, **options)
        self.bind(renderer.glyph, text_color=role)
        return renderer


def empty(*sources: Any) -> None:
    """Remove all rows from these data sources."""
    for source in sources:
        source.data = {key: [] for key in source.data}


def hover(plot: Any, renderer: Any, *rows: tuple[str, str]) -> None:
    """Show these rows when the pointer is over one of a renderer's points."""
    plot.add_tools(HoverTool(renderers=[renderer], tooltips=list(rows), limit=2))
