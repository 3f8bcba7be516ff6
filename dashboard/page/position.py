"""From the settings to the model that the page shows, and the moves that a visitor can make."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from dashboard.settings import LIMITS, Settings, changed
from dashboard.text import number, symbol
from physics import Constraint, Model, nearest_constraint, snap
from physics.toolkit import MAX_FIELD, adjustable, surface_through

MAX_SNAPPED_RATE = 100


@dataclass(frozen=True)
class Position:
    """A model, and the surface that it lies on, if any."""

    model: Model
    constraint: Constraint | None

    @property
    def process(self) -> Model:
        """The process itself, at s = 0."""
        return replace(self.model, s=0)


def requested(settings: Settings) -> Model:
    """Return the model before snapping."""
    s = Constraint(settings.family, 0).with_phase(settings.s) if settings.snap else settings.s
    return Model(settings.L, 1, settings.q, settings.alpha, settings.beta, settings.gamma, settings.delta, s)


def on_chosen_surface(settings: Settings) -> Position:
    """Return the position on the surface that the settings name, or raise a ValueError that says why there is none."""
    if settings.n >= settings.L:
        raise ValueError(f"The surface n = {settings.n} needs at least {settings.n + 1} sites.")
    constraint = Constraint(settings.family, settings.n)
    model = snap(requested(settings), constraint, settings.vary)
    value, limit = getattr(model, settings.vary).real, MAX_FIELD if settings.vary == "s" else MAX_SNAPPED_RATE
    if abs(value) > limit:
        raise ValueError(f"The surface n = {settings.n} needs {symbol(settings.vary)} = {number(value)}, out of reach.")
    return Position(model, constraint)


def surfaces(settings: Settings) -> dict[int, Position]:
    """Return, by n, the positions on those surfaces of the family that exist."""
    found = {}
    for n in range(settings.L):
        with suppress(ValueError):
            found[n] = on_chosen_surface(replace(settings, n=n))
    return found


def allowed_values(settings: Settings) -> dict[int, float]:
    """Return, by n, the values that the parameter that gives way can take."""
    return {n: getattr(position.model, settings.vary).real for n, position in surfaces(settings).items()}


def locate(settings: Settings) -> Position:
    """Return the position on the chosen surface, or on the family's nearest one, or else at the requested s."""
    if settings.snap:
        with suppress(ValueError):
            return on_chosen_surface(settings)
        if others := surfaces(settings):
            return others[min(others, key=lambda n: abs(n - settings.n))]
    model = requested(replace(settings, snap=False))
    return Position(model, surface_through(model))


def moved(settings: Settings, **changes: Any) -> Settings:
    """Return the settings after a visitor's move.

    Moving the parameter that gives way hops to the nearest surface. Changing what gives way, or freeing s,
    first takes over the snapped value so that the picture stays put.
    """
    if settings.snap and {"snap", "vary"} & set(changes):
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
        n = min(values, key=lambda n: (abs(values[n] - changes[new.vary]), n != new.n))
        return replace(new, n=n)
    return new
