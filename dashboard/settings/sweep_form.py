"""The settings that make up the sweep's form, and each system's usual sweep."""

from dataclasses import replace

from dashboard.drawings.sweep_plots import PLOTS, plot_names
from dashboard.settings.values import AXES, SPIN_AXES, Settings
from physics import XXZ

FORM = (
    "sweep_x",
    "sweep_y",
    "sweep_plot",
    *(f"{axis}_{field}" for axis in "xy" for field in ("from", "to", "points")),
    "x_log",
    "y_log",
    "y_values",
)

_OF_PARTICLES = {name: getattr(Settings(), name) for name in FORM}
# Along Δ the opening picture's snapped field changes branch six times. Along this it does not.
_OF_SPINS = _OF_PARTICLES | {"sweep_x": "left_strength", "x_from": 0.5, "x_to": 3.0}
_SPIN_PLOTS = plot_names(XXZ(L=2, J=1, anisotropy=1))


def axes_of(settings: Settings) -> tuple[str, ...]:
    """Return the parameters that the system can be swept along."""
    return SPIN_AXES if settings.sets_fields else AXES


def with_usual_form(settings: Settings) -> Settings:
    """Return the settings with the form of the system's usual sweep."""
    return replace(settings, **(_OF_SPINS if settings.sets_fields else _OF_PARTICLES))


def with_shown_form(settings: Settings) -> Settings:
    """Return the settings with the form that the page shows.

    A form that names a parameter or a plot of the other system's is kept for that one, and the usual form stands in.
    """
    axes = {settings.sweep_x, settings.sweep_y} - {"none"}
    plots = _SPIN_PLOTS if settings.sets_fields else PLOTS
    fits = axes <= set(axes_of(settings)) and settings.sweep_plot in plots
    return settings if fits else with_usual_form(settings)
