"""The base of everything on the page."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

from bokeh.events import Tap

from dashboard.page.work.worker import Channel
from dashboard.plots.live import LivePlot
from dashboard.settings.values import CHOICES, TYPES

if TYPE_CHECKING:
    from dashboard.page.session import Session

TRIGGERS = {*TYPES, "position", "picture", "check", "reply", "progress", "always"}
RATE_TRIGGERS = {"position", *CHOICES["map"]}  # of a view that goes by the rates, whatever the surface


class View:
    """Something on the page.

    `refresh` is called after a change to one of its `triggers`, and only while its tab is open. A trigger is a
    setting's name, or another of the TRIGGERS. The view's plots are dimmed while it is
    not `up_to_date`.
    """

    triggers: ClassVar[set[str]] = set()

    def __init_subclass__(cls) -> None:
        if unknown := cls.triggers - TRIGGERS:
            raise LookupError(f"{cls.__name__} has the trigger {', '.join(unknown)}, which nothing ever announces.")

    def __init__(self, session: "Session") -> None:
        self.session, self.screen = session, session.screen
        self.plots: list[str] = []
        self.channels: list[Channel] = []

    def place(self, name: str, plot: Any | None) -> None:
        """Show a Bokeh plot in the box with this id, or empty the box."""
        if name not in self.plots:
            self.plots.append(name)
        self.screen.place(name, plot)

    def live(self, name: str, **options: Any) -> LivePlot:
        """Return a new plot, in the box with this id."""
        plot = LivePlot(self.session.theme, name, **options)
        self.place(name, plot.plot)
        self.session.drawings[name] = lambda: plot.drawing
        self.session.ghosts.watch(plot)
        return plot

    def empty(self, plot: LivePlot, note: str = "") -> None:
        """Clear a plot, and put this HTML in its caption."""
        plot.clear()
        self.screen.show(f"{plot.name}_note", html=note)

    def on_click(self, plot: Any, action: Callable[[complex], None]) -> None:
        """Run an action with the place x + iy of each click on a plot."""
        plot.on_event(Tap, lambda event: self.screen.post(lambda: action(complex(event.x, event.y))))

    def channel(self, label: str, *, show_outdated: bool = False, urgent: bool = True) -> Channel:
        """Return a channel for this view's own work, which stops when its tab is left."""
        self.channels.append(Channel(label, self.screen.post, show_outdated=show_outdated, urgent=urgent))
        return self.channels[-1]

    def refresh(self) -> None:
        """Show the session as it now is."""

    def up_to_date(self) -> bool:
        """Return whether the plots show the current settings."""
        return all(channel.job is None for channel in self.channels)

    def is_current(self, plot: str) -> bool:
        """Return whether one plot does. By default they are dimmed together."""
        return self.up_to_date()

    def leave(self) -> None:
        """Stop working: the tab is no longer open."""
        for channel in self.channels:
            channel.drop()
