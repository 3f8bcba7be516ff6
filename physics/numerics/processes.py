"""Worker processes whose running jobs can report to their owner, and be stopped one by one.

loky starts the processes, with no need for a `__main__` guard. It can only kill a whole executor, so each
process here is an executor of its own.
"""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import count
from multiprocessing.connection import Connection
from queue import PriorityQueue
from typing import Any, Generic, TypeVar

import loky
import psutil

from physics.numerics.threads import THREAD_SETTINGS

T = TypeVar("T")

DIED = "A worker process died."
_POLL_SECONDS = 0.02  # how long a report or an abort may go unnoticed
_REPORT_SECONDS = 0.1  # a progress bar needs no more than ten updates a second
# glibc would hand a step's arrays back to the system, and fetching them again takes an eighth of the next step.
_KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(8 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(16 * 2**20)}


class Job(Future[T], Generic[T]):
    """A future with the `progress` that its function last reported, and the interim results that it may share."""

    def __init__(self) -> None:
        super().__init__()
        self.progress, self.aborted = 0.0, False
        self.interim: T | None = None  # the latest
        self._listeners: list[Callable[[], object]] = []

    def on_interim(self, listener: Callable[[], object]) -> None:
        """Call a function after each interim result, and at once if there already is one."""
        self._listeners.append(listener)
        if self.interim is not None:
            listener()

    def set_interim(self, value: T) -> None:
        self.interim = value
        for listener in list(self._listeners):
            listener()

    def abort(self) -> None:
        """Cancel the job, and end its process if it is running."""
        self.aborted = True
        self.cancel()


class _Worker:
    """One process, and the pipe through which its jobs report."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._reports, sender = multiprocessing.Pipe(duplex=False)
        self._start = partial(
            loky.ProcessPoolExecutor, 1, initializer=_set_up, initargs=(os.getpid(), sender), env=environment
        )
        self._executor = self._start()
        self.idle_since = 0.0

    def run(self, job: Job[Any], work: Callable[[], Any]) -> Future[Any]:
        """Return the finished future of a call. Raise if the process cannot be used again."""
        try:
            future: Future[Any] = self._executor.submit(work)
        except BrokenExecutor:  # it was killed while it was idle
            self._executor = self._start()
            future = self._executor.submit(work)
        finished = False
        while not finished:
            finished = bool(wait([future], _POLL_SECONDS).done)
            if job.aborted and not finished:
                raise CancelledError
            while self._reports.poll():
                kind, value = self._reports.recv()
                if kind == "progress":
                    job.progress = value
                else:
                    job.set_interim(value)
        if isinstance(future.exception(), BrokenExecutor):
            raise RuntimeError(DIED) from future.exception()
        return future

    def end(self, *, busy: bool) -> None:
        """End the process. One that is not `busy` leaves in order, and so gives its semaphores back."""
        self._executor.shutdown(kill_workers=busy)
        self._reports.close()


class Processes(Executor):
    """Up to `workers` processes, started on demand. Each uses `threads` threads, or all cores if that is None."""

    def __init__(self, workers: int, threads: int | None = 1) -> None:
        self.workers = workers
        # PYTHONSAFEPATH keeps the files of the working folder from shadowing modules while a worker starts.
        self._environment = {"PYTHONSAFEPATH": "1", **_KEEP_FREED_MEMORY}
        self._environment |= dict.fromkeys(THREAD_SETTINGS if threads else (), str(threads))
        self._owner: int | None = None
        self._adopt()

    def _adopt(self) -> None:
        """Begin afresh in a forked process, which has inherited neither the threads nor the workers."""
        if self._owner != os.getpid():
            self._owner = os.getpid()
            self._lock = threading.Lock()
            self._drivers = ThreadPoolExecutor(self.workers)
            self._idle: list[_Worker] = []
            self._jobs: set[Job[Any]] = set()
            self._waiting = PriorityQueue[tuple[float, int, Job[Any], Callable[[], Any]]]()
            self._tickets = count()  # decide between equal turns

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Job[T]:
        return self.submit_in_turn(partial(fn, *args, **kwargs), time.monotonic())

    def submit_in_turn(self, work: Callable[[], T], turn: float) -> Job[T]:
        """Return a job that waits only for those with an earlier turn. A turn is a time on the monotonic clock."""
        self._adopt()
        job: Job[T] = Job()
        self._jobs.add(job)
        job.add_done_callback(lambda _: self._jobs.discard(job))
        self._waiting.put((turn, next(self._tickets), job, work))
        self._drivers.submit(self._run_the_next)
        return job

    def retire(self, idle_seconds: float = 0) -> None:
        """End the processes that have been idle for this long, to give their memory back."""
        self._adopt()
        with self._lock:
            old = [worker for worker in self._idle if worker.idle_since <= time.monotonic() - idle_seconds]
            self._idle = [worker for worker in self._idle if worker not in old]
        for worker in old:
            worker.end(busy=False)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._adopt()
        for job in list(self._jobs) if cancel_futures else ():
            job.abort()
        self._drivers.shutdown(wait)
        self.retire()

    def _run_the_next(self) -> None:
        *_, job, work = self._waiting.get()
        if not job.set_running_or_notify_cancel():
            return
        with self._lock:
            worker = self._idle.pop() if self._idle else None
        try:
            worker = worker or _Worker(self._environment)
            future = worker.run(job, work)
        except Exception as error:
            if worker is not None:
                worker.end(busy=True)
            return job.set_exception(error)
        with self._lock:
            worker.idle_since = time.monotonic()
            self._idle.append(worker)
        return job.set_exception(future.exception()) if future.exception() else job.set_result(future.result())


def own_executor(workers: int) -> Executor:
    """Return processes, or one thread where Python allows no children, as in a worker of multiprocessing.Pool."""
    return ThreadPoolExecutor(1) if multiprocessing.current_process().daemon else Processes(workers)


class _Owner:
    """A worker's line to the process that started it."""

    pipe: Connection | None = None
    lock = threading.Lock()
    last_report = 0.0

    @classmethod
    def send(cls, kind: str, value: object) -> None:
        if cls.pipe is not None:
            with cls.lock:
                cls.pipe.send((kind, value))


def report(fraction: float) -> None:
    """Tell the job's owner how far it is. Outside a worker this does nothing."""
    if time.monotonic() - _Owner.last_report > _REPORT_SECONDS:
        _Owner.last_report = time.monotonic()
        _Owner.send("progress", fraction)


def share(interim: object) -> None:
    """Hand the job's owner an interim result. Outside a worker this does nothing."""
    _Owner.send("interim", interim)


def _set_up(owner: int, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the owner's to handle
    os.dup2(2, 1)  # whatever a job prints must not end up in a table on standard output
    _Owner.pipe = pipe
    threading.Thread(target=_end_with, args=(owner,), daemon=True).start()


def _end_with(owner: int) -> None:
    """End this worker once its owner has gone, however that happened."""
    try:
        process = psutil.Process(owner)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)
