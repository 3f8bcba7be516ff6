"""An executor of worker processes whose running jobs can report progress and be aborted.

The standard ProcessPoolExecutor cannot stop one running job, and it re-imports the caller's script.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

T = TypeVar("T")

_THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_BOOT = "import sys; sys.path[:] = sys.argv[2:]; from physics.processes import serve; serve(int(sys.argv[1]))"


def cores() -> int:
    """Return the number of processors that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Job(Future[T]):
    """A future with the last `progress` that its function reported."""

    progress = 0.0
    aborted = False
    process: "subprocess.Popen[bytes] | None" = None

    def abort(self) -> None:
        """Cancel the job, and end its process if it is running."""
        self.aborted = True
        if not self.cancel() and (process := self.process) is not None:
            process.kill()


class Processes(Executor):
    """Up to `workers` processes, started on demand. Each uses `threads` threads, or all cores if that is None."""

    def __init__(self, workers: int, threads: int | None = 1, niceness: int = 0) -> None:
        self.workers, self._niceness = workers, niceness
        self._environment = os.environ | dict.fromkeys(_THREAD_SETTINGS if threads else (), str(threads))
        self._drivers = ThreadPoolExecutor(workers)
        self._idle: list[tuple[float, subprocess.Popen[bytes]]] = []
        self._jobs: set[Job[Any]] = set()
        self._lock = threading.Lock()

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Job[T]:
        job: Job[T] = Job()
        self._jobs.add(job)
        job.add_done_callback(lambda _: self._jobs.discard(job))
        self._drivers.submit(self._run, job, (fn, args, kwargs))
        return job

    def retire(self, idle_seconds: float = 0) -> None:
        """End the processes that have been idle for this long, to give their memory back."""
        with self._lock:
            cutoff = time.monotonic() - idle_seconds
            old = [process for since, process in self._idle if since <= cutoff]
            self._idle = [entry for entry in self._idle if entry[0] > cutoff]
        for process in old:
            _end(process)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for job in list(self._jobs) if cancel_futures else ():
            job.abort()
        self._drivers.shutdown(wait)
        self.retire()

    def _process(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            while self._idle:
                if (process := self._idle.pop()[1]).poll() is None:
                    return process
                _end(process)
        paths = [str(Path(__file__).resolve().parent.parent), *sys.path]
        command = [sys.executable, "-c", _BOOT, str(self._niceness), *paths]
        # In a process group of its own a worker is spared the terminal's Ctrl-C, which is the parent's to handle.
        return subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=self._environment, process_group=0
        )

    def _run(self, job: Job[Any], call: object) -> None:
        if not job.set_running_or_notify_cancel():
            return
        process = None
        try:
            request = pickle.dumps(call)
            job.process = process = self._process()
            assert process.stdin is not None and process.stdout is not None
            if job.aborted:
                raise CancelledError
            process.stdin.write(request)
            process.stdin.flush()
            while (reply := pickle.load(process.stdout))[0] == "progress":
                job.progress = reply[1]
        except Exception as error:
            if process is not None:
                _end(process)
            died = isinstance(error, EOFError | BrokenPipeError | pickle.UnpicklingError)
            job.set_exception(
                CancelledError() if job.aborted else RuntimeError("A worker process died.") if died else error
            )
            return
        job.process = None
        with self._lock:
            self._idle.append((time.monotonic(), process))
        (job.set_result if reply[0] == "result" else job.set_exception)(reply[1])


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:
        pass


class _Parent:
    """A worker's line to the process that started it."""

    pipe: IO[bytes] | None = None
    lock = threading.Lock()
    last_report = 0.0

    @classmethod
    def send(cls, kind: str, value: object) -> None:
        if cls.pipe is not None:
            message = pickle.dumps((kind, value))
            with cls.lock:
                cls.pipe.write(message)
                cls.pipe.flush()


def report(fraction: float) -> None:
    """Tell the job's owner how far it is. Outside a worker this does nothing."""
    if time.monotonic() - _Parent.last_report > 0.1:
        _Parent.last_report = time.monotonic()
        _Parent.send("progress", fraction)


def serve(niceness: int) -> None:
    """Run jobs from standard input until it closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    _Parent.pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a job prints must not end up among the replies
    with suppress(EOFError, BrokenPipeError):
        while True:
            fn, args, kwargs = pickle.load(sys.stdin.buffer)
            try:
                _Parent.send("result", fn(*args, **kwargs))
            except Exception as error:
                _Parent.send("error", error)
