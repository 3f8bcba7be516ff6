"""What a page has shown, kept so that assets/scripts/recorded-connection.js can show it again with no server.

A *picture* has the properties of the HTML elements, and every Bokeh model of the plots. A *series* has a picture for
each position of some sliders. A *scene* is a series with some elements changed, such as a lesson's words, and is named
by the command that leads to it. Most entries of a picture are those of others too, so each is stored once.
"""

import gzip
import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bokeh.core.serialization import Serializer
from bokeh.resources import Resources

from dashboard.plots.theme import Theme
from dashboard.web.template import one_file

Elements = Mapping[str, Mapping[str, Any]]  # properties, by the id of their element
Place = tuple[int, ...]  # for each slider, the index of its position


@dataclass
class Series:
    """`sliders` has the values at each one's positions, by its id. `start` is where they first stand."""

    sliders: Mapping[str, Sequence[float]] = field(default_factory=dict)
    start: Place = ()
    pictures: dict[str, Any] = field(default_factory=dict)


def recorded_row(place: int, count: int) -> dict[str, Any]:
    """Return the properties of a slider that stands at one of its recorded positions."""
    return {"value": place, "min": 0, "max": count - 1, "step": 1, "marks": None, "disabled": count == 1}


class Recording:
    """The file opens at the first of its scenes."""

    def __init__(self) -> None:
        self._entries: dict[str, int] = {}  # each as JSON, with its index
        self._series: list[Series] = []
        self._scenes: dict[str, dict[str, Any]] = {}

    def add_scene(self, command: str, series: Series, changed: Elements, onward: Mapping[str, str]) -> None:
        """Add a scene. `onward` has the commands that lead from it to scenes of other names."""
        if not any(series is each for each in self._series):
            self._series.append(series)
        index = next(index for index, each in enumerate(self._series) if each is series)
        self._scenes[command] = {"series": index, "elements": changed, "onward": onward}

    def open_at(self, command: str) -> None:
        """Make a scene the first."""
        self._scenes = {command: self._scenes[command]} | self._scenes

    def take(self, series: Series, place: Place, elements: Elements, plots: Mapping[str, Any], theme: Theme) -> None:
        """Keep a picture. `plots` are by the ids of their boxes, and None empties one."""
        variants = theme.variants()
        series.pictures[",".join(map(str, place))] = {
            "elements": [self._index_of([name, properties]) for name, properties in elements.items()],
            "plots": {name: plot and self._models(plot, variants) for name, plot in plots.items()},
        }

    def _models(self, plot: Any, variants: Mapping[Any, Any]) -> list[int]:
        """Return a plot and then its parts. Each names the others by their ids."""
        parts = sorted(plot.references() - {plot}, key=lambda model: model.id)
        serializer = Serializer(references={plot, *parts}, deferred=False)
        indices = []
        for model in (plot, *parts):
            properties = model.properties_with_values(include_defaults=False)
            attributes = {name: serializer.encode(value) for name, value in properties.items()}
            entry = {"id": model.id, "name": model.__qualified_model__, "attributes": attributes}
            indices.append(self._index_of(entry | {"variants": variants.get(model, {})}))
        return indices

    def _index_of(self, entry: object) -> int:
        text = json.dumps(entry, separators=(",", ":"), allow_nan=False)
        return self._entries.setdefault(text, len(self._entries))

    def as_file(self, body: str, title: str) -> str:
        """Return the page that plays this. MathJax is most of its libraries' size, and comes only for a formula."""
        entries = ",".join(self._entries)
        index = json.dumps({"series": [vars(each) for each in self._series], "scenes": self._scenes})
        packed = gzip.compress(f"[[{entries}],{index}]".encode(), mtime=0)
        components: Any = ["bokeh", "bokeh-mathjax"] if "data-tex" in entries + index else ["bokeh"]
        libraries = Resources(mode="inline", components=components).js_raw[: len(components)]
        return one_file(body, title, b64encode(packed).decode(), libraries)
