"""What the benchmarks share."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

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


def run_at(commit: str, module: str, *arguments: str) -> None:
    """Run one of today's benchmarks on an earlier commit's product."""
    here = Path(__file__).parent
    print(f"at {commit}:", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / "tree.zip"
        subprocess.run(["git", "archive", f"--output={archive}", commit], cwd=here.parent, check=True)
        shutil.unpack_archive(archive, folder)
        shutil.copytree(here, Path(folder) / here.name, dirs_exist_ok=True)
        subprocess.run([sys.executable, "-m", module, *arguments], cwd=folder, check=True)
