"""From a sweep back to the settings: its form, its plot, and the sliders at one of its points."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.common.position import AnyPosition, Position
from dashboard.drawings.sweep_plots import possible_plots
from dashboard.settings.moves import released, settings_of
from dashboard.settings.sweep_form import with_shown_form
from dashboard.settings.sweep_plans import LONGEST, on_the_form, quantities_for, sampled
from dashboard.settings.values import CHOICES, FIELDS, Settings, changed, checked, list_text, parse
from physics import XXZ, Model, Row, snap
from physics.models.process import BOUNDARY_RATES
from physics.sweeps.grid import WHOLE_AXES, spacing_of
from physics.sweeps.plan import Plan
from physics.sweeps.rows import QUANTITIES

_SAME = 1e-6  # a spreadsheet may have rounded a file's numbers by so much
_OF_THE_WEIGHT = ("s", "s_im", "snap")  # the settings that play no part in the steady state
_ANGLES = [name for name in FIELDS if not name.endswith("strength")]
_ROUNDING = 1e-11  # of an angle that has been through x, y and z


def _in_units(plan: Plan, name: str, value: float) -> float:
    """Return a swept value as its slider has it, where p = 1 and |J| = 1."""
    has_a_unit = name in ("q", *BOUNDARY_RATES) or name.endswith("strength")
    return value / plan.model.unit if has_a_unit else value


def _is_steady(plan: Plan) -> bool:
    """Return whether neither s nor a surface plays a part."""
    is_free = plan.constraint is None and "s" not in plan.varying
    return is_free and all(QUANTITIES[name].steady for name in plan.quantities)


def _is_close(first: Any, second: Any, within: float) -> bool:
    if isinstance(first, float | int) and isinstance(second, float | int):
        return math.isclose(first, second, rel_tol=within)
    return bool(first == second)


def form_of(plan: Plan) -> dict[str, Any]:
    """Return the form's axes that come nearest to a sweep's. It is empty if the form cannot take them."""
    form: dict[str, Any] = {"sweep_y": "none"}
    for axis, (name, values) in zip("xy", plan.axes.items(), strict=False):
        if name not in CHOICES["sweep_x"]:
            return {}
        is_log = spacing_of(values, _SAME) == "log"
        if name in WHOLE_AXES:  # these are rounded, and otherwise take every value
            is_log = min(values) > 0 and len(values) <= max(values) - min(values)
        form |= {f"sweep_{axis}": name, f"{axis}_log": is_log}
        numbers = {"from": _in_units(plan, name, values[0]), "to": _in_units(plan, name, values[-1])}
        if name not in WHOLE_AXES or is_log:
            numbers["points"] = len(values)
        form |= on_the_form({f"{axis}_{field}": value for field, value in numbers.items()})
    return form | {"y_values": _curves_of(plan)}


def _curves_of(plan: Plan) -> str:
    """Return the values of a second parameter that were meant for curves: few, and whole, uneven or far fewer."""
    first, *others = plan.axes.items()
    for name, values in others:
        is_a_list = name in WHOLE_AXES or spacing_of(values, _SAME) is None or 3 * len(values) <= len(first[1])
        with suppress(ValueError):  # they may be too many
            return parse("y_values", list_text(_in_units(plan, name, value) for value in values)) if is_a_list else ""
    return ""


def plot_for(plan: Plan, wanted: str) -> str:
    """Return the plot that a sweep was made for. If it has the numbers for several, the `wanted` one comes first."""
    possible = possible_plots(plan)
    asked = set(plan.quantities) - ({"spectrum"} if "roots" in plan.quantities else set())
    made_for = [plot for plot in possible if set(quantities_for(plot)) == asked]
    return next(plot for plot in (*made_for, wanted, *possible) if plot in possible)


def _fixed_settings(plan: Plan) -> dict[str, Any]:
    """Return the settings that hold all along a sweep, or raise a ValueError if the sliders do not reach them."""
    model = replace(plan.model, L=1) if "L" in plan.axes else plan.model
    values = settings_of(Position(model, plan.constraint), plan.adjust)
    idle = {*plan.axes, *(_OF_THE_WEIGHT if _is_steady(plan) else ())}
    return {name: value for name, value in values.items() if name not in idle}


def is_same_sweep(first: Plan, second: Plan) -> bool:
    """Return whether two sweeps have the same points, in units of p or |J|."""
    if list(first.axes) != list(second.axes):
        return False
    for name in first.axes:
        one, other = ([_in_units(plan, name, value) for value in plan.axes[name]] for plan in (first, second))
        step = np.abs(np.diff(one)).min(initial=1)
        if len(one) != len(other) or not np.allclose(one, other, rtol=_SAME, atol=_SAME * step):
            return False
    try:
        fixed = _fixed_settings(first)
        others = _fixed_settings(second)
    except ValueError:
        return False
    names = fixed.keys() & others.keys() if _is_steady(first) or _is_steady(second) else fixed.keys() | others.keys()
    is_alike = (first.constraint is None) == (second.constraint is None)
    return is_alike and all(_is_close(fixed.get(name), others.get(name), _SAME) for name in names)


def _leads_to(plan: Plan, row: Row) -> bool:
    """Return whether a row's spin chain is what its plan's request snaps to."""
    if not isinstance(row.model, XXZ) or row.constraint is None:
        return True
    snapped = snap(plan.requested(row.point)[0], row.constraint)
    assert isinstance(snapped, XXZ)
    return bool(np.allclose(snapped.right, row.model.right, rtol=0, atol=10 * _SAME * plan.model.unit))


def has_lost_its_request(plan: Plan, rows: Sequence[Row]) -> bool:
    """Return whether the rows were snapped from another right field than the plan's. Older CSV files lack that."""
    return not all(_leads_to(plan, rows[place]) for place in set(sampled(len(rows))))


def place_in(plan: Plan, settings: Settings, position: AnyPosition) -> dict[str, float | None]:
    """Return the value that the side panel shows for each of a sweep's parameters, in the sweep's own units."""
    if plan.model.kind != position.model.kind:
        return dict.fromkeys(plan.axes)
    shown = released(settings)
    values: dict[str, Any] = vars(shown) | {"n": position.constraint.n if position.constraint else None}
    if shown.s_im and "s_im" not in plan.axes:  # then its s is real
        values["s"] = None
    return {name: values.get(name) and values[name] / _in_units(plan, name, 1) for name in plan.axes}


def at_point(plan: Plan, row: Row, settings: Settings) -> Settings:
    """Return the settings with the sliders on a point, or raise a ValueError if they do not reach it.

    A process that is too long for the slider of L gives its rates, and its length to Long chains.
    """
    model, constraint = plan.requested(row.point)
    if row.model is not None and not _leads_to(plan, row):
        model = row.model
    is_long = isinstance(model, Model) and model.L > LONGEST
    if is_long:
        values = settings_of(Position(replace(row.model or model, L=settings.L), None), "s") | {"chain": model.L}
    else:
        values = settings_of(Position(model, constraint), plan.adjust)
        # A field that is zero or along z at this point has the sweep's angles all the same.
        with suppress(ValueError):
            angles = {name: value for name, value in (_fixed_settings(plan) | row.point).items() if name in _ANGLES}
            values = {name: checked(name, value) for name, value in angles.items()} | values
    if _is_steady(plan):
        values = {name: value for name, value in values.items() if name not in _OF_THE_WEIGHT}
        if settings.snap:  # or the rate that gives way would leave the point
            values["vary"] = "s"
    # What was typed keeps its last digits.
    changes = {
        name: value for name, value in values.items() if not _is_close(value, getattr(settings, name), _ROUNDING)
    }
    return changed(settings, **changes)


def showing(plan: Plan, settings: Settings) -> Settings:
    """Return the settings with the system, the form and the plot of an opened sweep."""
    settings = with_shown_form(changed(settings, system=plan.model.kind))
    return changed(settings, **form_of(plan), sweep_plot=plot_for(plan, settings.sweep_plot))
