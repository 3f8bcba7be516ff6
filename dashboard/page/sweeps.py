"""From the sweep form to a plan, within the page's limit, and that plan running in the background."""

import math
import threading
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.drawings.sweeps import PLOTS
from dashboard.page import worker
from dashboard.position import Position, requested, requested_chain, settings_of
from dashboard.settings import AXES, FIELDS, LIMITS, SPIN_AXES, STEADY_PLOTS, Settings, changed, checked
from dashboard.text import symbol
from physics import Constraint, Model
from physics.sweeps import Plan, Row, Sweep, logarithmic_values
from physics.toolkit import BOUNDARY_RATES, MAX_LEADING_SITES, MAX_QUICK_SITES, surface_points

MAX_POINTS, MAX_STATES = 10_000, 300_000
FORM = (
    "sweep_x",
    "sweep_y",
    "sweep_plot",
    *(f"{axis}_{field}" for axis in "xy" for field in ("from", "to", "points")),
    "x_log",
    "y_log",
)

_USUAL_RANGES = {"s": (-6.0, 2.0), "q": (0.05, 0.95), "anisotropy": (-2.0, 2.0)}
_SWEPT = (*AXES, *SPIN_AXES, "family", "system", "J")  # the settings that a sweep depends on
_LONGEST = LIMITS["L"][1]
_SAMPLES = 9  # points that are tried to see whether a surface exists along most of a sweep


class FormError(ValueError):
    """The form describes no sweep. The button `label` would make the `changes` that mend it."""

    def __init__(self, message: str, label: str, **changes: Any) -> None:
        super().__init__(message)
        self.label, self.changes = label, changes


def axes_of(settings: Settings) -> tuple[str, ...]:
    """Return the parameters that the system can be swept along."""
    return SPIN_AXES if settings.system == "spins" else AXES


def heat_map_quantity(settings: Settings) -> str:
    """Return what a heat map shows unless another number is chosen."""
    return "gap" if settings.system == "spins" else "current"


def usual_range(settings: Settings, axis: str, name: str) -> dict[str, float]:
    """Return the settings of a range over which a parameter can be swept."""
    low, high = _USUAL_RANGES.get(name, LIMITS[name] if name in FIELDS else (0.05, 2.0))
    if name == "n":
        low, high = 0, max(settings.L - 1, 1)
    if name == "L":  # the surface n exists from L = n + 1 on
        low = min(settings.n + 1 if settings.snap else 1, _LONGEST - 1)
        high = min(max(low + 2, 8), _LONGEST)
    return {f"{axis}_from": float(low), f"{axis}_to": float(high)}


def _axes(settings: Settings) -> dict[str, list[float]]:
    axes: dict[str, list[float]] = {}
    for axis, name in (("x", settings.sweep_x), ("y", settings.sweep_y))[: 1 + (settings.sweep_y != "none")]:
        low, high, count = (getattr(settings, f"{axis}_{field}") for field in ("from", "to", "points"))
        if name not in axes_of(settings):
            other = axes_of(settings)[0]
            changes = {f"sweep_{axis}": other, **usual_range(settings, axis, other)}
            raise FormError(f"The {settings.system} have no {symbol(name)}.", f"Sweep {symbol(other)}", **changes)
        if name in axes:
            raise FormError("The two parameters must be different.", f"Sweep {symbol(name)} alone", sweep_y="none")
        if name == "n" and not settings.snap:
            raise FormError("With Snap off there is no n to sweep.", "Turn Snap on", snap=True)
        if low == high:
            usual = usual_range(settings, axis, name)
            raise FormError(f"{symbol(name)} must run between two different values.", "Take the usual range", **usual)
        if getattr(settings, f"{axis}_log"):
            if min(low, high) <= 0:
                raise FormError(
                    f"A logarithmic axis must have {symbol(name)} > 0.", "Make it linear", **{f"{axis}_log": False}
                )
            axes[name] = logarithmic_values(name, low, high, count)
        elif name in ("L", "n"):
            axes[name] = list(range(round(min(low, high)), round(max(low, high)) + 1))
        else:
            axes[name] = np.linspace(low, high, count).round(12).tolist()
    return axes


def _require_within_limit(settings: Settings, axes: dict[str, list[float]]) -> None:
    """Refuse too many points. A point that needs the spectrum counts for more on a longer chain."""
    size, L = math.prod(map(len, axes.values())), int(max(axes.get("L", [settings.L])))
    alone = settings.sweep_plot == "leading" and settings.system != "spins"  # it needs no other state
    spectral, longest = settings.sweep_plot not in STEADY_PLOTS and not alone, MAX_QUICK_SITES
    if (spectral or alone) and (longest := MAX_LEADING_SITES if alone else longest) < L:
        usual = usual_range(settings, "xy"[list(axes).index("L")], "L")
        raise FormError(f"This plot goes up to L = {longest}.", "Take the usual range", **usual)
    most = min(MAX_POINTS, MAX_STATES // 2 ** max(L, 0)) if spectral else MAX_POINTS
    if size <= most:
        return
    where = f" at L = {L}" * (most < MAX_POINTS)
    message = f"That is {size:,} points. The page sweeps up to {most:,}{where}; the command line goes further."
    counts = {
        f"{axis}_points": len(values)
        for axis, (name, values) in zip("xy", axes.items(), strict=False)
        if name not in ("L", "n")
    }
    shrink = (most / size) ** (1 / max(len(counts), 1))
    fewer = {name: int(count * shrink) for name, count in counts.items()}
    if not fewer or min(fewer.values()) < 2:
        if settings.system == "spins":
            raise FormError(message, "Sweep one alone", sweep_y="none")
        raise FormError(message, "Plot the current", sweep_plot="current")
    raise FormError(message, f"Take {' × '.join(map(str, fewer.values()))} points", **fewer)


def _spin_plan(settings: Settings, axes: dict[str, list[float]], quantities: tuple[str, ...]) -> Plan:
    """Sweeping the right field sets it free."""
    if settings.sweep_plot in STEADY_PLOTS:
        raise FormError("A spin chain has no steady state.", "Plot the gap", sweep_plot="gap")
    free = any(name.startswith("right") for name in axes)
    if free and "n" in axes:
        raise FormError("n decides the right field, which gives way.", "Sweep one alone", sweep_y="none")
    # A field that is zero, or along z, would forget the angles that are not swept.
    standing = {
        name: 1.0 if name.endswith("strength") else 90.0 for name in axes if name.endswith(("strength", "theta"))
    }
    constraint = Constraint("--", min(settings.n, settings.L - 1)) if settings.snap and not free else None
    return Plan(requested_chain(replace(settings, **standing)), axes, constraint, "right", quantities)  # type: ignore[arg-type]


def sweep_plan(settings: Settings, position: Position[Model]) -> Plan:
    """Return the sweep that the settings describe. Sweeping what gives way sets it free.

    Where the chosen surface is missing along most of the sweep, it follows the one shown, or else keeps s fixed.
    """
    axes, plot = _axes(settings), settings.sweep_plot
    if len(axes) == 2 and plot in ("flow", "roots"):
        single = heat_map_quantity(settings)
        raise FormError("A heat map shows one number at each point.", f"Plot the {single}", sweep_plot=single)
    if "n" in axes and settings.vary in axes:
        raise FormError(f"n decides {symbol(settings.vary)}, which gives way.", "Sweep one alone", sweep_y="none")
    _require_within_limit(settings, axes)
    quantities = (PLOTS[plot][0], *["leading"] * (plot == "sector"))
    if settings.system == "spins":
        return _spin_plan(settings, axes, quantities)
    chosen = Constraint(settings.family, settings.n)
    if "n" in axes:
        return Plan(requested(settings), axes, chosen, settings.vary, quantities)
    if settings.snap and settings.vary not in axes and (plot not in STEADY_PLOTS or settings.vary != "s"):
        shown = position.constraint
        for constraint in (chosen, *([shown] if shown and shown.family == chosen.family else [])):
            plan = Plan(requested(settings), axes, constraint, settings.vary, quantities)
            samples = np.linspace(0, plan.size - 1, _SAMPLES).round().astype(int).tolist()
            if 2 * sum(plan.located(index).model is not None for index in samples) > _SAMPLES:
                return plan
    return Plan(replace(position.model, s=position.model.s.real), axes, None, settings.vary, quantities)


def _constraint_marks(plan: Plan, family: str) -> Plan | None:
    """Return the sweep over a family's surfaces that belongs on a free curve E(s), if this is one."""
    if list(plan.axes) != ["s"] or plan.constraint is not None or "leading" not in plan.quantities:
        return None
    if not isinstance(plan.model, Model):
        return None
    low, high = min(plan.axes["s"]), max(plan.axes["s"])
    within = [n for n, s in surface_points(plan.model, family).items() if low <= s <= high]
    return Plan(plan.model, {"n": within}, Constraint(family, 0), "s", ("leading", "sector")) if within else None


def _on_a_long_chain(model: Model) -> dict[str, Any]:
    """Return the settings for a chain that is too long for the slider: its rates, and its length under Long chains."""
    short = settings_of(Position(replace(model, L=1), None), "s")
    return {name: value for name, value in short.items() if name != "L"} | {"chain": model.L}


class Run:
    """One sweep, computed by a thread that only waits on the shared workers."""

    def __init__(self, plan: Plan, settings: Settings) -> None:
        self.plan, self.plot, self.rows, self.marks = plan, settings.sweep_plot, list[Row](), list[Row]()
        # The settings that, with a point's values, put the sliders on that point.
        self.origin: dict[str, Any] = {name: getattr(settings, name) for name in (*_SWEPT, "vary")}
        self.origin["snap"] = settings.snap and settings.vary not in plan.axes
        if plan.constraint is None and self.plot not in STEADY_PLOTS:
            self.origin["snap"] = False
        if not self.origin["snap"] and isinstance(plan.model, Model):
            self.origin |= {"s": plan.model.s.real} | {name: getattr(plan.model, name) for name in BOUNDARY_RATES}
        self._settings = settings
        self.failure, self.cancelled, self._lease = "", False, worker.Lease(worker.SWEEPS)
        self._plans = [(plan, self.rows), (_constraint_marks(plan, settings.family), self.marks)]
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def outdated(self, now: Settings) -> bool:
        """Return whether the form, or a parameter that is not swept, has changed since the start."""
        start = changed(self._settings, **self.origin)
        names = {*_SWEPT, *FORM} - set(self.plan.axes)
        if start.snap and start.vary == "s":
            names.discard("s")
        if self.plan.constraint is None:
            names.discard("n")
        return all(any(getattr(now, name) != getattr(then, name) for name in names) for then in (start, self._settings))

    def settings_at(self, row: Row) -> dict[str, Any]:
        """Return the changes that put the sliders on a point, or raise a ValueError if they do not reach it."""
        if isinstance(row.model, Model) and row.model.L > _LONGEST:
            return _on_a_long_chain(row.model)
        return self.origin | {name: checked(name, round(value, 12)) for name, value in row.point.items()}

    def cancel(self) -> None:
        self.cancelled = True
        self._lease.shutdown()

    def _work(self) -> None:
        try:
            for plan, rows in self._plans:
                for row in plan.rows(self._lease, queued=2 * worker.SWEEPS.workers) if plan else ():
                    rows.append(row)
        except CancelledError:
            pass
        except RuntimeError as error:
            self.failure = str(error)


class Opened:
    """A sweep from a file. It stands where a Run would, finished."""

    running = cancelled = False
    failure = ""

    def __init__(self, name: str, rows: Sweep, plot: str) -> None:
        self.name, self.plan, self.rows, self.plot, self.marks = name, rows.plan, rows, plot, list[Row]()

    def outdated(self, now: Settings) -> bool:
        return False

    def cancel(self) -> None:
        pass

    def settings_at(self, row: Row) -> dict[str, Any]:
        if row.model is None:
            raise ValueError(row.error)
        if isinstance(row.model, Model) and row.model.L > _LONGEST:
            return _on_a_long_chain(row.model)
        return settings_of(Position(row.model, row.constraint), self.plan.adjust)
