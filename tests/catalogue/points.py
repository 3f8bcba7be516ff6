"""The field's named points, as data.

A point gives its numbers exactly, as a physicist would write them down. The library is handed the nearest doubles, and
the independent routes keep the exact ones, since a Jordan block magnifies the difference.
"""

from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from flint import acb, ctx

from physics import XXZ, Model

BITS = 2000  # of the exact numbers
RATES = ("q", "alpha", "beta", "gamma", "delta")
USUAL = ("0.7", "0.55", "0.2", "0.13")  # α, β, γ, δ with nothing special about them
HAIRS = (1e-15, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5)  # relative distances from a named point
LAST_DIGIT = 2.0**-50  # the library reads a double that is this near to a simple number as that number


@contextmanager
def precision(bits=BITS):
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


def number(value):
    """Return "0.3", 2 or a flint number in flint."""
    return acb(value)


@dataclass(frozen=True)
class Position:
    """One chain. `exact` is q, α, β, γ, δ, s for a process with p = 1, and J, Δ and the two fields for spins."""

    name: str
    L: int
    exact: tuple

    @property
    def spins(self):
        return len(self.exact) == 8

    @property
    def model(self):
        values = [value if value.imag else value.real for value in map(complex, self.exact)]
        if self.spins:
            return XXZ(self.L, values[0], values[1], values[2:5], values[5:])
        return Model(self.L, 1, *values)

    def __str__(self):
        return f"{self.name}: {self.model}"

    def moved(self, distance, random):
        """Return a position at about this relative distance. Half of the time only some of the numbers move."""
        moving = random.random(len(self.exact)) < random.choice([0.4, 1])
        moving[random.integers(len(moving))] = True
        moved = []
        for value, moves in zip(self.exact, moving, strict=True):
            step = distance * random.uniform(1, 2) + 2 * LAST_DIGIT
            if not moves:
                moved.append(value)
            elif value.is_zero():
                moved.append(acb(step))  # upwards, since it may be a rate
            else:
                moved.append(acb(complex(value) * (1 + step * random.choice([-1, 1]))))
        return replace(self, name=f"{distance:g} from {self.name}", exact=tuple(moved))


@dataclass(frozen=True)
class Point:
    """A named point. `numbers` takes L and gives a Position's `exact`."""

    name: str
    numbers: Callable[[int], tuple]

    def at(self, L):
        with precision():
            return Position(self.name, L, tuple(map(number, self.numbers(L))))


def process(name, q, rates, s=0):
    """q may be a function of L."""
    return Point(name, lambda L: (q(L) if callable(q) else q, *rates, s))


def weak_bias(strength):
    return lambda L: 1 - number(strength) / max(L, 2)


PROCESSES = [
    process("a generic process", "0.4", USUAL),
    process("a generic process with a counting field", "0.4", USUAL, "0.3"),
    # The totally asymmetric process, in each phase and on each boundary between them
    process("TASEP with unit rates", 0, (1, 1, 0, 0)),
    process("TASEP at low density", 0, ("0.2", "0.7", 0, 0)),
    process("TASEP at high density", 0, ("0.7", "0.2", 0, 0)),
    process("TASEP on the coexistence line", 0, ("0.3", "0.3", 0, 0)),
    process("TASEP at the triple point", 0, ("0.5", "0.5", 0, 0)),
    process("TASEP between low density and maximal current", 0, ("0.5", "0.8", 0, 0)),
    process("TASEP on the mean-field line", 0, ("0.3", "0.7", 0, 0)),
    process("TASEP with two-way doors", 0, USUAL),
    process("TASEP with a counting field", 0, (1, 1, 0, 0), -2),
    # The partly asymmetric one
    process("one-way doors", "0.4", ("0.7", "0.55", 0, 0)),
    process("the coexistence line", "0.4", ("0.1", "0.1", "0.2", "0.2")),
    process("the triple point", "0.5", ("0.25", "0.25", 0, 0)),
    process("between high density and maximal current", "0.5", (1, "0.25", 0, 0)),
    process("a flat profile", "0.5", ("0.5", "0.5", "0.25", "0.25")),
    process("unit rates", "0.5", (1, 1, 1, 1)),
    Point("equilibrium with a bias", lambda L: ("0.5", number("0.5") ** (L - 1), 1, 1, 1, 0)),
    # The symmetric one
    process("symmetric, in equilibrium", 1, (1, 1, 1, 1)),
    process("symmetric, in equilibrium, with a counting field", 1, (1, 1, 1, 1), 3),
    process("symmetric, in equilibrium at density 0.3", 1, ("0.3", "0.7", "0.7", "0.3"), -1),
    process("symmetric, from full to empty", 1, (1, 1, 0, 0)),
    process("symmetric, out of equilibrium", 1, USUAL),
    process("symmetric, out of equilibrium, with a counting field", 1, USUAL, "0.5"),
    # Weak, reverse and strong bias
    process("weak bias", weak_bias(1), USUAL),
    process("very weak bias", weak_bias("0.1"), ("0.5", "0.5", "0.5", "0.5"), 1),
    process("weak bias to the left", weak_bias(-2), (1, 1, 0, 0)),
    process("reverse bias", 2, (1, 1, 0, 0)),
    process("reverse bias with two-way doors", "1.5", USUAL, "-0.5"),
    process("doors that push against the bias", "0.3", (0, 0, 1, 1)),
    *(process(f"q = {q}", q, USUAL) for q in ("0.001", "0.01", "0.05")),
    *(process(f"q = {q} with unit one-way doors", q, (1, 1, 0, 0)) for q in ("0.001", "0.02")),
    # One door, and none
    *(process(f"the left door alone, q = {q}", q, ("0.5", 0, 1, 0)) for q in (0, "0.01", "0.4", 1, 2)),
    *(process(f"the right door alone, q = {q}", q, (0, "0.7", 0, "0.2")) for q in (0, "0.01", "0.4", 1)),
    *(process(f"a chain that only fills, q = {q}", q, (1, 0, 0, 0)) for q in (0, "0.4")),
    *(process(f"a chain that only empties, q = {q}", q, (0, 1, 0, 0)) for q in (0, "0.4")),
    *(process(f"no door, q = {q}", q, (0, 0, 0, 0)) for q in (0, "0.001", "0.01", "0.05", "0.4", 1, 2)),
    # Large counting fields
    *(process(f"s = {s}", "0.4", USUAL, s) for s in (-100, -20, 20, 100)),
    process("one-way doors at s = -100", "0.4", ("0.7", "0.55", 0, 0), -100),
    *(process(f"TASEP at s = {s}", 0, (1, 1, 0, 0), s) for s in (-20, 20)),
]


def root_of_unity(n):
    return lambda: (number(1) / n).cos_pi()


ANISOTROPIES = {
    "Heisenberg": 1,
    "Δ = -1": -1,
    "XX": 0,
    "Δ = 1/2": "0.5",
    "Δ = -1/2": "-0.5",
    "Δ = cos(π/4)": root_of_unity(4),
    "Δ = cos(π/5)": root_of_unity(5),
    "Δ = 0.3": "0.3",
    **{f"Δ = {value}": value for value in (2, 3, -3, 5, 15, -20, 100, 10_000, -10_000)},
}
NO_FIELD, TILTED, OTHER = (0, 0, 0), ("0.7", 0, "0.4"), ("-0.3", "0.5", "0.9")


def _kink(J, anisotropy):
    """Return ∓J·√(Δ² - 1) along z: the kink's fields for |Δ| > 1, and the quantum group's, imaginary, for |Δ| < 1."""
    field = J * (anisotropy * anisotropy - 1).sqrt()
    return (0, 0, field), (0, 0, -field)


FIELDS = {
    "no fields": lambda *_: (NO_FIELD, NO_FIELD),
    "generic fields": lambda *_: (TILTED, OTHER),
    "equal fields along z": lambda *_: ((0, 0, 1), (0, 0, 1)),
    "opposite fields along z": lambda *_: ((0, 0, "0.5"), (0, 0, "-0.5")),
    "equal fields along x": lambda *_: ((1, 0, 0), (1, 0, 0)),
    "opposite fields along x": lambda *_: ((1, 0, 0), (-1, 0, 0)),
    "fields at right angles": lambda *_: ((1, 0, 0), (0, 1, 0)),
    "one field along x": lambda *_: ((1, 0, 0), NO_FIELD),
    "one field along z": lambda *_: ((0, 0, 1), NO_FIELD),
    "kink or quantum-group fields": _kink,
    "fields of 1e-6": lambda *_: (("1e-6", 0, 0), (0, "1e-6", "1e-6")),
    "fields of 1e-3 along z": lambda *_: ((0, 0, "1e-3"), (0, 0, "2e-3")),
    "fields of 50": lambda *_: ((30, 0, 40), (0, 50, 0)),
    "fields of 50 along z": lambda *_: ((0, 0, 50), (0, 0, -50)),
}
# These are not their own mirror image, even after a turn about z.
MIRRORED = ("generic fields", "opposite fields along z", "one field along x", "one field along z", *list(FIELDS)[9:])


def chain(J, anisotropy, fields, mirrored):
    def numbers(_):
        value = ANISOTROPIES[anisotropy]
        value = number(value() if callable(value) else value)
        left, right = FIELDS[fields](J, value)
        return (J, value, *right, *left) if mirrored else (J, value, *left, *right)

    return Point(f"{anisotropy}, J = {J}, {fields}{', mirrored' if mirrored else ''}", numbers)


CHAINS = [
    chain(J, anisotropy, fields, mirrored)
    for anisotropy in ANISOTROPIES
    for fields in FIELDS
    for mirrored in ((False, True) if fields in MIRRORED else (False,))
    for J in (1, -1)
]
POINTS = {point.name: point for point in (*PROCESSES, *CHAINS)}


def is_chain(position):
    return position.spins


def is_open(position):
    """Return whether a process has any door."""
    return any(getattr(position.model, rate) for rate in RATES[1:])


def positions(points, lengths, seed=0):
    """Yield each point at each length, and then a random hair away from it."""
    random = np.random.default_rng(seed)
    for point in points:
        for L in lengths:
            position = point.at(L)
            yield position
            yield position.moved(float(random.choice(HAIRS)), random)
