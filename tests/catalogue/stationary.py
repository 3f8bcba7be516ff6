"""Questions about the steady state: its profile, its finite matrices, and the phase that it tends to."""

from contextlib import suppress
from dataclasses import replace
from math import factorial

import numpy as np
from flint import acb, arb

from physics import Constraint, finite_representation, phase, snap, steady_state
from physics.models.constraints import TABLE_2
from tests.catalogue.process import (
    DENSE_SITES,
    answer,
    assert_near,
    configurations,
    diffusion_matrix,
    has_one_steady_state,
    precisely,
    steady_probabilities,
)
from tests.catalogue.questions import Question

MANY_STEADY_STATES = ("the chain is closed", "the particles jam")
NOISE = 1e-200  # what the exact routes leave of a zero
BORDER = 1e-11  # a rate this near to a phase boundary may be put on either side
LARGEST_MATRICES = 32


def short_steady_state(rates):
    """Return the probabilities, the density and the current, from W's null vector."""
    probabilities = steady_probabilities(rates)
    density = probabilities @ np.array(configurations(rates.L), dtype=object)
    return probabilities, density, rates.alpha * (1 - density[0]) - rates.gamma * density[0]


def current_allowance(rates):
    """Near equilibrium the current is a small difference, and moves with the rates' last digits."""
    forward, backward = rates.alpha * rates.beta, rates.gamma * rates.delta * rates.q ** (rates.L - 1)
    if abs(forward - backward) <= NOISE * forward:
        return {"within": NOISE}
    return {"rel": 1e-12 + 1e-15 * rates.L * float(forward / abs(forward - backward)), "within": NOISE}


def tasep_current(rates):
    """Derrida, Evans, Hakim and Pasquier's Z_{L-1}/Z_L."""
    a, b = 1 / rates.alpha, 1 / rates.beta

    def partition(L):
        total, walls = arb(0), arb(1)
        for k in range(1, L + 1):
            walls = walls * a + b**k
            total += walls * (k * factorial(2 * L - 1 - k)) / (factorial(L) * factorial(L - k))
        return total

    return partition(rates.L - 1) / partition(rates.L)


def equilibrium_density(rates):
    """Where the bias is balanced the sites are independent, and the odds of a particle fall by q at each."""
    sites = range(rates.L)
    if rates.alpha + rates.gamma > 0:
        return [rates.alpha / (rates.alpha + rates.gamma * rates.q**x) for x in sites]
    return [1 - rates.beta / (rates.beta + rates.delta * rates.q**x) for x in reversed(sites)]


def ask_steady_state(model, rates, _):
    found = answer(lambda: steady_state(model), has_one_steady_state(rates))
    if model.L <= DENSE_SITES:
        probabilities, density, current = short_steady_state(rates)
        assert_near(found.probabilities, probabilities, within=1e-14)
        assert_near(found.density, density, within=1e-14)
        assert_near(found.current, current, **current_allowance(rates))
        return "W's null vector"
    first, last = found.density[[0, -1]]
    assert_near(found.current, model.alpha * (1 - first) - model.gamma * first, within=1e-14)
    assert_near(found.current, model.beta * last - model.delta * (1 - last), within=1e-14)
    if rates.q == 1:
        inflow = np.zeros(model.L)
        inflow[[0, -1]] = model.alpha, model.delta
        assert_near(diffusion_matrix(rates) @ found.density, -inflow, within=1e-14)
        return "the diffusion equation"
    if rates.q == rates.gamma == rates.delta == 0 and rates.alpha * rates.beta > 0:
        assert_near(found.current, tasep_current(rates), rel=1e-12)
        return "a closed form"
    if rates.q > 0 and (rates.alpha + rates.gamma) * (rates.beta + rates.delta) == 0:
        assert_near(found.density, equilibrium_density(rates), within=1e-13)
        return "detailed balance"
    return "the current at both doors"


def imposed_density(inward, outward, drift):
    """Return the least ρ at which a door passes the bulk's current: inward·(1 - ρ) - outward·ρ = drift·ρ·(1 - ρ)."""
    total = inward + outward + drift
    return 2 * inward / (total + ((inward - drift) ** 2 + outward * (total + inward + drift)).sqrt())


def ask_phase(model, rates, _):
    long = rates._replace(L=1000)
    found = answer(lambda: phase(model), model.q != 1 and has_one_steady_state(long))
    drift, doors = 1 - arb(model.q), [(rates.alpha, rates.gamma), (rates.beta, rates.delta)]
    if drift < 0:
        doors = [(rates.delta, rates.beta), (rates.gamma, rates.alpha)]
    particles, holes = (float(imposed_density(*door, abs(drift))) for door in doors)
    least = min(particles, holes, 0.5)
    assert_near(found.current, float(drift) * least * (1 - least), rel=1e-12)
    if least == 0:
        # Nothing flows with the bias. A long chain is then full, empty or half of each, whatever its length.
        fills, empties = doors[0][0] + doors[1][1] > 0, doors[0][1] + doors[1][0] > 0
        if particles == holes and fills and empties:
            assert (found.name, found.density) == ("reverse bias", 0.5)
        elif particles > holes or not empties:
            assert (found.name, found.density) == ("high density", 1)
        else:
            assert (found.name, found.density) == ("low density", 0)
        return "where particles can go"
    if least > 0.5 - BORDER:
        assert_near(found.density, 0.5, within=BORDER)
        assert found.name == "maximal current" or min(particles, holes) < 0.5 + BORDER
    elif abs(particles - holes) > BORDER * least:
        name, density = ("low density", particles) if particles < holes else ("high density", 1 - holes)
        assert found.name == name, f"{found.name} is not {name}"
        assert_near(found.density, density, rel=1e-12)
    elif particles == holes:
        assert (found.name, found.density) == ("coexistence", 0.5)
    return "the extremal current principle"


def matrix_sizes(model, tolerance):
    """Return each N for which c*(α,γ)·c*(β,δ)·q^(N-1) = e^s to within a tolerance, for any of the finite c*.

    Where c* is near to -1, the rates set only the small 1 + c*, and the tolerance is relative to that.
    """
    q = arb(model.q)

    def roots(x, y):
        b = 1 - q + y - x
        both = [(b + sign * (b * b + 4 * x * y).sqrt()) / (2 * x) for sign in (1, -1)] if x > 0 else [-y / b]
        return [c for c in both if c.is_finite()]

    left, right = roots(arb(model.alpha), arb(model.gamma)), roots(arb(model.beta), arb(model.delta))
    pairs = [(c * a / acb(model.s).exp(), min(1, abs(1 + 1 / c))) for c in left for a in right]
    sizes = range(1, LARGEST_MATRICES + 1)
    return [N for N in sizes if any(abs(factor * q ** (N - 1) - 1) < tolerance * room for factor, room in pairs)]


def assert_is_representation(found, model):
    """Each relation must hold to rounding, beside the sizes of its own terms."""
    D, E, one, u = found.D, found.E, np.eye(found.dimension), np.exp(-model.s)
    bracket = -np.expm1(-model.s) / (model.q - 1) * one
    left = [model.alpha / u * E, -model.alpha / u * bracket, -model.gamma * u * D, -model.gamma * bracket, one]
    right = [model.beta * D, -model.delta * E, one]
    relations = (
        [model.q * E @ D, -D @ E, -D, -E],
        [found.left @ term for term in left],
        [term @ found.right for term in right],
    )
    assert np.abs(found.left).max() > 0 < np.abs(found.right).max()
    for terms in relations:
        assert_near(sum(terms), 0 * terms[0], within=1e-9 * np.abs(terms).max())
    assert found.residual() < 1e-9, f"the residual is {found.residual()}"


def ask_finite_representation(model, rates, random):
    """Few named points have one, so most are first moved onto one of Table 2's surfaces, by s or by a rate."""
    vary = str(random.choice(["nothing", "s", "alpha", "beta", "delta"]))
    if vary != "nothing":
        constraint = Constraint(str(random.choice(TABLE_2 if vary == "s" else TABLE_2[:2])), random.integers(model.L))
        with suppress(ValueError):
            model = snap(replace(model, s=0), constraint, vary)
    found = finite_representation(model)
    if model.q == 1:
        assert found is None
        return "D and E are infinite with no bias"
    certain, possible = matrix_sizes(model, 1e-11), matrix_sizes(model, 1e-9)
    if found is None:
        assert not certain, f"there is one of size {certain[0]}"
        return "none by Table 2"
    assert found.dimension in possible and found.dimension <= min(certain, default=LARGEST_MATRICES)
    assert_is_representation(found, model)
    moved = rates._replace(alpha=arb(model.alpha), beta=arb(model.beta), delta=arb(model.delta))
    if model.s != 0 or not has_one_steady_state(moved):
        return "the algebra's relations"
    assert_near(found.probabilities(), steady_probabilities(moved), within=1e-9)
    return "W's null vector"


QUESTIONS = [
    Question(
        "steady_state",
        precisely(ask_steady_state),
        covers=("steady_state",),
        lengths=(1, 2, 3, 5, 6, 25, 120),
        quick_lengths=(1, 2, 4, 25),
        refusals=MANY_STEADY_STATES,
    ),
    Question(
        "phase",
        precisely(ask_phase),
        covers=("phase",),
        lengths=(2, 10, 1000),
        quick_lengths=(10,),
        refusals=("there are no phases", *MANY_STEADY_STATES),
    ),
    Question(
        "finite_representation",
        precisely(ask_finite_representation),
        covers=("finite_representation",),
        lengths=(1, 2, 3, 4, 5, 6),
        quick_lengths=(2, 4),
    ),
]
