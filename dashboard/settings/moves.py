"""From the settings to the model that the page shows, and the moves that a visitor can make."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dashboard.common.position import AnyPosition, Position
from dashboard.common.text import number, symbol
from dashboard.settings.tabs import LENGTHS
from dashboard.settings.values import FIELDS, LIMITS, Settings, changed, checked
from physics import XXZ, Constraint, Model, nearest_constraint, snap, spin_chain
from physics.models.branches import lies_on
from physics.models.chain import POLAR, SIDES, angles_of, field_from_angles
from physics.models.constraints import adjustable, surface_through
from physics.models.matrices import MAX_FIELD
from physics.models.process import BOUNDARY_RATES

MAX_SNAPPED_RATE = 100


def requested(settings: Settings) -> Model:
    """Return the model before snapping."""
    s = Constraint(settings.family, 0).with_phase(settings.s) if settings.snap else settings.s
    rates = {name: getattr(settings, name) for name in ("q", *BOUNDARY_RATES)}
    return Model(settings.L, p=1, s=s, **rates)


def on_chosen_surface(settings: Settings) -> Position[Model]:
    """Return the position on the surface that the settings name, or raise a ValueError that says why there is none."""
    if settings.n >= settings.L:
        raise ValueError(f"The surface n = {settings.n} needs at least {settings.n + 1} sites.")
    constraint = Constraint(settings.family, settings.n)
    model = snap(requested(settings), constraint, settings.vary)
    value = getattr(model, settings.vary).real
    limit = MAX_FIELD if settings.vary == "s" else MAX_SNAPPED_RATE
    if abs(value) > limit:
        raise ValueError(f"The surface n = {settings.n} needs {symbol(settings.vary)} = {number(value)}, out of reach.")
    return Position(model, constraint)


def surfaces(settings: Settings) -> dict[int, Position[Model]]:
    """Return, by n, the positions on those surfaces of the family that exist."""
    found = {}
    for n in range(settings.L):
        with suppress(ValueError):
            found[n] = on_chosen_surface(replace(settings, n=n))
    return found


def allowed_values(settings: Settings) -> dict[int, float]:
    """Return, by n, the values that the parameter that gives way can take."""
    return {n: getattr(position.model, settings.vary).real for n, position in surfaces(settings).items()}


def locate_process(settings: Settings) -> Position[Model]:
    """Return the position on the chosen surface, or on the family's nearest one, or else at the requested s."""
    if settings.snaps:
        with suppress(ValueError):
            return on_chosen_surface(settings)
        if others := surfaces(settings):
            return others[min(others, key=lambda n: abs(n - settings.n))]
    model = requested(replace(settings, snap=False))
    return Position(model, surface_through(model))


def requested_chain(settings: Settings) -> XXZ:
    """Return the spin chain before snapping."""
    left, right = (field_from_angles(*(getattr(settings, f"{side}_{part}") for part in POLAR)) for side in SIDES)
    return XXZ(settings.L, int(settings.J), settings.anisotropy, left, right)


def requested_model(settings: Settings) -> Model | XXZ:
    """Return what the sliders set, before snapping."""
    return requested_chain(settings) if settings.sets_fields else requested(settings)


def locate(settings: Settings) -> AnyPosition:
    """Return the position of the process or the spin chain. Where a process has no twin, it is shown itself."""
    if settings.sets_fields:
        chain = requested_chain(settings)
        constraint = Constraint("--", min(settings.n, settings.L - 1))
        return Position(snap(chain, constraint), constraint) if settings.snaps else Position(chain, None)
    process = locate_process(settings)
    if settings.system == "particles" or settings.q == 0:
        return process
    twin = spin_chain(process.model).xxz
    return Position(twin, process.constraint if process.constraint and lies_on(twin, process.constraint) else None)


def settings_of(position: AnyPosition, vary: str) -> dict[str, Any]:
    """Return the settings that show a position in units of p or |J|, or raise a ValueError if none do."""
    model, constraint = position.model, position.constraint
    if isinstance(model, XXZ):
        if not model.has_real_levels:
            raise ValueError("its fields are complex.")
        polar = [
            (strength / abs(model.J), theta, phi) for strength, theta, phi in map(angles_of, (model.left, model.right))
        ]
        numbers = {"anisotropy": model.anisotropy, **dict(zip(FIELDS, (*polar[0], *polar[1]), strict=True))}
        choices: dict[str, Any] = {"system": "spins", "J": "1" if model.J > 0 else "-1"}
    else:
        if model.s.imag and constraint is None:
            raise ValueError("its s is complex.")
        numbers = {name: getattr(model, name) / model.p for name in ("q", *BOUNDARY_RATES)} | {"s": model.s.real}
        choices = {"system": "particles"} | ({"family": constraint.family, "vary": vary} if constraint else {})
        if constraint is not None:  # what gives way finds its own value, which may be beyond its slider
            del numbers[vary]
    numbers |= {"L": model.L} | ({"n": constraint.n} if constraint else {})
    return choices | {"snap": constraint is not None} | {name: checked(name, value) for name, value in numbers.items()}


def moved(settings: Settings, **changes: Any) -> Settings:
    """Return the settings after a visitor's move.

    Moving the parameter that gives way hops to the nearest surface. Changing what gives way, or freeing s,
    first takes over the snapped value so that the picture stays put.
    """
    if "spins" in (settings.system, changes.get("system")):
        return _moved_among_spins(settings, changes)
    if settings.snap and {"snap", "vary"} & set(changes):
        low, high = LIMITS[settings.vary]
        value = getattr(locate_process(settings).model, settings.vary).real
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


def _moved_among_spins(settings: Settings, changes: dict[str, Any]) -> Settings:
    """Turning Snap off takes over the snapped field."""
    shown = locate(settings).model
    if settings.snap and changes.get("snap") is False and isinstance(shown, XXZ):
        strength, theta, phi = angles_of(shown.right)
        strength = min(strength, LIMITS["right_strength"][1])
        settings = replace(settings, right_strength=strength, right_theta=theta, right_phi=phi)
    return changed(settings, **changes)


def at_preset(values: dict[str, Any], tab: str) -> Settings:
    """Return a preset's settings in a tab. An L of its own holds in every tab whose slider reaches it."""
    settings = changed(Settings(), **{"tab": tab} | values)
    if "L" not in values:
        return settings
    lengths = {name: settings.L for name in LENGTHS if LIMITS[name][0] <= settings.L <= LIMITS[name][1]}
    return changed(settings, **lengths, tab=settings.tab if settings.length in lengths else "explore")
