"""Work off the event loop. All visitors share a few worker processes and a bounded cache of results."""

import logging
import pickle
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

from cachetools import TTLCache

from dashboard.page.jobs import TooSlowError
from dashboard.text import in_symbols
from physics.processes import Job, Processes, cores

# All yield to the event loop. In separate lanes, a long chain or a slow eigenvector never holds up a slider.
QUICK = Processes(min(max(cores(), 2), 4), niceness=4)
SPECTRA = Processes(2, threads=None, niceness=15)
DETAILS = Processes(2, niceness=15)
SWEEPS = Processes(cores(), niceness=19)
_LANES = (QUICK, SPECTRA, DETAILS, SWEEPS)

_CACHE: TTLCache[Hashable, Any] = TTLCache(64 * 2**20, ttl=600, getsizeof=lambda result: len(pickle.dumps(result)))
_GRACE = 1.0  # seconds for which an outdated heavy job may run on: finishing is cheaper than a new process
_IDLE = 90


def warm_up() -> None:
    """Start the quick workers, and a thread that ends the other lanes' workers when they fall idle."""

    def retire() -> None:
        while True:
            time.sleep(_IDLE / 3)
            for lane in (SPECTRA, DETAILS, SWEEPS):
                lane.retire(_IDLE)

    for _ in range(QUICK.workers):
        QUICK.submit(in_symbols, "")
    threading.Thread(target=retire, daemon=True).start()
    # The executors' threads are joined before `atexit` runs, and would wait for a running job.
    threading._register_atexit(_stop)  # type: ignore[attr-defined]


def _stop() -> None:
    for lane in _LANES:
        lane.shutdown(wait=False, cancel_futures=True)


class Lease(Executor):
    """One owner's share of a lane. Shutting it down aborts that owner's jobs and no others."""

    def __init__(self, lane: Processes) -> None:
        self._lane, self._jobs, self._over = lane, set[Job[Any]](), False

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
        lane.retire()


@dataclass(frozen=True)
class Request:
    """Run `work` in a lane and hand its result to `deliver`, or a reason to `fail`. Equal keys share a result.

    If the work raises TooSlowError, `instead` is run in its place.
    """

    key: Hashable
    lane: Processes
    work: Callable[[], Any]
    deliver: Callable[[Any], None]
    fail: Callable[[str], None]
    instead: "Request | None" = None


class Channel:
    """One visitor's stream of requests of one kind. One runs at a time, and then the newest: none overtakes.

    `post` runs a function on the event loop, and is where all methods must be called from.
    """

    def __init__(self, label: str, post: Callable[[Callable[[], None]], None], *, show_outdated: bool = False) -> None:
        self.label, self._post, self._show_outdated = label, post, show_outdated
        self.job: Job[Any] | None = None
        self._running: Request | None = None
        self._next: Callable[[], Request | None] | None = None
        self._started = 0.0

    @property
    def heavy(self) -> bool:
        """Whether a job is running that is worth a progress bar and a cancel button."""
        return self._running is not None and self._running.lane is not QUICK

    def request(self, build: Callable[[], Request | None]) -> None:
        """Ask for new work. It is built only when its turn comes, from what is known by then."""
        self._next = build
        if self.job is None:
            self._advance()
        else:
            self.expire()

    def expire(self) -> None:
        """Abort the running job if it is outdated, heavy and has had its time."""
        if self.job and self._next and self.heavy and time.monotonic() - self._started > _GRACE:
            self.job.abort()

    def drop(self) -> None:
        """Lose interest in the running job and in the next one."""
        self.request(lambda: None)

    def cancel(self) -> None:
        """Stop heavy work at once, and tell the view."""
        if self.job and self._running and self.heavy:
            self.job.abort()
            self._next = lambda: None
            self._running.fail("Cancelled.")

    def _advance(self) -> None:
        build, self._next = self._next, None
        request = build() if build else None
        if request is not None and (known := _CACHE.get(request.key)) is not None:
            request.deliver(known)
        elif request is not None:
            self._start(request)

    def _start(self, request: Request) -> None:
        self._running, self._started, self.job = request, time.monotonic(), request.lane.submit(request.work)
        self.job.add_done_callback(lambda job: self._post(partial(self._finish, request, job)))

    def _finish(self, request: Request, job: Any) -> None:
        self.job = self._running = None
        current = self._next is None
        try:
            result = _CACHE[request.key] = job.result()
        except CancelledError:
            pass
        except TooSlowError:
            if current and request.instead is not None:
                self._start(request.instead)
        except Exception as error:
            if not isinstance(error, ValueError | ArithmeticError):
                logging.getLogger(__name__).exception("%s failed", self.label)
            if current:
                request.fail(in_symbols(str(error)) or type(error).__name__)
        else:
            if current or self._show_outdated:
                request.deliver(result)
        if self.job is None:
            self._advance()
