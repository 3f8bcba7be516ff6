"""From the settings to the model that the page shows, and the moves that a visitor can make."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dashboard.settings import LIMITS, Settings, changed
from dashboard.text import number, symbol
from physics import Constraint, Model, nearest_constraint, snap
from physics.constraints import adjustable, surface_through
from physics.model import require_open
from physics.sweeps import Plan

MAX_SNAPPED_RATE = 100
MAX_SWEEP_POINTS, MAX_SWEEP_STATES = 10_000, 300_000


@dataclass(frozen=True)
class Position:
    """A model, and the surface that it lies on, if any."""

    model: Model
    constraint: Constraint | None


def requested(settings: Settings) -> Model:
    """Return the model before snapping."""
    s = Constraint(settings.family, 0).with_phase(settings.s) if settings.snap else settings.s
    return Model(settings.L, 1, settings.q, settings.alpha, settings.beta, settings.gamma, settings.delta, s)


def locate(settings: Settings) -> Position:
    """Return the position for these settings, or raise a ValueError that says why there is none."""
    model = requested(settings)
    constraint = Constraint(settings.family, settings.n) if settings.snap else surface_through(model)
    if settings.snap and constraint is not None:
        model = snap(model, constraint, settings.vary)
        if settings.vary != "s" and (rate := getattr(model, settings.vary)) > MAX_SNAPPED_RATE:
            raise ValueError(
                f"This surface needs {symbol(settings.vary)} = {number(rate)}, "
                f"beyond the limit of {MAX_SNAPPED_RATE}. Change s or n."
            )
    require_open(model)
    return Position(model, constraint)


def rates_model(settings: Settings, position: Position | None) -> Model:
    """Return the process itself, at s = 0. It exists even where the snap fails."""
    return replace(position.model if position else requested(settings), s=0)


def sweep_plan(settings: Settings, position: Position | None, quantities: tuple[str, ...]) -> Plan:
    """Return the sweep that the settings describe. Sweeping what gives way sets it free."""
    axes = {}
    for axis in "xy":
        name, low, high, count = (
            getattr(settings, key) for key in (f"sweep_{axis}", f"{axis}_from", f"{axis}_to", f"{axis}_points")
        )
        if name in axes or (name != "none" and low == high):
            raise ValueError(
                f"Sweep two different parameters, each between two different values: {symbol(name)} is not."
            )
        if name != "none":
            axes[name] = (
                list(range(round(min(low, high)), round(max(low, high)) + 1))
                if name in ("L", "n")
                else np.linspace(low, high, count).round(12).tolist()
            )
    if len(axes) == 2 and {"spectrum", "roots"} & set(quantities):
        raise ValueError("A heat map shows one number at each point. Choose another plot, or sweep one parameter.")
    spectral = bool(set(quantities) - {"current", "density"})
    snapped = settings.snap and settings.vary not in axes and (spectral or settings.vary != "s" or "n" in axes)
    model = position.model if position and not snapped else requested(settings)
    constraint = Constraint(settings.family, settings.n) if snapped else None
    plan = Plan(model if snapped else replace(model, s=model.s.real), axes, constraint, settings.vary, quantities)
    if plan.size > MAX_SWEEP_POINTS or (
        spectral and plan.size * 2 ** max(axes.get("L", [settings.L])) > MAX_SWEEP_STATES
    ):
        raise ValueError(
            f"The page sweeps up to {MAX_SWEEP_POINTS:,} points and {MAX_SWEEP_STATES:,} states. "
            "Take fewer points or a smaller L, or use the command bethe-explorer sweep."
        )
    return plan


def allowed_values(settings: Settings) -> dict[int, float]:
    """Return, by n, the values that the parameter that gives way can take."""
    values = {}
    for n in range(settings.L):
        with suppress(ValueError):
            values[n] = getattr(locate(replace(settings, n=n)).model, settings.vary).real
    return values


def moved(settings: Settings, **changes: Any) -> Settings:
    """Return the settings after a visitor's move.

    Moving the parameter that gives way hops to the nearest surface. Changing what gives way, or freeing s,
    first takes over the snapped value so that the picture stays put.
    """
    if settings.snap and {"snap", "vary"} & set(changes):
        with suppress(ValueError):
            low, high = LIMITS[settings.vary]
            value = getattr(locate(settings).model, settings.vary).real
            settings = changed(settings, **{settings.vary: min(max(value, low), high)})
    new = changed(settings, **changes)
    if changes.get("vary", "s") != "s":
        new = replace(new, map=new.vary)
    if new.vary not in adjustable(new.family):
        new = replace(new, vary="s")
    if not new.snap or "n" in changes:
        return new
    if not settings.snap or ("s" in changes and len(changes) > 1):  # a click on the map names s and a rate
        with suppress(ValueError):
            return replace(new, n=nearest_constraint(requested(new), [new.family]).n)
    if new.vary in changes and (values := allowed_values(new)):
        return replace(new, n=min(values, key=lambda n: (abs(values[n] - changes[new.vary]), n != new.n)))
    return new
