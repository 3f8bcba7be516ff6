"""The time of `solve` at the catalogue's positions, as a ratio to a generic point's, on one thread.

python -m benchmarks.named_points L [every]
"""

import signal
import sys
from functools import partial

import numpy as np

from benchmarks.catalogue import OutOfPatience, give_up
from benchmarks.solver import processor_seconds, whole
from benchmarks.timing import usual
from physics import solve
from tests.catalogue.points import CHAINS, PROCESSES, Position, positions

TARGETS = {8: 60, 10: 30}  # by L, the largest ratio that we aim at
PATIENCE = 5  # times the target, after which a position is given up


def ratio(position: Position, generic: float) -> float:
    """Return how many times longer a position takes than the generic one, or inf if patience ran out."""
    signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, PATIENCE * TARGETS[position.L] * generic)
    try:
        return processor_seconds(partial(solve, position.model), runs=1) / generic
    except OutOfPatience:
        return np.inf
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def main(L: int, every: int = 1) -> None:
    generic = processor_seconds(partial(whole, *usual(L)), runs=4)
    print(f"L={L}: a generic point {generic:.2f} s")
    for kind, points in (("processes", PROCESSES), ("spin chains", CHAINS[::every])):
        ratios = []
        for position in positions(points, [L]):
            ratios.append(ratio(position, generic))
            if ratios[-1] > TARGETS[L]:
                print(f"   {ratios[-1]:.0f}x at {position}", flush=True)
        for name, some in (("at the points", ratios[::2]), ("a hair away", ratios[1::2])):
            within = np.mean(np.array(some) <= TARGETS[L])
            print(f"{len(some)} {kind} {name}: median {np.median(some):.1f}x, {within:.0%} within {TARGETS[L]}x")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
