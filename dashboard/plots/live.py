"""A drawing as a Bokeh plot that is built once, and whose data is replaced as the sliders move."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from bokeh.models import (
    CategoricalColorMapper,
    ColumnDataSource,
    CustomJSTickFormatter,
    FixedTicker,
    Image,
    Line,
    Patch,
    Rect,
    Scatter,
    Text,
    VArea,
    VBar,
)
from bokeh.transform import factor_mark, transform

from dashboard.drawings.ghosts import with_ghost
from dashboard.drawings.parts import BY_SECTOR, Drawing, Layer
from dashboard.drawings.styles import FONT, MARKERS
from dashboard.plots.frame import Frame, clicked
from dashboard.plots.heat import colour_bar, heat_data
from dashboard.plots.theme import RIGHT_BORDER, Theme, empty, hover

_ROOM_FOR_A_SCALE = 80  # pixels. The browser measures a colour bar once, and would cut later labels short.
_GLYPHS: dict[str, Any] = {
    "points": Scatter,
    "line": Line,
    "bars": lambda: VBar(width=0.72, top="y", line_width=0.5),
    "area": lambda: VArea(y1=0, y2="y"),
    "patch": Patch,
    "mesh": lambda: Image(image="image", dw="dw", dh="dh"),
    "tiles": lambda: Rect(width="width", height="height"),
    "needles": lambda: Text(text={"value": "➜"}, angle="angle", text_font={"value": FONT}, text_baseline="middle"),
    "text": lambda: Text(text_font={"value": FONT}, text_baseline="middle"),
}


def _same(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    return first.keys() == second.keys() and all(
        np.asarray(first[key]).tobytes() == np.asarray(second[key]).tobytes() for key in first
    )


class LivePlot:
    """Each layer's data source is called "name.layer". With `steady`, the frame moves only in steps.

    Only a plot that is made `with_scale` can show a mesh. The browser fails on a colour bar that is added later.
    """

    def __init__(
        self,
        theme: Theme,
        name: str,
        *,
        zoom: str | None = "both",
        logarithmic: str = "",
        steady: bool = False,
        with_scale: bool = False,
    ) -> None:
        self._theme, self.name, self._steady = theme, name, steady
        self.plot = theme.figure("", "", zoom=zoom, **{f"{axis}_axis_type": "log" for axis in logarithmic})
        self._frame = Frame(self.plot)
        self._renderers = dict[str, Any]()
        # What each part was last given. Bokeh is slow to find that nothing is new.
        self._looks: dict[object, object] = {}
        self._usual_ticks = [{"ticker": axis.ticker, "formatter": axis.formatter} for axis in self.plot.axis]
        self._named_ticks: dict[int, dict[str, Any]] = {}  # by axis, once it has needed them
        self._bar: Any = colour_bar(theme) if with_scale else None
        if self._bar is not None:
            self.plot.add_layout(self._bar, "right")
        self.drawing: Drawing | None = None  # with its ghost
        self._own: Drawing | None = None
        self._ghosts: Sequence[Drawing] = ()
        self.plot.axis.visible = self.plot.grid.visible = False

    def picked(self, layer: str, place: complex) -> int | None:
        """Return the index of a layer's mark that is under a click."""
        data = self.source(layer).data if layer in self._renderers else {"x": np.empty(0), "y": np.empty(0)}
        return clicked(self.plot, place, data["x"] + 1j * data["y"])

    def source(self, layer: str) -> Any:
        return self._renderers[layer].data_source

    def _is_new(self, part: object, look: object) -> bool:
        """Return whether a part is to look different from last time, and note how."""
        is_new = self._looks.get(part, ...) != look
        self._looks[part] = look
        return is_new

    def clear(self) -> None:
        self.drawing = self._own = None
        self._looks.clear()
        empty(*map(self.source, self._renderers))
        self.plot.axis.visible = self.plot.grid.visible = False
        self._show_bar(False)

    def _show_bar(self, visible: bool) -> None:
        if self._bar is not None:
            self._bar.visible = visible
            self._theme.bind(self.plot, min_border_right=_ROOM_FOR_A_SCALE if visible else RIGHT_BORDER)

    def show_ghosts(self, ghosts: Sequence[Drawing]) -> None:
        """Keep a pinned model's drawing under whatever is shown. Of several, the one with the same axes is taken."""
        is_new = list(ghosts) != list(self._ghosts)
        self._ghosts = ghosts
        if is_new and self._own is not None:
            self.show(self._own)

    def show(self, drawing: Drawing) -> None:
        self._own = drawing
        self.drawing = drawing = with_ghost(drawing, self._ghosts)
        names = [layer.name for layer in drawing.layers]
        for layer in drawing.layers:
            self._draw(layer)
        empty(*(self.source(name) for name in self._renderers if name not in names))
        wanted = [self._renderers[name] for name in names]
        if [renderer for renderer in self.plot.renderers if renderer in wanted] != wanted:
            self.plot.renderers = wanted + [renderer for renderer in self.plot.renderers if renderer not in wanted]
        self._show_bar(drawing.has_mesh)
        for index, axis in enumerate([(drawing.x_label, drawing.x_ticks), (drawing.y_label, drawing.y_ticks)]):
            if self._is_new(index, (*axis, drawing.grid)):
                self._label(index, *axis)
                self.plot.grid[index].visible = drawing.grid and self.plot.axis[index].visible
        self._theme.bind(self.plot, min_border_left=58 if drawing.y_ticks != {} else 12)
        self._frame.fit(drawing.box, drawing.kind, steady=self._steady, round=drawing.round)

    def _label(self, index: int, label: str, ticks: Mapping[float, str] | None) -> None:
        """An axis's `major_label_overrides` would not do for the names: the browser never forgets an old one."""
        models = self._usual_ticks[index]
        if ticks:
            if index not in self._named_ticks:
                formatter = CustomJSTickFormatter(code="return names[places.indexOf(tick)] ?? ''")
                self._named_ticks[index] = {"ticker": FixedTicker(ticks=[]), "formatter": formatter}
            models = self._named_ticks[index]
            models["ticker"].ticks = list(ticks)
            models["formatter"].args = {"places": list(ticks), "names": list(ticks.values())}
        self.plot.axis[index].update(axis_label=label, visible=ticks != {}, **models)

    def _draw(self, layer: Layer) -> None:
        data: dict[str, Any] = {
            "x": np.array(layer.x, dtype=float),
            "y": np.array(layer.y, dtype=float),
            **layer.details,
        }
        if layer.kind == "mesh":
            data = heat_data(layer)
        if "size" in data:
            data["size"] = self._theme.scale * data["size"]
        if layer.name not in self._renderers:
            source = ColumnDataSource(data, name=f"{self.name}.{layer.name}")
            self._renderers[layer.name] = renderer = self.plot.add_glyph(source, _GLYPHS[layer.kind]())
            if layer.colour == BY_SECTOR:
                self._style_by_sector(renderer.glyph)
            if layer.kind == "mesh":
                renderer.glyph.color_mapper = self._bar.color_mapper
            if layer.hover:
                hover(self.plot, renderer, *layer.hover)
                self.plot.tools[-1].mode = "vline" if layer.kind == "bars" else "mouse"
        elif not _same(self.source(layer.name).data, data):
            self.source(layer.name).data = data
        look = [value for name, value in vars(layer).items() if name not in ("x", "y", "details")]
        if self._is_new(layer.name, (look, "size" in layer.details)):
            self._style(self._renderers[layer.name].glyph, layer)

    def _style_by_sector(self, glyph: Any) -> None:
        colours = CategoricalColorMapper(factors=list(MARKERS), palette=["grey"] * len(MARKERS))
        self._theme.bind(colours, palette=tuple(MARKERS))
        markers = factor_mark("sector", list(MARKERS.values()), list(MARKERS))
        glyph.update(marker=markers, fill_color=transform("sector", colours), line_color=None)

    def _style(self, glyph: Any, layer: Layer) -> None:
        bind = self._theme.bind
        if layer.kind == "line":
            bind(glyph, line_color=layer.colour, line_width=layer.size)
            glyph.update(line_dash=layer.dash, line_alpha=layer.alpha)
        elif layer.kind == "mesh":
            glyph.color_mapper.update(low=-layer.reach, high=layer.reach)
        elif layer.kind in ("text", "needles"):
            bind(glyph, text_color=layer.colour, text_font_size=layer.size)
            glyph.text_align = layer.align
        elif layer.colour != BY_SECTOR:
            bind(glyph, fill_color=layer.colour, **({} if layer.kind == "area" else {"line_color": layer.edge}))
            glyph.fill_alpha = layer.alpha
            if layer.kind == "points":
                glyph.update(marker=layer.marker, line_dash=layer.dash)
        if layer.kind == "points" and "size" in layer.details:
            glyph.size = "size"
        elif layer.kind == "points":
            bind(glyph, size=layer.size, line_width=layer.edge_width)
