from concurrent.futures import ThreadPoolExecutor

import pytest

from dashboard.cli import sweep


@pytest.fixture(autouse=True)
def one_worker_is_a_thread(monkeypatch):
    """A process takes a second to start, and `--workers 1` is for the tests that are not about processes."""
    processes = sweep.own_executor
    monkeypatch.setattr(sweep, "own_executor", lambda count: ThreadPoolExecutor(1) if count == 1 else processes(count))
