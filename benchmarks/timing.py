"""What the benchmarks share."""

import statistics
import time
from collections.abc import Callable

from physics import Constraint, Model, snap


def usual(
    L: int, q: float = 0.4, n: int | None = None, rates: tuple[float, ...] = (0.7, 0.55, 0.2, 0.13)
) -> tuple[Model, Constraint]:
    """Return the benchmarks' model, snapped to family "--" with n = L/2."""
    constraint = Constraint("--", L // 2 if n is None else n)
    return snap(Model(L, 1, q, *rates), constraint), constraint


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the median time. The pause lets the last job's BLAS threads stop spinning."""
    times = []
    for _ in range(repeats):
        time.sleep(0.2)
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
