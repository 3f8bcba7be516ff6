"""The solver against LAPACK in one run, and the times of vectors, long chains and sweeps.

Name the parts to run, of: eig corners matrix-free vectors degenerate chains sweep twelve fourteen.
"""

import resource
import sys
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import scipy.linalg

from benchmarks.timing import seconds, usual
from physics import Model, Spectrum, exact, gap, markov_matrix, solve, steady_state, sweep
from physics.numerics.precision import Array
from physics.numerics.processes import Processes
from physics.point import Point


def dense(model: Model) -> Array:
    return np.asarray(exact.balanced(Point.of(model)).toarray())


def whole(*arguments, **options) -> Spectrum:
    spectrum = solve(*arguments, **options)
    assert spectrum.complete and spectrum.method == options.get("method", "matrix-free")
    return spectrum


def against_eig() -> None:
    for L in (8, 10):
        model, constraint = usual(L)
        peer = seconds(partial(scipy.linalg.eig, dense(model)))
        alone = seconds(partial(whole, model, constraint))
        compared = seconds(lambda at=(model, constraint): whole(*at).exact)
        transfer = seconds(partial(whole, model, constraint, method="transfer"))
        print(
            f"L={L}: eig {peer:.3f} s; solve {alone / peer:.2f}x, "
            f"with .exact {compared / peer:.2f}x, transfer {transfer / peer:.2f}x"
        )


def corners() -> None:
    rates = ((0.02,) * 4, (2,) * 4, (2, 0.02, 0.02, 2), (0.02, 0.02, 2, 2))
    times = {
        corner: seconds(partial(whole, *usual(8, *corner)), 1) for corner in product((0.05, 0.95), (0, 4, 7), rates)
    }
    q, n, worst = max(times, key=times.__getitem__)
    print(
        f"24 corners at L=8: median {np.median([*times.values()]):.2f} s, "
        f"worst {max(times.values()):.1f} s at {q, n, worst}"
    )
    print(f"that corner at L=10: {seconds(partial(whole, *usual(10, q, n + n // 3, worst)), 1):.0f} s")


def matrix_free() -> None:
    for q in (0.1, 0.5, 0.9):
        model, constraint = usual(10, q)
        before = whole(replace(model, alpha=0.69), constraint)
        peer = seconds(partial(scipy.linalg.eigvals, dense(model)))
        step, cold = (seconds(partial(whole, model, constraint, start=start)) for start in (before, None))
        print(
            f"L=10 q={q}: eigvals {peer:.2f} s; step {step:.3f} s, {peer / step:.1f}x faster; "
            f"from nothing {cold:.2f} s, {peer / cold:.2f}x faster"
        )


def twelve() -> None:
    spectra = []
    times = [seconds(lambda q=q: spectra.append(whole(*usual(12, q))), 1) for q in (0.1, 0.5, 0.9)]
    print(f"L=12 peak memory before any matrix: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    for spectrum, own in zip(spectra, times, strict=True):
        peer = seconds(lambda spectrum=spectrum: spectrum.exact, 1)
        worst = max(state.mismatch for state in spectrum.states)
        print(
            f"L=12 q={spectrum.model.q}: eigvals {peer:.1f} s; solve {own:.1f} s, {peer / own:.1f}x faster; "
            f"mismatch {worst:.0e}"
        )


def fourteen() -> None:
    for q in (0.1, 0.5, 0.9):
        found = []
        own = seconds(lambda q=q, found=found: found.append(whole(*usual(14, q))), 1)
        (spectrum,) = found
        matrix, energies = markov_matrix(spectrum.model), spectrum.energies
        traces = [abs(energies.sum() / matrix.trace() - 1), abs((energies**2).sum() / (matrix * matrix.T).sum() - 1)]
        sample = [spectrum.states[k] for k in (1, 8000, -1)]
        worst = max(exact.residual(spectrum.model, state.energy, state.vector()) for state in sample)
        print(
            f"L=14 q={q}: {own:.0f} s; traces of W, W² off by {traces[0]:.0e}, {traces[1]:.0e}; "
            f"3 Ansatz residuals ≤ {worst:.0e}"
        )


def vectors() -> None:
    for L, q, n in ((8, 0.4, 4), (10, 0.4, 5), (10, 0.05, 0), (10, 0.95, 9), (10, 0, 9)):
        times = [seconds(state.vector, 1) for state in whole(*usual(L, q, n)).states[1 :: 2**L // (8 if q else 1)]]
        print(f"one vector, L={L} q={q} n={n}: median {np.median(times):.2f} s, worst {max(times):.2f} s")


def degenerate() -> None:
    for (q, rates), L in product(((1, (1, 1, 1, 1)), (0.5, (0.5, 0.5, 0.25, 0.25)), (0, (0.3, 0, 0, 0))), (6, 8, 10)):
        print(
            f"q={q} rates={rates} L={L}: {seconds(partial(whole, *usual(L, q, None if q else L - 1, rates)), 1):.1f} s"
        )


def chains() -> None:
    phases = {
        "low density": (0.1, 0.6, 0.2, 0.1),
        "high density": (0.7, 0.1, 0.2, 0.13),
        "maximal current": (0.7, 0.55, 0.2, 0.13),
        "coexistence": (0.1, 0.1, 0.2, 0.2),
    }
    for name, rates in phases.items():
        short, long = (seconds(partial(steady_state, Model(L, 1, 0.4, *rates)), 3) for L in (100, 1000))
        print(
            f"{name}: steady state L=100 {1000 * short:.0f} ms, L=1000 {long:.2f} s; "
            f"gap L=100 {seconds(partial(gap, Model(100, 1, 0.4, *rates)), 1):.1f} s"
        )


def sweep_speed() -> None:
    model, constraint = usual(8)
    times = []
    for workers in (1, 2):
        with Processes(workers) as pool:
            times.append(
                seconds(partial(sweep, model, {"alpha": np.linspace(0.1, 2, 480)}, constraint, executor=pool), 1)
            )
    print(
        f"sweep of 480 points at L=8: {times[0]:.1f} s on one core, {times[1]:.1f} s on two, {times[0] / times[1]:.2f}x"
    )


PARTS = {
    "twelve": twelve,
    "eig": against_eig,
    "corners": corners,
    "matrix-free": matrix_free,
    "vectors": vectors,
    "degenerate": degenerate,
    "chains": chains,
    "sweep": sweep_speed,
    "fourteen": fourteen,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
