"""The pinned model's drawings, on their way to the plots. No view but the pin's has to know of them."""

from collections.abc import Mapping, Sequence

from dashboard.drawings.parts import Drawing
from dashboard.plots.live import LivePlot

ByPlot = Mapping[str, Sequence[Drawing]]


class Ghosts:
    """A plot may be built before or after its ghosts have come."""

    def __init__(self) -> None:
        self._plots: dict[str, LivePlot] = {}
        self._drawings: ByPlot = {}

    def watch(self, plot: LivePlot) -> None:
        """Have a plot show its ghost from now on."""
        self._plots[plot.name] = plot
        plot.show_ghosts(self._drawings.get(plot.name, ()))

    def show(self, drawings: ByPlot) -> None:
        """Replace all ghosts."""
        self._drawings = drawings
        for plot in self._plots.values():
            plot.show_ghosts(drawings.get(plot.name, ()))
