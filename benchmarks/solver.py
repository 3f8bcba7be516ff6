"""The solver against LAPACK in one run, and the times of vectors, long chains and sweeps.

Name the parts to run, of: twelve generic textbook spins hard vectors modes chains sectors observables
fluctuations sweep fourteen sixteen. With @COMMIT, that commit is measured too.
"""

import resource
import sys
import time
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import scipy.linalg
from threadpoolctl import threadpool_limits

from benchmarks.timing import run_at, seconds, usual
from physics import (
    XXZ,
    Constraint,
    Model,
    Spectrum,
    cumulants,
    evolve,
    gap,
    leading,
    markov_matrix,
    snap,
    solve,
    steady_state,
    sweep,
)
from physics.models import exact
from physics.models.constraints import FAMILIES
from physics.numerics.precision import Array
from physics.numerics.processes import Processes


def dense(model: Model) -> Array:
    return np.asarray(exact.operator_of(model).balanced.toarray())


def whole(*arguments, **options) -> Spectrum:
    spectrum = solve(*arguments, **options)
    assert spectrum.complete and spectrum.method == options.get("method", "matrix-free")
    return spectrum


@threadpool_limits.wrap(limits=1)
def generic() -> None:
    for L, q in product((8, 10), (0.1, 0.5, 0.9)):
        model, constraint = usual(L, q)
        before = whole(replace(model, alpha=0.69), constraint)
        peer = seconds(partial(scipy.linalg.eigvals, dense(model)))
        step, cold = (seconds(partial(whole, model, constraint, start=start)) for start in (before, None))
        print(
            f"L={L} q={q}: eigvals {peer:.3f} s; from nothing {cold:.3f} s, {peer / cold:.2f}x as fast; "
            f"one step {step:.3f} s, {peer / step:.1f}x"
        )


def processor_seconds(work, runs: int = 2) -> float:
    """Return the processor time on one thread, the best of some runs: the first may have to compile a kernel."""
    times = []
    with threadpool_limits(1):
        while len(times) < runs and sum(times) < 30:
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
    return min(times)


TEXTBOOK = {
    "q = 1; 1, 1, 0, 0": (1, (1, 1, 0, 0)),
    "q = 1; all 0.5": (1, (0.5,) * 4),
    "q = 0; 1, 0, 0, 0": (0, (1, 0, 0, 0)),
}


def textbook() -> None:
    for L in (10, 12):
        plain = processor_seconds(partial(whole, *usual(L)))
        print(f"L={L}: generic {plain:.2f} s")
        for name, (q, rates) in TEXTBOOK.items():
            own = processor_seconds(partial(whole, *usual(L, q, None if q else L - 1, rates)))
            print(f"   {name}: {own:.2f} s, {own / plain:.1f}x")


TILTED, FREE = ((0.7, 0, 0.4), (-0.3, 0.5, 0.9)), ((0, 0, 0),) * 2
SPIN_CHAINS = {
    "generic fields": (0.5, *TILTED),
    "generic fields, Δ = 0": (0, *TILTED),
    "along z": (0.3, (0, 0, 0.4), (0, 0, 0.9)),
    "along z, Δ = 1/2": (0.5, (0, 0, 0.4), (0, 0, 0.9)),
    "along x, Δ = 1.7": (1.7, (0.7, 0, 0), (0.4, 0, 0)),
    "equal fields, Δ = 1": (1, TILTED[0], TILTED[0]),
    **{f"no fields, Δ = {anisotropy}": (anisotropy, *FREE) for anisotropy in (1, 0, 0.5, 1.7)},
}


def spins() -> None:
    for L in (8, 10, 12):
        plain = processor_seconds(partial(whole, *usual(L)))
        print(f"L={L}: a generic process {plain:.2f} s")
        for name, chain in SPIN_CHAINS.items():
            print(f"   {name}: {processor_seconds(partial(whole, XXZ(L, 1, *chain))) / plain:.1f}x", flush=True)


def hard() -> None:
    p, closed = 2.618, (0, 0, 0, 0)
    for model, constraint in (
        (Model(6, 1, 0.15, 1e-4, 0, 0, 0), None),
        (Model(8, p, 1 / p, 1e-8, 1.1e-8, 0.9e-8, 1.2e-8), None),
        (Model(8, p, 1 / p, 1e-8, 1e-8, 1e-8, 1e-8), Constraint("--", 7)),
        (replace(usual(4)[0], s=250), None),
        usual(6, rates=closed),
        usual(8, rates=closed),
        usual(8, 0, 7, closed),
    ):
        print(model, f"{processor_seconds(partial(whole, model, constraint)):.2f} s")
    print(f"certify at L=8: {processor_seconds(whole(*usual(8)).certify):.2f} s")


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


def sixteen() -> None:
    whole(*usual(14))  # compiles the kernels
    shorter, found = seconds(partial(whole, *usual(14)), 1), []
    own = seconds(lambda: found.append(whole(*usual(16))), 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    matrix, energies = markov_matrix(found[0].model), found[0].energies
    trace = abs((energies**2).sum() / (matrix * matrix.T).sum() - 1)
    print(f"L=16: {own:.0f} s, {own / shorter:.1f}x L=14; peak {peak:.2f} GB; the trace of W² is off by {trace:.0e}")


def vectors() -> None:
    def median(spectrum, method) -> float:
        return float(np.median([processor_seconds(getattr(state, method)) for state in spectrum.states[1::250]]))

    plain = median(whole(*usual(10)), "vector")
    print(f"one vector at L=10: {plain:.2f} s")
    cases = {
        "Table 2": (snap(usual(10)[0], Constraint("*++", 5)), Constraint("*++", 5)),
        "off the constraints": (usual(10)[0], None),
        "q = 0": usual(10, 0, 9),
        "q = 0; 1, 0, 0, 0": usual(10, 0, 9, (1, 0, 0, 0)),
    }
    for name, position in cases.items():
        print(f"   {name}: {median(whole(*position), 'vector') / plain:.1f}x")
    left = processor_seconds(whole(*cases["q = 0"]).states[500].left_vector)
    print(f"   a left vector at q = 0: {left / plain:.0f}x")


def modes() -> None:
    for q in (0.4, 0):
        work = partial(evolve, usual(8, q, 7)[0], [0] * 8, np.linspace(0, 40, 100), modes=8)
        print(f"eight modes at L=8, q={q}: {seconds(work, 3):.2f} s")


PHASES = {
    "low density": (0.1, 0.6, 0.2, 0.1),
    "high density": (0.7, 0.1, 0.2, 0.13),
    "maximal current": (0.7, 0.55, 0.2, 0.13),
    "coexistence": (0.1, 0.1, 0.2, 0.2),
}


def chains() -> None:
    for name, rates in PHASES.items():
        short, long = (seconds(partial(steady_state, Model(L, 1, 0.4, *rates)), 3) for L in (100, 1000))
        print(
            f"{name}: steady state L=100 {1000 * short:.0f} ms, L=1000 {long:.2f} s; "
            f"gap L=100 {seconds(partial(gap, Model(100, 1, 0.4, *rates)), 1):.1f} s"
        )


def sectors() -> None:
    for L, roots in ((100, 1), (500, 1), (40, 2), (100, 2)):
        work = partial(solve, *usual(L, n=L - 1 - roots), sector="matrix")
        took, spectrum = seconds(work, 3), work()
        assert spectrum.complete
        profile = max(seconds(spectrum.states[k].profile, 1) for k in (0, L // 2, -1))
        print(f"{roots} roots at L={L}: {len(spectrum.states)} states in {took:.2f} s, a profile in {profile:.2f} s")
    for q, rates in ((1, (0.7, 0.55, 0.2, 0.13)), (2, (0.7, 0.55, 0.2, 0.13)), (0.01, (1, 1, 0, 0))):
        for sector, n in (("matrix", 97), ("coordinate", 2)):
            states = solve(*usual(100, q, n, rates), sector=sector).states
            profile = max(seconds(states[k].profile, 1) for k in (0, 50, -1))
            print(f"   q={q} {rates}, {sector} sector: a profile in {profile:.2f} s")


def observables() -> None:
    for L in (6, 8, 10, 12):
        model = replace(usual(L)[0], s=-1.5)
        print(f"the leading state's density at L={L}: {seconds(whole(model)[0].density, 1):.2f} s")
    times = []
    for family, (sector, n) in product(FAMILIES, (("matrix", 97), ("coordinate", 2))):
        constraint = Constraint(family, n)
        times.append(seconds(solve(snap(usual(100)[0], constraint), constraint, sector=sector)[0].density, 1))
    print(
        f"a density with two roots at L=100, in all families and both sectors: {min(times):.1f} to {max(times):.1f} s"
    )
    for L in (100, 200):
        models = [Model(L, 1, q, *rates) for q in (0, 0.4, 0.99, 1) for rates in PHASES.values()]
        slowest = max(seconds(lambda model=model: steady_state(model).correlations, 1) for model in models)
        print(f"the steady correlations at L={L}, slowest of four phases and four q: {slowest:.2f} s")


def fluctuations() -> None:
    phases = {"maximal current": (0.4, 0.7, 0.55, 0.2, 0.13), "low density": (0.4, 0.1, 0.8, 0.2, 0.13)}
    phases |= {"coexistence": (0.4, 0.1, 0.1, 0.2, 0.2), "q = p": (1, 0.7, 0.55, 0.2, 0.13)}
    for name, rates in phases.items():
        report = f"{name}: cumulants L=100 {seconds(partial(cumulants, Model(100, 1, *rates)), 3):.2f} s"
        for L in (50, 100):
            models = [Model(L, 1, *rates, s) for s in np.linspace(-2, 2, 100)]
            report += f"; curve L={L} {seconds(lambda models=models: list(map(leading, models)), 1):.1f} s"
        print(report, flush=True)
    print(f"cumulants L=500: {seconds(partial(cumulants, usual(500)[0]), 1):.1f} s")
    print(f"leading L=50, s=100: {seconds(partial(leading, replace(usual(50)[0], s=100)), 1):.1f} s")
    print(f"the same at q=0, s=-100: {seconds(partial(leading, Model(50, 1, 0, 0.7, 0.55, 0, 0, -100)), 1):.1f} s")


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
    "generic": generic,
    "textbook": textbook,
    "spins": spins,
    "hard": hard,
    "vectors": vectors,
    "modes": modes,
    "chains": chains,
    "sectors": sectors,
    "observables": observables,
    "fluctuations": fluctuations,
    "sweep": sweep_speed,
    "fourteen": fourteen,
    "sixteen": sixteen,
}

if __name__ == "__main__":
    parts = [name for name in sys.argv[1:] if not name.startswith("@")]
    for part in parts or PARTS:
        PARTS[part]()
    for commit in set(sys.argv[1:]) - set(parts):
        run_at(commit[1:], "benchmarks.solver", *parts)
