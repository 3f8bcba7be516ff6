"""A sweep that runs in the background, or one that was opened from a file."""

import logging
import threading
from concurrent.futures import CancelledError, Executor
from copy import copy
from typing import Self

from dashboard.page.work import worker
from physics import Constraint, Model
from physics.models.constraints import surface_points
from physics.sweeps.plan import Plan
from physics.sweeps.rows import Row


def constraint_marks(plan: Plan, family: str) -> Plan | None:
    """Return the sweep over a family's surfaces that belongs on a free curve E(s), if this is one."""
    if list(plan.axes) != ["s"] or plan.constraint is not None or "leading" not in plan.quantities:
        return None
    if not isinstance(plan.model, Model):
        return None
    low = min(plan.axes["s"])
    high = max(plan.axes["s"])
    within = [n for n, s in surface_points(plan.model, family).items() if low <= s <= high]
    return Plan(plan.model, {"n": within}, Constraint(family, 0), "s", ("leading", "sector")) if within else None


class Run:
    """A sweep's rows so far, and the `marks` of a `family` on its curve. It belongs to no one page.

    Attributes
    ----------
    plot
        What it was run for. A file can be drawn in any way that its numbers allow.
    file
        The name of the file that it was opened from, if it was.
    is_repeatable
        False for a file that does not say what its points were snapped from.
    step
        The lesson and the step during which a visitor began it.
    """

    def __init__(self, plan: Plan, plot: str, family: str = "") -> None:
        self.plan = plan
        self.plot = plot
        self.family = family
        self.rows = list[Row]()
        self.marks = list[Row]()
        self.file = ""
        self.is_repeatable = True
        self.step = (0, 1)
        self.failure = ""
        self.cancelled = False
        self.running = False
        self._lease = worker.Lease(worker.SWEEPS)

    @property
    def size(self) -> int:
        """The number of points or states that it will hold."""
        states = 2 ** int(max(self.plan.lengths)) if "spectrum" in self.plan.quantities else 1
        return self.plan.size * states

    def start(self, *, quick: bool = False) -> None:
        """Have a thread wait on the shared workers.

        A `quick` sweep takes turns with the sliders, since the sweeps' own workers take seconds to start.
        """
        self.running = True
        lane = (worker.QUICK, 1) if quick else (self._lease, 2 * worker.SWEEPS.workers)
        threading.Thread(target=self._work, args=lane, daemon=True).start()

    def cancel(self) -> None:
        """Stop, if it is running."""
        if self.running:
            self.cancelled = True
            self._lease.shutdown()

    def so_far(self) -> Self:
        """Return a copy that has been cancelled at the points that are finished."""
        stopped = copy(self)
        stopped.rows = list(self.rows)
        stopped.marks = list(self.marks)
        stopped.running = False
        stopped.cancelled = True
        return stopped

    def _work(self, executor: Executor, queued: int) -> None:
        try:
            for plan, rows in ((self.plan, self.rows), (constraint_marks(self.plan, self.family), self.marks)):
                for row in plan.rows(executor, queued=queued) if plan else ():
                    rows.append(row)
                    if self.cancelled:
                        return
        except CancelledError:
            self.cancelled = True
        except Exception as error:
            logging.getLogger(__name__).exception("A sweep failed")
            self.failure = f"The sweep has stopped: {error or type(error).__name__}"
        finally:
            self.running = False
