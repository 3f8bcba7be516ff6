"""For each question, the faults that it must find: small changes to the answer of the function that it asks."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from unittest.mock import patch

from flint import arb

from physics import XXZ, SteadyState
from physics.results import state
from physics.results.long_state import LongState
from physics.results.state import SpinState, State
from tests.catalogue import (
    exactly,
    exciting,
    fluctuating,
    grounding,
    matrices,
    measuring,
    relaxing,
    solving,
    stationary,
    surfaces,
    sweeping,
)

SLIP = 1e-6  # far less than the eye would see in a plot


@dataclass(frozen=True)
class Fault:
    """The `owner` is the class that has a method, or the question's module that has imported a function."""

    owner: object
    function: str
    spoil: Callable
    spins: bool | None = None  # if it shows only in spin chains, or only in processes

    def planted(self):
        sound = getattr(self.owner, self.function)
        return patch.object(self.owner, self.function, lambda *given, **named: self.spoil(sound(*given, **named)))

    def __str__(self):
        return f"{self.function}-{self.spoil.__name__}"


class Altered:
    """A result with some of its attributes replaced."""

    def __init__(self, result, **changes):
        self.__dict__.update(changes, _result=result)

    def __getattr__(self, name):
        return getattr(self._result, name)


def scaled(value):
    return value * (1 + SLIP)


def shifted(value):
    return value + SLIP


def a_last_digit_more(value):
    return value + (Fraction(1, 10**40) if isinstance(value, Fraction) else arb(10) ** (3 - exactly.DIGITS))


def one_more(value):
    return value + 1


def all_free(pattern):
    return pattern._replace(groups=tuple(replace(group, kind="wave") for group in pattern.groups))


def a_number_too_many(pattern):
    return pattern._replace(quantum_numbers={-1: 0, **(pattern.quantum_numbers or {})})


def a_fiftieth_more(value):
    """For an estimate, which has no six digits to spoil."""
    return value * 1.02


def wrong(attribute, change=shifted):
    """Return what changes one attribute of a result, if there is a result."""

    def spoil(result):
        return result if result is None else Altered(result, **{attribute: change(getattr(result, attribute))})

    spoil.__name__ = attribute
    return spoil


def wrong_levels(spectrum):
    return replace(spectrum, states=tuple(replace(state, energy=shifted(state.energy)) for state in spectrum))


def wrong_spectrum(spectrum):
    """The states and the array agree, so only an independent route can tell."""
    return Altered(wrong_levels(spectrum), energies=shifted(spectrum.energies))


def wrong_densities(sector):
    """Only the sector's own states are spoilt, since the whole spectrum's judge them."""
    return [Altered(state, density=lambda state=state: shifted(state.density())) for state in sector]


def wrong_column(name):
    def spoil(rows):
        return [row if getattr(row, name) is None else wrong(name)(row) for row in rows]

    spoil.__name__ = name
    return spoil


def each_shifted(levels):
    return [replace(level, energy=shifted(level.energy)) for level in levels]


def one_twice(levels):
    """As if two paths had ended in one state."""
    return [levels[0], *levels[:-1]]


def wrong_pairs(pairs):
    return [pair._replace(state=replace(pair.state, energy=shifted(pair.state.energy))) for pair in pairs]


def next_surface(constraint):
    return replace(constraint, n=max(constraint.n - 1, 0))


def off_the_surface(model):
    if isinstance(model, XXZ):
        return replace(model, right=tuple(map(shifted, model.right)))
    return replace(model, s=shifted(model.s))


def lost(_):
    return None


SPECTRUM_FAULTS = [Fault(solving, "solve", spoil) for spoil in (wrong_levels, wrong_spectrum)]
GROUND_FAULTS = [Fault(grounding, "ground_state", wrong(name)) for name in ("energy", "edge_magnetisation")]
LEVEL_FAULTS = [Fault(exciting, "lowest_levels", spoil) for spoil in (each_shifted, one_twice)]
SWEEP_FAULTS = [Fault(sweeping, "sweep", wrong_column(name)) for name in ("leading", "gap")]
FAULTS = {
    "solve": SPECTRUM_FAULTS,
    "solve_on_a_surface": SPECTRUM_FAULTS,
    "vectors": [Fault(State, name, shifted) for name in ("vector", "left_vector", "profile")],
    "markov_matrix": [Fault(matrices, "markov_matrix", scaled)],
    "hamiltonian": [Fault(XXZ, "hamiltonian", scaled)],
    "spin_chain": [Fault(matrices, "spin_chain", wrong(name)) for name in ("anisotropy", "constant")],
    "steady_state": [Fault(stationary, "steady_state", wrong(name)) for name in ("density", "current")],
    "phase": [Fault(stationary, "phase", wrong(name)) for name in ("density", "current")],
    "finite_representation": [Fault(stationary, "finite_representation", spoil) for spoil in (wrong("D"), lost)],
    "density": [Fault(State, "density", shifted, spins=False), Fault(SpinState, "density", shifted, spins=True)],
    "sector_density": [Fault(measuring, "few_root_sector", wrong_densities)],
    "spin_correlations": [Fault(SpinState, name, shifted) for name in ("correlations", "entanglement")],
    "steady_correlations": [Fault(measuring, "steady_state", wrong("correlations"))],
    "ground_state": GROUND_FAULTS,
    "long_ground_state": GROUND_FAULTS,
    "tilted_ground_state": GROUND_FAULTS,
    "xx_ground_state": GROUND_FAULTS,
    "spin_gap": [Fault(grounding, "spin_gap", shifted)],
    "central_charge": [Fault(grounding, "central_charge", a_fiftieth_more)],
    "cumulants": [Fault(fluctuating, "cumulants", scaled)],
    "leading": [Fault(fluctuating, "leading", wrong(name, scaled)) for name in ("energy", "current")],
    "gap": [Fault(relaxing, "gap", wrong("energy"))],
    "evolve": [Fault(relaxing, "evolve", wrong("density"))],
    "evolve_modes": [Fault(relaxing, "evolve", wrong(name)) for name in ("density", "energies")],
    "nearest_constraint": [Fault(surfaces, "nearest_constraint", next_surface)],
    "snap": [Fault(surfaces, "snap", off_the_surface)],
    "sector": [Fault(surfaces, "solve", wrong_levels), Fault(LongState, "amplitude", shifted)],
    "refine": [Fault(State, "refine", wrong(name, a_last_digit_more)) for name in ("energy", "Q")],
    "exact_probability": [Fault(SteadyState, "probability", a_last_digit_more)],
    "steady_weight": [Fault(exactly, "steady_weight", one_more)],
    "pattern": [Fault(state, "pattern_of", spoil) for spoil in (all_free, a_number_too_many)],
    "second_level": [Fault(exciting, "leading", wrong("gap"))],
    "leading_roots": [Fault(exciting, "leading", wrong("root_energies"))],
    "lowest_levels": LEVEL_FAULTS,
    "followed_levels": LEVEL_FAULTS,
    "bethe_state": [Fault(exciting, "bethe_state", wrong("energy"))],
    "spinons": [
        Fault(exciting, "two_spinons", spoil) for spoil in (wrong("ground_energy"), wrong("pairs", wrong_pairs))
    ],
    "spin_sector": [Fault(exciting, "few_root_sector", wrong_levels)],
    "sweep": SWEEP_FAULTS,
    "sweep_on_a_surface": SWEEP_FAULTS,
}
