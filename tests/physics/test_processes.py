"""Worker processes and threads: errors, aborts, forks, a vanished owner and Ctrl-C."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from physics import solve, sweep
from physics.numerics import threads
from physics.numerics.processes import Processes, report, share
from tests.physics.oracles import model_with

ROOT = Path(__file__).parents[2]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")


def first_interim(job):
    arrived = threading.Event()
    job.on_interim(arrived.set)
    assert arrived.wait(60)
    return job.interim


def endless():
    report(0.5)
    share(os.getpid())
    time.sleep(600)


@pytest.mark.slow
def test_worker_processes_survive_errors_aborts_and_deaths():
    with Processes(1) as pool:
        with pytest.raises(ZeroDivisionError):
            pool.submit(divmod, 1, 0).result()
        job = pool.submit(endless)
        pid = first_interim(job)
        assert job.progress == 0.5
        job.abort()
        with pytest.raises(CancelledError):
            job.result()
        assert not psutil.pid_exists(pid)
        with pytest.raises(RuntimeError, match="died"):
            pool.submit(os._exit, 1).result()
        assert pool.submit(print, "noise").result() is None
        idle = psutil.Process(pool.submit(os.getpid).result())
        idle.kill()
        time.sleep(1)  # for the pool to notice
        assert pool.submit(os.getpid).result() not in (os.getpid(), idle.pid)


def python(script, **options):
    return subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE, text=True, **options)


def test_a_worker_ends_when_its_owner_is_killed():
    script = f"from {__name__} import *; print(first_interim(Processes(1).submit(endless)), flush=True)"
    with python(script, stderr=subprocess.DEVNULL) as owner:
        worker = psutil.Process(int(owner.stdout.readline()))
        owner.kill()
    deadline = time.monotonic() + 60
    while worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.slow
@posix
def test_a_pool_works_on_both_sides_of_a_fork():
    script = """if True:
        import os
        from physics.numerics.processes import Processes
        pool = Processes(1)
        first = pool.submit(os.getpid).result()
        if child := os.fork():
            os.waitpid(child, 0)
        print(pool.submit(os.getpid).result() == first, flush=True)
        pool.shutdown()
    """
    with python(script) as process:
        assert process.communicate(timeout=60)[0].split() == ["False", "True"]


def current_at(alpha):
    return sweep(model_with(1), {"alpha": [alpha]}, quantities=["current"])[0].current


def test_a_sweep_runs_inside_a_pool_whose_workers_may_have_no_children():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(current_at, [0.7]) == pytest.approx((0.7 * 0.55 - 0.2 * 0.13) / 1.58)


def test_a_limit_on_the_processors_is_obeyed():
    with python(
        "from physics.numerics.threads import cores; print(cores())", env=os.environ | {"LOKY_MAX_CPU_COUNT": "1"}
    ) as process:
        assert process.stdout.read() == "1\n"


def test_with_a_blas_that_cannot_be_asked_all_cores_are_used(monkeypatch):
    monkeypatch.setattr(threads, "_blas", lambda: SimpleNamespace(info=list))
    monkeypatch.setattr(threads, "cores", lambda: 8)
    for name in threads.THREAD_SETTINGS:
        monkeypatch.delenv(name, raising=False)
    assert threads.allowed_threads() == 8
    monkeypatch.setenv("VECLIB_MAXIMUM_THREADS", "3")
    assert threads.allowed_threads() == 3


def test_ctrl_c_in_one_thread_stops_the_others_at_their_next_report(monkeypatch):
    monkeypatch.setattr(threads, "_blas", lambda: SimpleNamespace(info=lambda: [{"num_threads": 2}]))
    monkeypatch.setattr(threads, "cores", lambda: 2)
    calls, lock = [], threading.Lock()

    def progress(fraction):
        with lock:
            calls.append(threading.get_ident())
            if len(set(calls)) == 2 and None not in calls:
                calls.append(None)
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(model_with(11, s=0.3), progress=progress)
    assert len(calls) - calls.index(None) < 5
