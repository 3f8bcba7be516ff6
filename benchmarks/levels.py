"""Excited levels of long chains: their times, and DMRG beside them. Times are the processor's.

Name the parts to run, of: spins particles sectors dmrg. The last needs `pip install physics-tenpy`.
"""

import sys
import time
from collections import defaultdict
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.dmrg import BOND_DIMENSIONS, EQUAL_ACCURACY, levels_by_dmrg
from physics import XXZ, Constraint, Model, bethe_state, leading, lowest_levels, snap, solve

GENERIC = XXZ(100, 1, 0.6, (0, 0, 0.3), (0, 0, -0.1))
CHAINS = {
    "Heisenberg": XXZ(100, 1, 1),
    "Δ = 0.6 in weak fields": GENERIC,
    "Δ = -0.5 with a bound root": XXZ(100, 1, -0.5, (0, 0, 0.3), (0, 0, 2)),
    "Δ = -0.9 with wall strings": XXZ(100, 1, -0.9, (0, 0, 1), (0, 0, -1)),
}
RATES = {
    "maximal current": (0.3, 0.8, 0.7, 0.1, 0.05),
    "low density": (0.3, 0.2, 0.7, 0.1, 0.05),
    "coexistence": (0, 0.3, 0.3, 0, 0),
    "TASEP": (0, 1, 1, 0, 0),
    "symmetric": (1, 0.7, 0.55, 0.2, 0.13),
}


def timed(function, *arguments, **named):
    """One run, since the library remembers its paths."""
    start = time.process_time()
    return function(*arguments, **named), time.process_time() - start


def spins() -> None:
    for name, chain in CHAINS.items():
        ten = timed(lowest_levels, chain)[1]
        thirty = timed(lowest_levels, replace(chain, L=200), 30)[1]
        print(f"{name}: ten levels at L = 100 {ten:.1f} s, thirty at L = 200 {thirty:.0f} s", flush=True)
    for L in (1000, 2000):
        numbers = [j for j in range(1, L // 2 + 2) if j not in (10, 300)]
        print(f"two spinons at L = {L}: {timed(bethe_state, XXZ(L, 1, 1), numbers)[1]:.2f} s")


def particles() -> None:
    for L in (50, 100):
        for name, rates in RATES.items():
            times = [timed(lambda model: leading(model).gap, Model(L, 1, *rates, s=s))[1] for s in (-2, 2)]
            print(f"{name}, L = {L}: the gap at s = -2 {times[0]:.1f} s, and then at 2 {times[1]:.1f} s", flush=True)


def sectors() -> None:
    systems = {
        "particles": Model(L=2, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13),
        "tilted fields": XXZ(2, 1, 0.6, (0.7, 0, 0.4), (-0.3, 0.5, 0.9)),
        "fields along z": GENERIC,
    }
    solve(replace(GENERIC, L=3))  # which compiles the kernel
    for name, system in systems.items():
        for L, n in ((500, 1), (100, 2)):
            surface = Constraint("--", n)
            found, seconds = timed(solve, snap(replace(system, L=L), surface), surface, sector="coordinate")
            print(f"{name}, L = {L}: {found.counts} in {seconds:.1f} s", flush=True)


def dmrg() -> None:
    """DMRG is told how many of the ten levels each Sᶻ has, which it could not know."""
    levels, own = timed(lowest_levels, GENERIC)
    print(f"ten levels: {own:.2f} s", flush=True)
    by_count = defaultdict(list)
    for level in levels:
        by_count[round(GENERIC.L / 2 - level.spin_z)].append(level.energy)
    for bond_dimension in BOND_DIMENSIONS:
        peer, misses = 0, []
        for down_spins, energies in by_count.items():
            found, seconds = timed(levels_by_dmrg, GENERIC, bond_dimension, down_spins, len(energies))
            peer += seconds
            misses += list(np.sort(found) - energies)
        above = f"{min(misses):.1e} to {max(misses):.1e} above"
        print(f"   DMRG with {bond_dimension} states: {above}, {peer:.0f} s, {peer / own:.0f}x", flush=True)
        if max(misses) < EQUAL_ACCURACY:
            break


PARTS = {"spins": spins, "particles": particles, "sectors": sectors, "dmrg": dmrg}

if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            PARTS[part]()
