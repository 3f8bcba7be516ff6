"""A Dask cluster as an executor, whose every failure is one line."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from typing import Any

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 0.5


class ClusterError(RuntimeError):
    """The cluster failed. A point's own failure is never one, since that is in its row."""


def _reason(error: BaseException) -> str:
    return f"{type(error).__name__}: {next(iter(str(error).splitlines()), '')[:120]}"


class _Task(Future[Any]):
    """Dask leaves some tasks waiting for ever when it loses its scheduler, so this one keeps looking."""

    def __init__(self, client: Any, task: Future[Any]) -> None:
        super().__init__()
        self._client, self._task = client, task

    def result(self, timeout: float | None = None) -> Any:
        while self._client.status == "running" and not self._task.done():
            wait([self._task], _LOOK_SECONDS)
        if self._task.cancelled() or not self._task.done():
            raise ClusterError("its scheduler was lost, or cancelled the work")
        if (error := self._task.exception()) is not None:
            raise ClusterError(_reason(error))
        return self._task.result()


class Cluster(Executor):
    """Shutting it down cancels the work that is left. Dask's log is silent until then."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            advice = 'Install the extra, from the checkout: pip install ".[dask]"'
            raise ValueError(f"--scheduler needs Dask. {advice}") from None
        self._client: Any = Client(address, timeout=_CONNECT_SECONDS)  # type: ignore[no-untyped-call]
        self._executor = self._client.get_executor(pure=False)  # type: ignore[no-untyped-call]
        logging.disable(logging.CRITICAL)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        try:
            return _Task(self._client, self._executor.submit(fn, *args, **kwargs))
        except Exception as error:  # Dask has many kinds
            raise ClusterError(_reason(error)) from None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)
        logging.disable(logging.NOTSET)
