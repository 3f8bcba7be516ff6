"""A sweep that runs in the background, or one that was opened from a file."""

import threading
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any

from dashboard.common.position import Position
from dashboard.drawings.sweep_plots import PLOTS
from dashboard.page.tabs.sweep.planning import FORM, LONGEST
from dashboard.page.work import worker
from dashboard.settings.moves import settings_of
from dashboard.settings.values import AXES, SPIN_AXES, Settings, changed, checked
from physics import Constraint, Model
from physics.models.constraints import surface_points
from physics.models.process import BOUNDARY_RATES
from physics.sweeps.plan import Plan
from physics.sweeps.result import Sweep
from physics.sweeps.rows import Row

_SWEPT = (*AXES, *SPIN_AXES, "family", "system", "J")  # the settings that a sweep depends on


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
    """One sweep, computed by a thread that only waits on the shared workers.

    One that is `unasked` is there so that the tab is not bare. If it is a `sample`, it is not the form's.
    """

    def __init__(self, plan: Plan, settings: Settings, *, unasked: bool = False, sample: bool = False) -> None:
        self.plan = plan
        self.unasked = unasked
        self.sample = sample
        self.plot = settings.sweep_plot
        self.rows = list[Row]()
        self.marks = list[Row]()
        # The settings that, with a point's values, put the sliders on that point.
        self.origin: dict[str, Any] = {name: getattr(settings, name) for name in (*_SWEPT, "vary")}
        self.origin["snap"] = settings.snap and settings.vary not in plan.axes
        if plan.constraint is None and not PLOTS[self.plot].steady:
            self.origin["snap"] = False
        if not self.origin["snap"] and isinstance(plan.model, Model):
            self.origin |= {"s": plan.model.s.real} | {name: getattr(plan.model, name) for name in BOUNDARY_RATES}
        self._settings = settings
        self.failure = ""
        self.cancelled = False
        self._lease = worker.Lease(worker.SWEEPS)
        self._plans = [(plan, self.rows), (_constraint_marks(plan, settings.family), self.marks)]
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def outdated(self, now: Settings) -> bool:
        """Return whether the form, or a parameter that is not swept, has changed since the start."""
        if self.sample:
            return False
        start = changed(self._settings, **self.origin)
        names = {*_SWEPT, *FORM} - set(self.plan.axes)
        if start.snap and start.vary == "s":
            names.discard("s")
        if self.plan.constraint is None:
            names.discard("n")
        return all(any(getattr(now, name) != getattr(then, name) for name in names) for then in (start, self._settings))

    def settings_at(self, row: Row) -> dict[str, Any]:
        """Return the changes that put the sliders on a point, or raise a ValueError if they do not reach it."""
        if isinstance(row.model, Model) and row.model.L > LONGEST:
            return _on_a_long_chain(row.model)
        return self.origin | {name: checked(name, round(value, 12)) for name, value in row.point.items()}

    def cancel(self) -> None:
        self.cancelled = True
        self._lease.shutdown()

    def _work(self) -> None:
        """An unasked sweep takes turns with the sliders, since the sweeps' own workers take seconds to start."""
        executor, queued = (worker.QUICK, 1) if self.unasked else (self._lease, 2 * worker.SWEEPS.workers)
        try:
            for plan, rows in self._plans:
                for row in plan.rows(executor, queued=queued) if plan else ():
                    rows.append(row)
                    if self.cancelled:
                        return
        except CancelledError:
            pass
        except RuntimeError as error:
            self.failure = str(error)


class Opened:
    """A sweep from a file. It stands where a Run would, finished."""

    running = cancelled = unasked = sample = False
    failure = ""

    def __init__(self, name: str, rows: Sweep, plot: str) -> None:
        self.name = name
        self.plan = rows.plan
        self.rows = rows
        self.plot = plot
        self.marks = list[Row]()

    def outdated(self, now: Settings) -> bool:
        return False

    def cancel(self) -> None:
        pass

    def settings_at(self, row: Row) -> dict[str, Any]:
        if row.model is None:
            raise ValueError(row.error)
        if isinstance(row.model, Model) and row.model.L > LONGEST:
            return _on_a_long_chain(row.model)
        return settings_of(Position(row.model, row.constraint), self.plan.adjust)


AnyRun = Run | Opened
