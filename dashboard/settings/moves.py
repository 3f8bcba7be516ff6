"""From the settings to the model that the page shows, and the moves that a visitor can make."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dashboard.common.position import AnyPosition, Position
from dashboard.common.text import number, symbol
from dashboard.settings.sweep_form import FORM, with_shown_form
from dashboard.settings.tabs import LENGTHS
from dashboard.settings.values import LIMITS, MAX_SNAPPED, SPIN_NUMBERS, Settings, changed, checked
from physics import XXZ, Constraint, Model, nearest_constraint, snap, spin_chain
from physics.models.branches import conserves_spin, lies_on, surfaces_through
from physics.models.chain import POLAR, SIDES, Field, angles_of, field_from_angles
from physics.models.constraints import ON_SURFACE, adjustable, distance, snap_process, surface_through
from physics.models.matrices import MAX_FIELD
from physics.models.process import BOUNDARY_RATES
from physics.models.route import Route

_DIGITS = 13  # of a field's strength: what is left of a typed one after its way through x, y and z


def requested(settings: Settings) -> Model:
    """Return the model before snapping."""
    s = complex(settings.s, 0 if settings.shows_driven else settings.s_im)
    if settings.snap:
        s = Constraint(settings.family, 0).with_phase(settings.s)
    rates = {name: getattr(settings, name) for name in ("q", *BOUNDARY_RATES)}
    return Model(settings.L, p=1, s=s, **rates)


def on_chosen_surface(settings: Settings) -> Position[Model]:
    """Return the position on the surface that the settings name, or raise a ValueError that says why there is none."""
    if settings.n >= settings.L:
        raise ValueError(f"The surface n = {settings.n} needs at least {settings.n + 1} sites.")
    return _on_surface(requested(settings), Constraint(settings.family, settings.n), settings.vary)


def _on_surface(asked: Model, constraint: Constraint, vary: str) -> Position[Model]:
    model = snap_process(asked, constraint, vary)
    value = getattr(model, vary).real
    if abs(value) > (MAX_FIELD if vary == "s" else MAX_SNAPPED):
        raise ValueError(f"The surface n = {constraint.n} needs {symbol(vary)} = {number(value)}, out of reach.")
    return Position(model, constraint)


def surfaces(settings: Settings) -> dict[int, Position[Model]]:
    """Return, by n, the positions on those surfaces of the family that exist."""
    asked = requested(settings)
    found = {}
    for n in range(settings.L):
        with suppress(ValueError):
            found[n] = _on_surface(asked, Constraint(settings.family, n), settings.vary)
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
    with suppress(ValueError):
        chosen = Constraint(settings.family, settings.n)
        if distance(model, chosen) <= ON_SURFACE:
            return Position(model, chosen)
    return Position(model, surface_through(model, (settings.family,)) or surface_through(model))


def requested_chain(settings: Settings) -> XXZ:
    """Return the spin chain before snapping."""
    left, right = (field_from_angles(*(getattr(settings, f"{side}_{part}") for part in POLAR)) for side in SIDES)
    return XXZ(settings.L, int(settings.J), settings.anisotropy, left, right)


def requested_model(settings: Settings) -> Model | XXZ:
    """Return what the sliders set, before snapping."""
    return requested_chain(settings) if settings.sets_fields else requested(settings)


def _locate_chain(settings: Settings) -> Position[XXZ]:
    """A free chain may happen to lie on surfaces. One with fields along z lies on all, and is shown by its Sᶻ."""
    chain = requested_chain(settings)
    n = min(settings.n, settings.L - 1)
    if settings.snaps:
        return Position(snap(chain, Constraint("--", n)), Constraint("--", n))
    through = () if conserves_spin(chain) else surfaces_through(chain)
    if not through:
        return Position(chain, None)
    return Position(chain, Constraint("--", n if n in through else max(through)))


def locate(settings: Settings) -> AnyPosition:
    """Return the position of the process or the spin chain. Where a process has no twin, it is shown itself."""
    if settings.sets_fields:
        return _locate_chain(settings)
    process = locate_process(settings)
    if settings.system == "particles":
        return process
    try:
        twin = spin_chain(process.model).xxz
    except ValueError:
        return process
    return Position(twin, process.constraint if process.constraint and lies_on(twin, process.constraint) else None)


def long_surface(settings: Settings, process: Model) -> tuple[Model, Constraint]:
    """Return the long chain, and the surface on which the chosen sector has the chosen number of roots."""
    L = settings.excited_sites
    roots = int(settings.excited_roots)
    return replace(process, L=L), Constraint(
        settings.family, roots if settings.excited_sector == "coordinate" else L - 1 - roots
    )


def route_between(
    before: Settings, after: Settings, surfaces: tuple[Constraint | None, Constraint | None]
) -> Route | None:
    """Return the line along which the sliders have moved, with the `surfaces` that its two ends lie on.

    After any other change it is None, and the solver takes the straight line between the two models.
    """
    first_surface, last_surface = surfaces
    choices = ("system", "J", "snaps", "family", "vary", "s_im")
    if after.system == "twin" or any(getattr(before, name) != getattr(after, name) for name in choices):
        return None
    if after.snaps and (first_surface is None or first_surface != last_surface):
        return None
    constraint = last_surface if after.snaps else None
    if not after.sets_fields:
        return replace(Route.between(requested(before), requested(after), constraint), adjust=after.vary)
    first, last = ({name: getattr(settings, name) for name in SPIN_NUMBERS} for settings in (before, after))
    return Route.through(requested_chain(after), first, last, constraint)


def _polar_settings(side: str, field: Field, unit: float) -> dict[str, float]:
    """Return a field's strength, and those of its angles that play a part."""
    strength, theta, phi = angles_of(field)
    values = {f"{side}_strength": float(f"{strength / unit:.{_DIGITS}g}")}
    if strength:
        values[f"{side}_theta"] = theta
    if strength and theta not in (0, 180):
        values[f"{side}_phi"] = phi
    return values


def settings_of(position: AnyPosition, vary: str) -> dict[str, Any]:
    """Return the settings that show a position in units of p or |J|, or raise a ValueError if none do."""
    model, constraint = position.model, position.constraint
    if isinstance(model, XXZ):
        if not model.has_real_levels:
            raise ValueError("its fields are complex.")
        numbers = {"anisotropy": model.anisotropy}
        for side in SIDES:
            numbers |= _polar_settings(side, getattr(model, side), model.unit)
        choices: dict[str, Any] = {"system": "spins", "J": "1" if model.J > 0 else "-1"}
    else:
        numbers = {name: getattr(model, name) / model.p for name in ("q", *BOUNDARY_RATES)} | {"s": model.s.real}
        choices = {"system": "particles"}
        if constraint is None:
            numbers["s_im"] = math.remainder(model.s.imag, math.tau)
        else:
            choices |= {"family": constraint.family, "vary": vary}
            del numbers[vary]  # what gives way finds its own value
    numbers |= {"L": model.L} | ({"n": constraint.n} if constraint else {})
    return choices | {"snap": constraint is not None} | {name: checked(name, value) for name, value in numbers.items()}


def released(settings: Settings) -> Settings:
    """Return the settings with the value that the snapped parameter has, so that freeing it moves nothing."""
    if not settings.snaps:
        return settings
    if settings.sets_fields:
        right = _locate_chain(settings).model.right
        return replace(settings, **_polar_settings("right", right, 1))  # type: ignore[arg-type]
    model = locate_process(settings).model
    return replace(settings, **{settings.vary: getattr(model, settings.vary).real}, s_im=model.s.imag)


def moved(settings: Settings, **changes: Any) -> Settings:
    """Return the settings after a visitor's move.

    Moving the parameter that gives way hops to the nearest surface. When a parameter stops giving way, it keeps the
    value that it had, so that the picture stays put.
    """
    changes = _implied(settings, changes) | changes
    if not set(FORM).isdisjoint(changes):
        settings = with_shown_form(settings)
    if changes.get("snap") is False or "vary" in changes:
        settings = released(settings)
    new = changed(settings, **changes)
    if not new.snap or "n" in changes:
        return new
    lies_on_already = None if settings.snap else locate(replace(new, snap=False, s_im=settings.s_im)).constraint
    if lies_on_already and (new.sets_fields or lies_on_already.family == new.family):
        return replace(new, n=lies_on_already.n)
    return new if new.sets_fields else _hopped(new, changes, was_free=not settings.snap)


def _implied(settings: Settings, changes: dict[str, Any]) -> dict[str, Any]:
    """Return the further changes without which some would show nothing, or make no sense."""
    implied: dict[str, Any] = {}
    if "tab" in changes:
        implied["welcome"] = False
    if "state" in changes and settings.vector == "steady":
        is_steady = changes["state"] == 1 and not locate_process(settings).model.s
        implied["vector"] = "steady" if is_steady else "right"
    vary = changes.get("vary", settings.vary)
    if "family" in changes and vary not in adjustable(changes["family"]):
        implied["vary"] = "s"
    elif "vary" in changes and vary != "s":
        implied["map"] = vary
    return implied


def _hopped(new: Settings, changes: dict[str, Any], *, was_free: bool) -> Settings:
    """Return the settings with the n of the surface that a move has come nearest to."""
    if was_free or ("s" in changes and len(changes) > 1):  # a click on the map names s and a rate
        with suppress(ValueError):
            return replace(new, n=nearest_constraint(requested(new), [new.family]).n)
    if new.vary in changes and (values := allowed_values(new)):
        n = min(values, key=lambda n: (abs(values[n] - changes[new.vary]), n != new.n))
        return replace(new, n=n)
    return new


def at_preset(values: dict[str, Any], tab: str) -> Settings:
    """Return a preset's settings in a tab. An L of its own holds in every tab whose slider reaches it."""
    settings = changed(Settings(), **{"tab": tab} | values)
    if "L" not in values:
        return settings
    lengths = {name: settings.L for name in LENGTHS if LIMITS[name][0] <= settings.L <= LIMITS[name][1]}
    return changed(settings, **lengths, tab=settings.tab if settings.length in lengths else "explore")
