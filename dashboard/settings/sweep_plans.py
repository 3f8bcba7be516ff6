"""From the sweep form to a plan, within the page's limit."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.common.position import Position
from dashboard.common.text import symbol
from dashboard.drawings.styles import MAX_CURVES
from dashboard.drawings.sweep_plots import PLOTS
from dashboard.settings.moves import requested, requested_chain, requested_model
from dashboard.settings.sweep_form import with_shown_form
from dashboard.settings.values import FIELDS, LIMITS, Settings, checked, list_text
from physics import Constraint, Model
from physics.bethe.solver import MAX_QUICK_SITES
from physics.sweeps.grid import WHOLE_AXES, even_values, logarithmic_values
from physics.sweeps.plan import Plan
from physics.sweeps.rows import QUANTITIES

MAX_PAGE_POINTS, MAX_PAGE_STATES = 10_000, 300_000
_STATES_IN_A_LONG_GAP = 2_000  # either takes about a second

_USUAL_RANGES = {"s": (-6.0, 2.0), "s_im": (-3.14, 3.14), "q": (0.05, 0.95), "anisotropy": (-2.0, 2.0)}
LONGEST = LIMITS["L"][1]
_SAMPLES = 9  # points that are tried to see whether a surface exists along most of a sweep


class FormError(ValueError):
    """The form describes no sweep. The button `label` would make the `changes` that mend it."""

    def __init__(self, message: str, label: str, **changes: Any) -> None:
        super().__init__(message)
        self.label, self.changes = label, changes


def heat_map_quantity(settings: Settings) -> str:
    """Return what a heat map shows unless another number is chosen."""
    return "gap" if settings.sets_fields else "current"


def usual_range(settings: Settings, axis: str, name: str) -> dict[str, Any]:
    """Return the settings of a range over which a parameter can be swept."""
    low, high = _USUAL_RANGES.get(name, LIMITS[name] if name in FIELDS else (0.05, 2.0))
    if name == "n":
        low = 0
        high = max(settings.L - 1, 1)
    if name == "L":  # the surface n exists from L = n + 1 on
        low = min(settings.n + 1 if settings.snap else 1, LONGEST - 1)
        high = min(max(low + 2, 8), LONGEST)
    ends = {f"{axis}_from": float(low), f"{axis}_to": float(high)}
    return ends | ({"y_values": three_values(name, low, high)} if axis == "y" and settings.curves else {})


def three_values(name: str, low: float, high: float) -> str:
    """Return the ends of a range and its middle, as the values of curves."""
    middle = (low + high) // 2 if name in WHOLE_AXES else float(f"{(low + high) / 2:.2g}")
    return list_text([low, middle, high])


def as_curves(settings: Settings) -> dict[str, Any]:
    """Return the change from a map to curves: for all values of its second parameter if they are few."""
    with suppress(KeyError, ValueError):
        if len(values := form_axes(settings)[settings.sweep_y]) <= MAX_CURVES:
            return {"y_values": list_text(values)}
    return {"y_values": three_values(settings.sweep_y, settings.y_from, settings.y_to)}


def as_a_map(settings: Settings) -> dict[str, Any]:
    """Return the change from curves to a map over their range."""
    if len(settings.curves) < 2:
        return {"y_values": ""}
    return {"y_values": ""} | on_the_form({"y_from": min(settings.curves), "y_to": max(settings.curves)})


def on_the_form(values: dict[str, float]) -> dict[str, Any]:
    """Return the nearest values that the form's boxes take."""
    return {name: checked(name, min(max(value, LIMITS[name][0]), LIMITS[name][1])) for name, value in values.items()}


def form_axes(settings: Settings) -> dict[str, list[float]]:
    """Return the values of each parameter that the form sweeps."""
    axes: dict[str, list[float]] = {}
    for axis, name in (("x", settings.sweep_x), ("y", settings.sweep_y))[: 1 + (settings.sweep_y != "none")]:
        low, high, count = (getattr(settings, f"{axis}_{field}") for field in ("from", "to", "points"))
        if name in axes:
            raise FormError("The two parameters must be different.", f"Sweep {symbol(name)} alone", sweep_y="none")
        if name == "n" and not settings.snap:
            raise FormError("With Snap off there is no n to sweep.", "Turn Snap on", snap=True)
        if axis == "y" and settings.curves:
            axes[name] = settings.curves
            continue
        if low == high:
            usual = usual_range(settings, axis, name)
            raise FormError(f"{symbol(name)} must run between two different values.", "Take the usual range", **usual)
        if getattr(settings, f"{axis}_log"):
            if min(low, high) <= 0:
                raise FormError(
                    f"A logarithmic axis must have {symbol(name)} > 0.", "Make it linear", **{f"{axis}_log": False}
                )
            axes[name] = logarithmic_values(name, low, high, count)
        elif name in WHOLE_AXES:
            axes[name] = list(range(round(min(low, high)), round(max(low, high)) + 1))
        else:
            axes[name] = even_values(low, high, count)
    return axes


def states_in_a_point(L: int) -> int:
    """Return how many states a slow quantity solves at each point, or how many would take as long."""
    return int(2 ** max(L, 0)) if L <= MAX_QUICK_SITES else _STATES_IN_A_LONG_GAP


def _require_within_limit(settings: Settings, axes: dict[str, list[float]]) -> None:
    """Refuse too many points. A point that needs the spectrum counts for more on a longer chain."""
    size = math.prod(map(len, axes.values()))
    L = int(max(axes.get("L", [settings.L])))
    quantity = QUANTITIES[PLOTS[settings.sweep_plot].quantity]
    model = requested_model(replace(settings, snap=False, s=1, s_im=int("s_im" in axes)))  # s may be anything
    longest = quantity.longest(model)
    if longest < L:
        usual = usual_range(settings, "xy"[list(axes).index("L")], "L")
        raise FormError(f"This plot goes up to L = {longest}.", "Take the usual range", **usual)
    most = MAX_PAGE_POINTS
    if quantity.is_slow(model):
        most = min(most, MAX_PAGE_STATES // states_in_a_point(L))
    if size <= most:
        return
    where = f" at L = {L}" if most < MAX_PAGE_POINTS else ""
    message = f"That is {size:,} points. The page sweeps up to {most:,}{where}; the command line goes further."
    counts = {
        f"{axis}_points": len(values)
        for axis, (name, values) in zip("xy", axes.items(), strict=False)
        if name not in WHOLE_AXES and not (axis == "y" and settings.curves)
    }
    shrink = (most / size) ** (1 / max(len(counts), 1))
    fewer = {name: int(count * shrink) for name, count in counts.items()}
    if not fewer or min(fewer.values()) < 2:
        if settings.sets_fields:
            raise FormError(message, "Sweep one alone", sweep_y="none")
        raise FormError(message, "Plot the current", sweep_plot="current")
    raise FormError(message, f"Take {' × '.join(map(str, fewer.values()))} points", **fewer)


def quantities_for(plot: str) -> tuple[str, ...]:
    """Return what the page works out for a plot."""
    return ("sector", "leading") if plot == "sector" else (PLOTS[plot].quantity,)


def _unswept(axes: dict[str, list[float]]) -> dict[str, Any]:
    """Return stand-ins for the swept settings, whose sliders play no part. With these a field keeps its angles."""
    return {name: getattr(Settings(), name) for name in axes}


def _spin_plan(settings: Settings, axes: dict[str, list[float]], quantities: tuple[str, ...]) -> Plan:
    """Sweeping the right field sets it free."""
    free = any(name.startswith("right") for name in axes)
    if free and "n" in axes:
        raise FormError("n decides the right field, which gives way.", "Sweep one alone", sweep_y="none")
    longest = int(max(axes.get("L", [settings.L])))
    settings = replace(settings, **_unswept(axes))
    constraint = Constraint("--", min(settings.n, max(longest - 1, 0))) if settings.snap and not free else None
    return Plan(requested_chain(settings), axes, constraint, "right", quantities)


def _process_plan(settings: Settings, position: Position[Model], axes: dict[str, list[float]]) -> Plan:
    """Where the chosen surface is missing along most of the sweep, it follows the one shown, or else keeps s fixed."""
    quantities = quantities_for(settings.sweep_plot)
    is_steady = PLOTS[settings.sweep_plot].steady
    unswept = _unswept(axes)
    settings = replace(settings, **unswept)
    asked = requested(replace(settings, s=0) if settings.vary == "s" else settings)
    chosen = Constraint(settings.family, settings.n)
    if "n" in axes:
        return Plan(asked, axes, chosen, settings.vary, quantities)
    if settings.snap and axes.keys().isdisjoint([settings.vary, "s_im"]) and (not is_steady or settings.vary != "s"):
        shown = position.constraint
        for constraint in (chosen, *([shown] if shown and shown.family == chosen.family else [])):
            plan = Plan(asked, axes, constraint, settings.vary, quantities)
            if 2 * sum(plan.located(index).model is not None for index in sampled(plan.size)) > _SAMPLES:
                return plan
    free = replace(position.model, s=0) if is_steady else position.model
    return Plan(free.with_changes(unswept), axes, None, "s", quantities)


def sampled(count: int) -> list[int]:
    """Return a few places that stand for so many, from the first to the last."""
    return [round(place) for place in np.linspace(0, count - 1, _SAMPLES)]


def sweep_plan(settings: Settings, position: Position[Model]) -> Plan:
    """Return the sweep that the settings describe. Sweeping what gives way sets it free."""
    settings = with_shown_form(settings)
    axes = form_axes(settings)
    plot = settings.sweep_plot
    if len(axes) == 2 and PLOTS[plot].height is None:
        single = heat_map_quantity(settings)
        raise FormError(
            "With two parameters, a plot shows one number at each point.", f"Plot the {single}", sweep_plot=single
        )
    if "n" in axes and settings.vary in axes:
        raise FormError(f"n decides {symbol(settings.vary)}, which gives way.", "Sweep one alone", sweep_y="none")
    if "n" in axes and "s_im" in axes:
        raise FormError("On a surface, the family decides Im s.", "Sweep one alone", sweep_y="none")
    _require_within_limit(settings, axes)
    if settings.sets_fields:
        return _spin_plan(settings, axes, quantities_for(plot))
    return _process_plan(settings, position, axes)
