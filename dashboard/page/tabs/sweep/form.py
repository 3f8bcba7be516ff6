"""The form that says what to sweep and what to plot."""

from typing import Any, ClassVar

from dashboard.common.text import number, symbol
from dashboard.drawings.sweep_plots import PLOTS, plot_names
from dashboard.page.cards.controls import number_row
from dashboard.page.session import Session
from dashboard.page.view import View
from dashboard.settings.moves import requested_model
from dashboard.settings.sweep_form import FORM, axes_of, with_shown_form
from dashboard.settings.sweep_plans import as_a_map, as_curves, heat_map_quantity, three_values, usual_range
from dashboard.settings.values import parse
from physics.sweeps.grid import WHOLE_AXES


class SweepForm(View):
    """Its fields are settings. What is wrong with them is said beside the button that runs the sweep."""

    triggers: ClassVar = {"system", *FORM}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.screen.on("sweep_axis", self._choose)
        self.screen.on("sweep_kind", self._switch)

    def _switch(self, kind: str) -> None:
        settings = with_shown_form(self.session.settings)
        self.session.move(**as_curves(settings) if kind == "curves" else as_a_map(settings))

    def _choose(self, axis: str, typed: str) -> None:
        """Give a newly chosen parameter its usual range. A second one gets curves if it is whole, and else a map."""
        settings = with_shown_form(self.session.settings)
        name = parse(f"sweep_{axis}", typed)
        changes: dict[str, Any] = {f"sweep_{axis}": name, **usual_range(settings, axis, name)}
        if axis == "y" and name in WHOLE_AXES:
            changes["y_values"] = three_values(name, changes["y_from"], changes["y_to"])
        elif axis == "y":
            changes["y_values"] = ""
        if axis == "y" and name != "none" and PLOTS[settings.sweep_plot].height is None:
            changes["sweep_plot"] = heat_map_quantity(settings)
        self.session.move(**changes)

    def refresh(self) -> None:
        settings = with_shown_form(self.session.settings)
        show = self.screen.show
        axes = [(name, symbol(name)) for name in axes_of(settings)]
        show("sweep_x", options=axes, value=settings.sweep_x)
        show("sweep_y", options=[("none", "nothing else"), *axes], value=settings.sweep_y)
        show("sweep_plot", options=list(plot_names(requested_model(settings)).items()), value=settings.sweep_plot)
        has_two = settings.sweep_y != "none"
        show("sweep_kind", value="curves" if settings.curves else "map", hidden=not has_two)
        listed = ", ".join(number(value, 12) for value in settings.curves)
        show("y_values", **number_row(0, text=listed, hidden=not (has_two and settings.curves)))
        for axis, is_a_range in (("x", True), ("y", has_two and not settings.curves)):
            logarithmic = getattr(settings, f"{axis}_log")
            show(f"{axis}_log", checked=logarithmic)
            show(f"{axis}_spacing", hidden=not is_a_range)
            for name in (f"{axis}_from", f"{axis}_to"):
                show(name, **number_row(getattr(settings, name), hidden=not is_a_range))
            takes_every_value = getattr(settings, f"sweep_{axis}") in WHOLE_AXES and not logarithmic
            points = getattr(settings, f"{axis}_points")
            show(f"{axis}_points", **number_row(points, hidden=not is_a_range or takes_every_value))
