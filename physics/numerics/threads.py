"""How many cores this process may use, and work shared among threads that all stop together."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, CancelledError, Future, ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

import loky
from threadpoolctl import ThreadpoolController

Progress = Callable[[float], object]  # takes the fraction done, and may raise to cancel

Result = TypeVar("Result")

_WAKING_SECONDS = 0.1  # on Windows only a wait with a timeout can be interrupted
THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@cache
def cores() -> int:
    """Return the number of processors that this process may use, within a container's quota."""
    return int(loky.cpu_count())


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def allowed_threads() -> int:
    """Return the number of threads that BLAS may use, so that one setting governs it and the solver."""
    limits = [library["num_threads"] for library in _blas().info()]
    if not limits:  # Apple's Accelerate cannot be asked, but it obeys the environment
        limits = [int(value) for name in THREAD_SETTINGS if (value := os.environ.get(name, "")).isdecimal()]
    return max(min(max(limits, default=cores()), cores()), 1)


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Return the progress function of a piece of work that fills this stretch of the whole."""
    return lambda done: progress(start + (end - start) * done)


def in_threads(work: Callable[[slice, Progress], None], count: int, progress: Progress) -> None:
    """Run work(share, report) on so many interleaved shares, and pass the mean of their reports to `progress`.

    After Ctrl-C, or an exception in any thread, the others stop at their next report.
    """
    done = [0.0] * count
    stop = threading.Event()

    def run(k: int) -> None:
        def report(fraction: float) -> None:
            if stop.is_set():
                raise CancelledError
            done[k] = fraction
            progress(sum(done) / count)

        work(slice(k, None, count), report)

    if count == 1:
        return run(0)
    with ThreadPoolExecutor(count) as pool:
        try:
            running = {pool.submit(run, k) for k in range(count)}
            while running:
                finished, running = wait(running, _WAKING_SECONDS, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
        finally:
            stop.set()


def silent(_: float) -> None:
    """The progress that nobody watches."""


def result_of(future: Future[Result]) -> Result:
    """Wait for a result in a way that Ctrl-C can interrupt."""
    while True:
        try:
            return future.result(_WAKING_SECONDS)
        except TimeoutError:
            if future.done():  # the error may be the work's own
                return future.result()
