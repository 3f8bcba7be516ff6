"""How long `refine` and an exact probability take."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.timing import usual
from physics import solve, steady_state


def report(name, calls):
    times = []
    for call in calls:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    print(f"{name}: median {np.median(times):.2f} s, worst {max(times):.2f} s", flush=True)


def main():
    model, constraint = usual(10)
    spectrum = solve(model, constraint)
    for digits, every in ((50, 16), (1000, 128)):
        report(f"{digits} digits at L = 10", [lambda s=s, d=digits: s.refine(d) for s in spectrum.states[::every]])
    steady = solve(replace(model, L=6, s=0))[0]
    for digits in (50, 1000):
        report(f"{digits} digits of a sixfold root", [lambda d=digits: steady.refine(d)])
    rates = np.random.default_rng(0).random((5, 5)).tolist()
    names = ("q", "alpha", "beta", "gamma", "delta")
    states = [steady_state(replace(model, L=40, **dict(zip(names, each, strict=True)))) for each in rates]
    report("a probability at L = 40, random doubles", [lambda s=s: s.probability("10" * 20) for s in states])


if __name__ == "__main__":
    main()
