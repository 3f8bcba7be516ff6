"""What the page says where something does not exist, with a button for the smallest change that makes it exist."""

from collections.abc import Callable, Collection
from dataclasses import replace
from html import escape
from itertools import combinations
from typing import Any

from dashboard.common.position import Position
from dashboard.common.text import cause, family_name, number, symbol
from dashboard.page.markup import command_button, move_button, warning
from dashboard.page.work.worker import CANCELLED
from dashboard.settings.course import Course
from dashboard.settings.moves import locate_process, on_chosen_surface, requested
from dashboard.settings.values import LIMITS, STEP, Settings
from physics import Constraint, Model, spin_chain
from physics.long.steady import require_one_steady_state
from physics.models.process import BOUNDARY_RATES
from physics.numerics.processes import DIED

_SMALL_RATE = 0.1  # what a remedy makes of a rate that is zero


def _remedy(settings: Settings, check: Callable[[Settings], object]) -> str:
    """Return a button for the fewest changes after which `check` raises no ValueError, if there are any."""
    options: dict[str, Any] = {"L": settings.n + 1} if settings.n >= settings.L else {}
    for name in ("q", *BOUNDARY_RATES):
        if getattr(settings, name) < STEP:
            options[name] = _SMALL_RATE
    if settings.snap and settings.vary != "s":
        options["vary"] = "s"
    for count in range(1, len(options) + 1):
        for names in combinations(options, count):
            changes = {name: options[name] for name in names}
            try:
                check(replace(settings, **changes))
            except ValueError:
                continue
            parts = [f"{symbol(name)} = {number(value)}" for name, value in changes.items() if name != "vary"]
            steps = [f"set {', '.join(parts)}"] if parts else []
            if "vary" in changes:
                steps.append("let s give way")
            label = " and ".join(steps)
            return move_button(label[0].upper() + label[1:], **changes)
    return ""


def detour(settings: Settings, position: Position[Model]) -> str:
    """Return, as HTML, why the page does not show the chosen surface and what it shows instead."""
    if settings.sets_fields or position.constraint == Constraint(settings.family, settings.n):
        return ""
    if not settings.snap:
        return _other_family(settings, position.constraint)
    try:
        on_chosen_surface(settings)
        return ""
    except ValueError as error:
        reason = cause(str(error))
    shown = position.constraint
    s = number(settings.s)
    if shown is None:
        instead = f"s = {s}, off the surfaces,"
    elif shown.family == settings.family:
        instead = f"n = {shown.n}"
    else:
        instead = f"s = {s}, on a surface of family {family_name(shown.family)},"
    return f"<span>{escape(reason)} Showing {instead} until it returns.</span> {_remedy(settings, on_chosen_surface)}"


def _other_family(settings: Settings, shown: Constraint | None) -> str:
    if shown is None or shown.family == settings.family:
        return ""
    name = family_name(shown.family)
    choose = move_button(f"Choose {name}", family=shown.family)
    return f"<span>This point happens to lie on a surface of family {name}, whose sectors are shown.</span> {choose}"


def twin(settings: Settings, process: Model) -> str:
    """Return, as HTML, what the spin chain of the rates has to do with their particles, or why there is none."""
    try:
        constant = number(spin_chain(process).constant, 6)
    except ValueError as error:
        remedy = move_button(f"Set q = {_SMALL_RATE}", q=_SMALL_RATE) if settings.q < STEP else ""
        return f"<span>{escape(cause(str(error)))} Showing the particles until it returns.</span> {remedy}"
    back = move_button("Back to the particles", system="particles")
    return (
        f"<span>The spin chain of these rates: E<sub>spins</sub> = −E<sub>particles</sub> − {constant}.</span> {back}"
    )


def unasked(before: Settings, after: Settings, asked: Collection[str]) -> str:
    """Return, as HTML, a note on a change to the way of snapping that a visitor did not ask for by name."""
    if after.snap != before.snap and "snap" not in asked:
        state, reason = ("on", "lies on a surface") if after.snap else ("off", "is not held on a surface")
        return f"<span>Snap is now {state}, since this sweep {reason}.</span>"
    if after.snap and after.vary != before.vary and "vary" not in asked:
        return f"<span>Now {symbol(after.vary)} gives way to the constraint, in place of {symbol(before.vary)}.</span>"
    return ""


def lesson_ended(before: Settings, course: Course) -> str:
    """Return, as HTML, that a jump has ended a lesson, with the way back."""
    stop = course.stop_of(before)._replace(guess=0)
    place = course.lessons[stop.lesson].place_of(stop.step) + 1
    back = command_button(f"Back to its step {place}", stop.command)
    return f"<span>You have left the lesson.</span> {back}"


def failure(reason: str, settings: Settings, check: Callable[[Model], object] | None = None) -> str:
    """Return, as HTML, why there is no result. `check` raises the library's ValueError for a model that has none."""
    if check is not None:
        try:
            check(locate_process(settings).model)
        except ValueError:
            return f"<span>{escape(cause(reason))}</span> {_remedy(settings, lambda new: check(requested(new)))}"
    return (
        f"{reason_alone(reason)} {command_button('Try again', 'retry')}"
        if reason in (CANCELLED, DIED)
        else reason_alone(reason)
    )


def reason_alone(reason: str) -> str:
    """Return a failure as HTML. To cancel is no fault, and does not look like one."""
    return f"<span>{reason}</span>" if reason == CANCELLED else warning(cause(reason))


def long_chain_failure(reason: str, settings: Settings) -> str:
    """Return, as HTML, why a long chain has no result."""
    return failure(reason, settings, lambda model: require_one_steady_state(replace(model, L=int(LIMITS["chain"][1]))))
