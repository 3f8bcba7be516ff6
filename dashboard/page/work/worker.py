"""Work off the event loop. All visitors share a few worker processes and a bounded cache of results."""

import logging
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Executor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from cachetools import TTLCache

from dashboard.common.text import in_symbols
from dashboard.page.work import jobs
from physics.numerics.processes import Job, Processes
from physics.numerics.threads import cores

# In separate lanes, a long chain or a slow eigenvector never holds up a slider. All run at the usual priority:
# at a lower one, a worker gets next to nothing beside any other busy program.
QUICK = Processes(min(max(cores(), 2), 4))
SPECTRA = Processes(2, threads=None)
DETAILS = Processes(2)
SWEEPS = Processes(cores())
_LANES = (QUICK, SPECTRA, DETAILS, SWEEPS)

CANCELLED = "Cancelled."
_CACHE: TTLCache[Hashable, Any] = TTLCache(64 * 2**20, ttl=600, getsizeof=lambda result: len(pickle.dumps(result)))
_RUNNING: dict[Hashable, tuple[Job[Any], set["Channel"]]] = {}  # each job, and the channels that wait for it
_GRACE = 1.0  # seconds for which an outdated heavy job may run on: finishing is cheaper than a new process
_PATIENCE = 10.0  # seconds for which everybody's spectrum comes before anybody's eigenvector
_IDLE = 90


def warm_up() -> None:
    """Have the quick workers started, ahead of a visitor's first request."""
    _look_after_lanes(os.getpid())
    if not _CACHE and not _RUNNING:
        for _ in range(QUICK.workers):
            QUICK.submit(jobs.warm_up)


@cache
def _look_after_lanes(_: int) -> None:
    """Once in each server process: end the heavy lanes' workers when they fall idle, and all of them at the exit."""

    def retire() -> None:
        while True:
            time.sleep(_IDLE / 3)
            for lane in (SPECTRA, DETAILS, SWEEPS):
                lane.retire(_IDLE)

    def stop() -> None:
        for lane in _LANES:
            lane.shutdown(wait=False, cancel_futures=True)

    # Workers take over this path, from which `panel serve` removes the checkout once main.py has run.
    sys.path.insert(0, str(Path(__file__).resolve().parents[3]))
    threading.Thread(target=retire, daemon=True).start()
    # At the exit loky waits for running jobs, before `atexit` runs. The hook that is registered last runs first.
    QUICK.submit(int).add_done_callback(lambda _: threading._register_atexit(stop))  # type: ignore[attr-defined]


class Lease(Executor):
    """One owner's share of a lane. Shutting it down aborts that owner's jobs and no others."""

    def __init__(self, lane: Processes) -> None:
        self._lane = lane
        self._jobs = set[Job[Any]]()
        self._over = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Job[Any]:
        job = self._lane.submit(fn, *args, **kwargs)
        self._jobs.add(job)
        job.add_done_callback(lambda _: self._jobs.discard(job))
        if self._over:
            job.abort()
        return job

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._over = True
        for job in list(self._jobs):
            job.abort()


def forget() -> None:
    """Give back the memory of the cache and of all idle workers."""
    _CACHE.clear()
    for lane in _LANES:
        threading.Thread(target=lane.retire).start()


@dataclass(frozen=True)
class Request:
    """Run `work` in a lane and hand its result to `deliver`, or a reason to `fail`. Equal keys share a result.

    Interim results are delivered too. If the work raises TooSlowError, `instead` is run in its place.
    """

    key: Hashable
    lane: Processes
    work: Callable[[], Any]
    deliver: Callable[[Any], None]
    fail: Callable[[str], None]
    instead: "Request | None" = None
    cached: bool = True  # False for a result that nobody will ask for again

    @property
    def job_key(self) -> Hashable:
        return self.key, self.lane


class Channel:
    """One visitor's stream of requests of one kind. One runs at a time, and then the newest: none overtakes.

    `post` runs a function on the event loop, and is where all methods must be called from. The work of a
    channel that is not `urgent` lets that of the others go first, for a while.
    """

    def __init__(
        self,
        label: str,
        post: Callable[[Callable[[], None]], None],
        *,
        show_outdated: bool = False,
        urgent: bool = True,
    ) -> None:
        self.label, self._post, self._show_outdated = label, post, show_outdated
        self._patience = 0 if urgent else _PATIENCE
        self.job: Job[Any] | None = None
        self._running: Request | None = None
        self._next: Callable[[], Request | None] | None = None
        self._asked = self._started = 0.0

    @property
    def heavy(self) -> bool:
        """Whether a job is running that is worth a progress bar and a cancel button."""
        return self._running is not None and self._running.lane is not QUICK

    def request(self, work: Request | Callable[[], Request | None]) -> None:
        """Ask for new work. A function builds it only when its turn comes, from what is known by then."""
        self._next = (lambda: work) if isinstance(work, Request) else work
        if self.job is None:
            self._advance()
        else:
            self.expire()

    def expire(self) -> None:
        """Give up an outdated job that is still waiting for a worker, or that is heavy and has had its time.

        The new work takes its turn, so a slider that keeps moving is not sent to the back of the queue.
        """
        if self._next is None or self.job is None:
            return
        is_waiting = not (self.job.running() or self.job.done())
        if is_waiting or (self.heavy and time.monotonic() - self._started > _GRACE):
            self._advance(self._asked if is_waiting else None)

    def drop(self) -> None:
        """Lose interest in the running job and in the next one."""
        self.request(lambda: None)

    def cancel(self) -> None:
        """Stop heavy work at once, and tell the view."""
        if (request := self._running) is not None and self.heavy:
            self.abandon()
            self._next = None
            request.fail(CANCELLED)

    def abandon(self) -> None:
        """Stop waiting for the job. Unless another visitor waits for it too, it is cancelled, or aborted if heavy."""
        own, request, heavy = self.job, self._running, self.heavy
        self.job = self._running = None
        if own is None or request is None:
            return
        job, waiting = _RUNNING.get(request.job_key, (None, set()))
        waiting.discard(self)
        if job is own and not waiting:
            del _RUNNING[request.job_key]
            if heavy:
                own.abort()
            else:
                own.cancel()

    def _advance(self, asked: float | None = None) -> None:
        """Go on to the newest request. If that is for the job in hand, the job goes on."""
        build, self._next = self._next, None
        try:
            request = build() if build else None
        except Exception:
            self.abandon()  # or its outdated result would pass for the newest
            raise
        if request is not None and self._running is not None and request.job_key == self._running.job_key:
            self._running = request
            return
        self.abandon()
        if request is not None and (known := _CACHE.get(request.key)) is not None:
            request.deliver(known)
        elif request is not None:
            self._start(request, asked)

    def _start(self, request: Request, asked: float | None = None) -> None:
        self._started = time.monotonic()
        self._asked = asked or self._started
        if request.job_key not in _RUNNING:
            _RUNNING[request.job_key] = request.lane.submit_in_turn(request.work, self._asked + self._patience), set()
        job, waiting = _RUNNING[request.job_key]
        waiting.add(self)
        self._running = request
        self.job = job
        job.on_interim(lambda: self._post(partial(self._show_interim, job)))
        job.add_done_callback(lambda _: job is self.job and self._post(partial(self._finish, job)))

    def _show_interim(self, job: Job[Any]) -> None:
        if job is self.job and self._running and not job.done() and (self._next is None or self._show_outdated):
            self._running.deliver(job.interim)

    def _finish(self, job: Job[Any]) -> None:
        request = self._running
        if job is not self.job or request is None:
            return
        self.abandon()
        try:
            self._hand_over(request, job)
        finally:  # a view that fails to show one result must still get the next
            if self.job is None:
                self._advance()

    def _hand_over(self, request: Request, job: Job[Any]) -> None:
        current = self._next is None
        try:
            result = job.result()
        except CancelledError:
            pass
        except jobs.TooSlowError:
            if current and request.instead is not None:
                self._start(request.instead)
        except Exception as error:
            if not isinstance(error, ValueError | ArithmeticError):
                logging.getLogger(__name__).exception("%s failed", self.label)
            if current:
                request.fail(in_symbols(str(error)) or type(error).__name__)
        else:
            if request.cached and request.key not in _CACHE:
                with suppress(ValueError):  # it is larger than the whole cache
                    _CACHE[request.key] = result
            if current or self._show_outdated:
                request.deliver(result)
