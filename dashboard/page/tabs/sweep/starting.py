"""What the form says before a visitor has filled it in: each system's usual sweep, or that of an opened file."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.drawings.sweep_plots import plot_names
from dashboard.page.tabs.sweep.planning import FORM, axes_of, form_axes, sweep_plan
from dashboard.page.work.jobs import QUICK_SITES
from dashboard.settings.moves import locate_process, requested_model
from dashboard.settings.values import Settings, changed, checked
from physics import Model
from physics.models.process import BOUNDARY_RATES
from physics.sweeps.plan import Plan

_MOST_UNASKED = 4096  # states, over all points of a sweep that nobody has asked for
_SAMPLE_SITES = 4
_OF_PARTICLES = {name: getattr(Settings(), name) for name in FORM}
# Along Δ the opening picture's snapped field changes branch six times. Along this it does not.
_OF_SPINS = _OF_PARTICLES | {"sweep_x": "left_strength", "x_from": 0.5, "x_to": 3.0}


def usual_form(settings: Settings) -> dict[str, Any]:
    """Return the form of the system's usual sweep."""
    return _OF_SPINS if settings.sets_fields else _OF_PARTICLES


def is_of_the_other_system(settings: Settings) -> bool:
    """Return whether the form names a parameter or a plot that the system does not have."""
    axes = {settings.sweep_x, settings.sweep_y} - {"none"}
    return not axes <= set(axes_of(settings)) or settings.sweep_plot not in plot_names(requested_model(settings))


def first_sweep(settings: Settings) -> Settings:
    """Return the settings of a sweep to show at once: the form's if that is small, or else a sample."""
    with suppress(ValueError):
        plan = sweep_plan(settings, locate_process(settings))
        L = max(plan.lengths)
        if L <= QUICK_SITES and plan.size * 2**L <= _MOST_UNASKED:
            return settings
    sites = min(settings.L, _SAMPLE_SITES)
    return changed(settings, **usual_form(settings), L=sites, n=settings.n * sites // settings.L)


def form_of(plan: Plan, settings: Settings) -> dict[str, Any] | None:
    """Return the form that describes a sweep, with rates in units of p, or None if no form does."""
    form: dict[str, Any] = {"sweep_y": "none"}
    axes = {}
    try:
        for axis, (name, values) in zip("xy", plan.axes.items(), strict=False):
            is_a_rate = isinstance(plan.model, Model) and name in ("q", *BOUNDARY_RATES)
            axes[name] = np.divide(values, plan.model.parameters()["p"] if is_a_rate else 1)
            numbers = {f"{axis}_from": axes[name][0], f"{axis}_to": axes[name][-1], f"{axis}_points": len(values)}
            form |= {key: checked(key, value) for key, value in numbers.items()}
            form |= {f"sweep_{axis}": name, f"{axis}_log": _is_uneven(values)}
        described = form_axes(replace(settings, **form, snap=True))
        matches = all(np.allclose(described[name], values, rtol=1e-9, atol=1e-12) for name, values in axes.items())
    except ValueError:  # a value or a parameter that the form does not take, or another number of points
        return None
    return form if matches else None


def _is_uneven(values: list[float]) -> bool:
    """Return whether an axis can only be described as a logarithmic one, if at all."""
    return min(values) > 0 and not np.allclose(np.diff(values, 2), 0, atol=1e-9 * max(values))
