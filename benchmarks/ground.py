"""The ground state of long spin chains: its time, the share that is not found, and DMRG beside it.

Name the parts to run, of: speed survey opposed dmrg lowest. The last two need `pip install physics-tenpy`.
"""

import sys
import time
from collections import Counter
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.dmrg import BOND_DIMENSIONS, EQUAL_ACCURACY, by_dmrg
from benchmarks.timing import seconds
from physics import XXZ, UnsolvedError, ground_state
from physics.results.ground import longest_chain
from tests.catalogue.fermions import by_free_fermions

TILTED = (0.7, 0, 0.4), (-0.3, 0.5, 0.9)


def speed() -> None:
    for name, couplings, lengths in (
        ("Heisenberg, free ends", (1,), (100, 1000, 2000)),
        ("Δ = -0.8 with two bound roots", (-0.8, (0, 0, 2), (0, 0, -3)), (100, 1000, 2000)),
        ("Δ = -0.9999 with a long string", (-0.9999, (0, 0, 0.75), (0, 0, -0.75)), (100, 1000)),
        ("Δ = 0.6, tilted", (0.6, *TILTED), (100, 500)),
        ("Heisenberg, fields at right angles", (1, (1, 0, 0), (0, 1, 0)), (100, 500)),
        ("XX, equal fields along x", (0, (1, 0, 0), (1, 0, 0)), (100, 500)),
    ):
        times = [f"L={L} {seconds(partial(ground_state, XXZ(L, 1, *couplings)), 2):.3f} s" for L in lengths]
        print(f"{name}: {', '.join(times)}", flush=True)


def random_fields(random, *, round_numbers):
    """Return two fields. Round ones are often alike, opposite, or missing on one side."""
    if not round_numbers:
        return random.normal(size=(2, 3)) * random.choice([0.3, 1, 3])
    left, other = random.choice([0, 0, 0.5, 1, -1, 2], size=(2, 3))
    return left, [other, other, left, -left, 0 * left][random.integers(5)]


def survey(count: int = 300) -> None:
    random = np.random.default_rng(0)
    for round_numbers in (False, True):
        outcomes, times = Counter(), []
        for _ in range(count):
            anisotropy = random.choice([0, 0.3, 0.5, 1]) if round_numbers else random.random()
            chain = XXZ(100 + random.integers(2), 1, anisotropy, *random_fields(random, round_numbers=round_numbers))
            start = time.perf_counter()
            try:
                outcomes["error below 1e-9" if ground_state(chain).error < 1e-9 else "error below 1e-6"] += 1
            except UnsolvedError:
                outcomes["not found"] += 1
                print("   not found:", chain)
            times.append(time.perf_counter() - start)
        median, most, worst = np.quantile(times, [0.5, 0.9, 1])
        kind = "round" if round_numbers else "random"
        print(f"{kind} couplings: {dict(outcomes)}; median {median:.2f} s, 90% {most:.2f} s, worst {worst:.1f} s")


def opposed(count: int = 300) -> None:
    """Strong opposed fields along z leave an odd chain two close levels. At Δ = 0 free fermions know which is lower."""
    random = np.random.default_rng(0)
    outcomes = Counter()
    for _ in range(count):
        strength = random.choice([5, 20, 50, 100, 300, 1000]) * random.choice([-1, 1])
        other = -strength * random.choice([1, 1, 1 + 1e-6, 1.01, 1.5])
        left, right = random.normal(size=(2, 2)) * random.choice([0.03, 0.1, 1, 10], size=(2, 1))
        chain = XXZ(random.choice([17, 21, 41]), random.choice([-1, 1]), 0, (*left, strength), (*right, other))
        try:
            ground = ground_state(chain)
        except UnsolvedError:
            outcomes["not found"] += 1
            continue
        truth = by_free_fermions(chain)
        rounding = 1e-14 * abs(truth.energy)
        outcomes["right" if abs(ground.energy - truth.energy) <= ground.error + rounding else "WRONG"] += 1
        miss = np.abs(ground.edge_magnetisation - truth.ends).max() - rounding / truth.gap
        if miss > ground.edge_error:
            outcomes["WRONG END SPINS"] += 1
        elif ground.edge_error > EQUAL_ACCURACY:
            outcomes["edge_error above 1e-9"] += 1
    print(f"strong opposed fields: {dict(outcomes)}")


def dmrg() -> None:
    """DMRG is timed at the least bond dimension that comes within 1e-9 of the Bethe energy, and at those before."""
    for name, chain in (("Heisenberg", XXZ(100, 0.25, 1)), ("tilted", XXZ(100, 1, 0.6, *TILTED))):
        energy = ground_state(chain).energy
        own = seconds(partial(ground_state, chain), 3)
        print(f"{name}: {own:.4f} s")
        for bond_dimension in BOND_DIMENSIONS:
            start = time.perf_counter()
            above = by_dmrg(chain, bond_dimension) - energy
            peer = time.perf_counter() - start
            print(
                f"   DMRG with {bond_dimension} states: {above:.1e} above, {peer:.0f} s, {peer / own:.0f}x", flush=True
            )
            if above < EQUAL_ACCURACY:
                break


def lowest(count: int = 30) -> None:
    """DMRG gives an upper bound, so an energy below ours would show that the state followed is not the lowest."""
    random = np.random.default_rng(1)
    above = []
    for k in range(count):
        anisotropy = random.choice([-0.05, 0, 0.5, 0.9, 1, 1.2, 1.4, 1.5])
        chain = XXZ(40, 1, anisotropy, *random_fields(random, round_numbers=k % 2))
        chain = chain.with_changes({"L": min(longest_chain(chain), 40) - random.integers(2)})
        try:
            ground = ground_state(chain)
        except UnsolvedError:
            print("   not found:", chain)
            continue
        above.append(by_dmrg(chain, 32) - ground.energy)
        if above[-1] < -1e-9:
            print("   DMRG is lower at", chain, flush=True)
    print(
        f"{len(above)} chains: DMRG lies above by {min(above):.1e} to {max(above):.1e}, median {np.median(above):.1e}"
    )


PARTS = {"speed": speed, "survey": survey, "opposed": opposed, "dmrg": dmrg, "lowest": lowest}

if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            PARTS[part]()
