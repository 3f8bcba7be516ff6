"""Solve seeded positions from the sliders' own grid, round values favoured, and count the outcomes.

Takes the number of positions (2,000) and the number of processes (all cores).
"""

import sys
import time
from collections import Counter

import numpy as np

from dashboard.page.position import locate
from dashboard.settings import LIMITS, STEP, Settings
from physics import UnsolvedError, solve
from physics.constraints import FAMILIES
from physics.exact import residual
from physics.model import BOUNDARY_RATES
from physics.numerics.processes import Processes
from physics.numerics.threads import cores

ROUND = (0, 0.01, 0.1, 0.25, 0.5, 0.5, 1, 1, 1.5, 2, 3)


def draw(seed: int) -> Settings:
    random = np.random.default_rng(seed)

    def slider(name: str) -> float:
        top = LIMITS[name][1]
        if random.random() < 0.7:
            return float(random.choice([value for value in ROUND if value <= top]))
        return round(STEP * int(random.integers(round(top / STEP) + 1)), 2)

    L, rates = int(random.integers(1, 11)), {name: slider(name) for name in ("q", *BOUNDARY_RATES)}
    family = str(random.choice([*FAMILIES, *["--"] * 4]))
    n = int(random.integers(L)) if rates["q"] or random.random() < 0.2 else 0 if "*" in family else L - 1
    return Settings(
        L=L, family=family, n=n, snap=random.random() < 0.85, s=float(random.choice([-3, -1, 0, 0.5, 2])), **rates
    )


def outcome(seed: int) -> tuple[str, float]:
    """Return what became of a position, and the time that solving it took."""
    try:
        position = locate(draw(seed))
    except ValueError:
        return "refused", 0
    start = time.perf_counter()
    spectrum = solve(position.model, position.constraint)
    took = time.perf_counter() - start
    if not spectrum.complete:
        return "unsolved", took
    if any(state.mismatch > 1e-8 * max(1, abs(state.energy)) and not state.exact_is_poor for state in spectrum.states):
        return "mismatched", took
    state = spectrum.states[seed % len(spectrum.states)]
    try:
        if residual(position.model, state.energy, state.vector()) > 1e-10:
            return "bad vector", took
    except UnsolvedError:
        return "unsolved vector", took
    return "complete" if spectrum.method == "matrix-free" else "complete by the fallback", took


def main(count: int = 2000, workers: int = cores()) -> None:
    from benchmarks.survey import outcome  # workers cannot import it from __main__

    counts, times = Counter(), []
    with Processes(workers) as pool:
        for seed, (kind, took) in enumerate(pool.map(outcome, range(count))):
            counts[kind] += 1
            times += [took] * (took > 0)
            if kind not in ("complete", "refused") or took > 20:
                at = draw(seed)
                print(
                    seed,
                    kind,
                    f"{took:.0f} s",
                    at.L,
                    at.n,
                    at.q,
                    (at.alpha, at.beta, at.gamma, at.delta),
                    at.family if at.snap else at.s,
                    flush=True,
                )
    print(dict(counts), "seconds at 50, 90, 99, 100%:", np.quantile(times, [0.5, 0.9, 0.99, 1]).round(2))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
