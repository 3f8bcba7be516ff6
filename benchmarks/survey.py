"""Solve seeded positions, judge each against W, and count the outcomes.

    python -m benchmarks.survey [sliders | hard | spins | gap | sectors] [number of positions] [first seed]

`sliders` draws from the page's own grid, round values favoured. `hard` ties rates to each other, spreads them from
1e-9 to 1e3, and goes up to L = 12. `spins` draws XXZ chains, symmetric ones favoured. `gap` surveys
the slowest mode of long chains, and `sectors` their sectors with two roots.
"""

import signal
import sys
import time
from collections import Counter
from concurrent.futures import as_completed
from dataclasses import replace

import numpy as np
import scipy.sparse.linalg

from dashboard.common.position import Position
from dashboard.settings.moves import locate
from dashboard.settings.values import LIMITS, STEP, Settings
from physics import XXZ, Constraint, Model, Spectrum, UnsolvedError, gap, markov_matrix, snap, solve, spin_chain
from physics.models.constraints import FAMILIES
from physics.models.exact import residual
from physics.models.process import BOUNDARY_RATES
from physics.numerics.processes import Processes
from physics.numerics.threads import cores
from tests.physics.oracles import mismatch, precise_eigenvalues

ROUND = (0, 0.01, 0.1, 0.25, 0.5, 0.5, 1, 1, 1.5, 2, 3)
PRECISE_SITES = 6  # flint's eigensolver takes a minute beyond this
DENSE_SITES = 10  # beyond this LAPACK would take longer than all the rest
SAME_GAP = 1e-7
PATIENCE = 120  # seconds


def slider(random, name):
    top = LIMITS[name][1]
    if random.random() < 0.7:
        return float(random.choice([value for value in ROUND if value <= top]))
    return round(STEP * int(random.integers(round(top / STEP) + 1)), 2)


def placed(random, L, rates) -> Position:
    family = str(random.choice([*FAMILIES, *["--"] * 4]))
    s = float(random.choice([-3, -1, 0, 0.5, 2]))
    return locate(Settings(L=L, family=family, n=int(random.integers(L)), snap=random.random() < 0.85, s=s, **rates))


def from_the_sliders(random) -> Position:
    return placed(random, int(random.integers(1, 11)), {name: slider(random, name) for name in ("q", *BOUNDARY_RATES)})


def hard(random) -> Position:
    rates = {name: slider(random, name) for name in ("q", *BOUNDARY_RATES)}
    spread = random.choice([0, 0.4, 1])
    rates |= {name: float(f"{10 ** random.uniform(-9, 3):.2g}") for name in BOUNDARY_RATES if random.random() < spread}
    q, alpha, _, gamma, _ = rates.values()
    ties = [{"beta": alpha}, {"delta": gamma}, {"gamma": 1 - alpha}, {"beta": 1 - q - alpha}]
    for tie in ties:
        if random.random() < (0.25 if spread else 0.5) and min(tie.values()) >= 0:
            rates |= {name: float(f"{value:.13g}") for name, value in tie.items()}
    return placed(random, int(random.choice(12, p=[0.095] * 10 + [0.03, 0.02])) + 1, rates)


def spin_chains(random) -> Position:
    L, J = int(random.choice(12, p=[0.095] * 10 + [0.03, 0.02])) + 1, float(random.choice([1, -1, 0.25, -3.7]))
    roots_of_unity = [0, 0, 1, 1, -1, 0.5, -0.5, np.cos(np.pi / 4), np.cos(np.pi / 5)]
    anisotropy = random.choice(roots_of_unity) if random.random() < 0.6 else round(random.uniform(-3, 3), 2)
    masks = [(1, 1, 1), (1, 1, 1), (0, 0, 1), (0, 0, 1), (1, 0, 0), (1, 0, 1), (0, 0, 0)]
    fields = [[random.choice([-1, 1]) * slider(random, "alpha") for _ in "xyz"] for _ in range(2)]
    left, right = fields * np.array(masks)[random.choice(len(masks), int(random.integers(1, 3)))]
    chain = XXZ(L, J, anisotropy, left, [right, right, left, -left][random.integers(4)])
    if random.random() < 0.15:  # complex fields
        chain = spin_chain(Model(L, 1, slider(random, "q") or 0.3, *(slider(random, "alpha") for _ in range(4)))).xxz
    constraint = Constraint("--", int(random.integers(L))) if random.random() < 0.4 else None
    return Position(snap(chain, constraint) if constraint else chain, constraint)


def energy_verdict(spectrum: Spectrum) -> str:
    """Judge the energies by a proof where there is one, else by LAPACK, else by flint, else by traces."""
    model, energies = spectrum.model, spectrum.energies
    scale = np.maximum(np.abs(energies), 1)
    if model.has_real_levels:  # LAPACK is then beyond doubt
        return "as LAPACK" if np.abs(energies - spectrum.exact).max() < 1e-9 else "WRONG by LAPACK"
    radii = spectrum.certify()
    if (radii[np.isfinite(radii)] > 1e-9 * scale[np.isfinite(radii)]).any():
        return "WRONG by the proof"
    if np.isfinite(radii).all():
        return "proven"
    if model.L <= DENSE_SITES and all(
        state.mismatch < 1e-9 * size for state, size in zip(spectrum.states, scale, strict=True)
    ):
        return "as LAPACK"
    if model.L <= PRECISE_SITES and isinstance(model, Model):
        return (
            "as flint"
            if mismatch(energies, precise_eigenvalues(model, spectrum.constraint)) < 1e-9
            else "WRONG by flint"
        )
    matrix = markov_matrix(model) if isinstance(model, Model) else model.hamiltonian()
    square = matrix @ matrix
    traces = {2: square.trace(), 3: (square * matrix.T).sum(), 4: (square * square.T).sum()}
    agree = all(abs((energies**k).sum() - trace) < 1e-10 * (scale**k).sum() for k, trace in traces.items())
    return "as the traces" if agree else "WRONG by the traces"


def give_up(*_):
    raise TimeoutError


def spectrum_outcome(draw, seed: int) -> tuple[str, float, str]:
    """Return what became of a position, the processor time that solving it took, and the position."""
    position = draw(np.random.default_rng(seed))
    m, constraint = position.model, position.constraint
    where = f"{m}, {constraint}"
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(PATIENCE)
    start, took = time.process_time(), None
    try:
        spectrum = solve(m, constraint)
        took = time.process_time() - start
        if not spectrum.complete:
            return "UNSOLVED", took, where
        state = spectrum.states[seed % len(spectrum.states)]
        if residual(m, state.energy, state.vector()) > 1e-10:
            return "WRONG vector", took, where
        signal.alarm(0)
        return energy_verdict(spectrum) + " BY THE FALLBACK" * (spectrum.method != "matrix-free"), took, where
    except (UnsolvedError, TimeoutError):
        return "UNFINISHED" if took is None else "UNSOLVED vector", took or PATIENCE, where
    finally:
        signal.alarm(0)


def arpack_gap(matrix, random) -> float:
    start = random.random(matrix.shape[0])
    values = scipy.sparse.linalg.eigs(matrix, 4, which="LR", v0=start, ncv=60, maxiter=10**5)[0]
    return -np.sort(values.real)[-2]


def gap_outcome(_, seed: int) -> tuple[str, float, str]:
    """Short chains are judged by sparse diagonalisation. A long one's gap must lie between its neighbours'."""
    random = np.random.default_rng(seed)
    L, rates = int(random.choice([12, 12, 25, 40, 64, 100])), [slider(random, name) for name in ("q", *BOUNDARY_RATES)]
    if random.random() < 0.3:
        rates[2], rates[4] = rates[1], rates[3]
    model, where, start = Model(L, 1, *rates), f"L={L} q={rates[0]} rates={tuple(rates[1:])}", time.process_time()
    try:
        rate = gap(model).rate
        took = time.process_time() - start
    except ValueError:
        return "refused", 0, where
    except UnsolvedError:
        return "UNSOLVED", time.process_time() - start, where
    if L == 12:
        matrix = markov_matrix(model)
        exact, transposed = (arpack_gap(each, random) for each in (matrix, matrix.T))
        if abs(exact - transposed) > SAME_GAP:  # next to a Jordan block, rounding moves its eigenvalues
            return f"not judged: ARPACK gives {exact:.6f} and {transposed:.6f} for {rate:.6f}", took, where
        return "as ARPACK" if abs(exact - rate) < SAME_GAP else "WRONG by ARPACK", took, where
    try:
        shorter, longer = (gap(replace(model, L=L + step)).rate for step in (-1, 1))
    except UnsolvedError:
        return "not judged", took, where
    return (
        "as its neighbours" if abs(np.log(shorter * longer / rate**2)) < 0.05 else "WRONG by its neighbours",
        took,
        where,
    )


def sector_outcome(_, seed: int) -> tuple[str, float, str]:
    """A sector with two roots on a long chain. It is complete if it has as many different solutions as states."""
    random = np.random.default_rng(seed)
    L, rates = int(random.choice([15, 25, 40, 100])), [slider(random, name) for name in ("q", *BOUNDARY_RATES)]
    if random.random() < 0.3:
        rates[2], rates[4] = rates[1], rates[3]
    sector = str(random.choice(["matrix", "coordinate"]))
    constraint = Constraint(str(random.choice([*FAMILIES, *["--"] * 6])), 2 if sector == "coordinate" else L - 3)
    where, start = f"L={L} rates={rates} {constraint} {sector}", time.process_time()
    try:
        spectrum = solve(snap(Model(L, 1, *rates), constraint), constraint, sector=sector)
    except ValueError:
        return "refused", 0, where
    return "complete" if spectrum.complete else "UNSOLVED", time.process_time() - start, f"{where} {spectrum.counts}"


def main(part: str = "sliders", count: str = "1000", first: str = "0") -> None:
    from benchmarks import survey  # workers cannot import from __main__

    draw = {
        "sliders": survey.from_the_sliders,
        "hard": survey.hard,
        "spins": survey.spin_chains,
    }.get(part)
    outcome = survey.spectrum_outcome if draw else {"gap": survey.gap_outcome, "sectors": survey.sector_outcome}[part]
    with Processes(cores()) as pool:
        jobs = {pool.submit(outcome, draw, seed): seed for seed in range(int(first), int(first) + int(count))}
        for job in as_completed(jobs):
            kind, took, where = job.result()
            if kind.split()[0].isupper() or "FALLBACK" in kind or took > 10:
                print(jobs[job], kind, f"{took:.1f} s", where, flush=True)
    kinds, times, places = zip(*(job.result() for job in jobs), strict=True)
    print(dict(Counter(kinds)), "seconds at 50, 90, 99, 100%:", np.quantile(times, [0.5, 0.9, 0.99, 1]).round(2))
    print("slowest:", places[np.argmax(times)])


if __name__ == "__main__":
    main(*sys.argv[1:])
