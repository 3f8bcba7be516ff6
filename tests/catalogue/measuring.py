"""Questions about what is measured in a state: its density, its correlations and its entanglement."""

from functools import reduce

import numpy as np
import scipy.linalg
from flint import acb, acb_mat

from physics import Constraint, snap, solve, steady_state
from physics.models.constraints import FAMILIES
from tests.catalogue.points import is_chain, is_open, precision
from tests.catalogue.process import (
    DENSE_SITES,
    answer,
    assert_near,
    configurations,
    has_one_steady_state,
    precisely,
    steady_probabilities,
)
from tests.catalogue.questions import Question
from tests.catalogue.solving import PAULI, onto_a_surface
from tests.catalogue.stationary import MANY_STEADY_STATES
from tests.catalogue.surfaces import AT_INFINITY, few_root_sector
from tests.catalogue.truth import PROMISE, ROUNDING, exact_matrix

NO_WEIGHTS = "Σ l·r vanishes"
APART = 1e-7  # levels that are closer, beside the largest, are judged together
CONTOUR_POINTS = 48  # on a circle that is three times nearer than any other level, they leave 3^-48


def level_of(state, energies):
    """Return which energies are one level with a state's, and the radius of a circle that parts them from the rest."""
    distances = np.abs(energies - state.energy)
    radius = APART * max(np.abs(energies).max(), 1)
    while ((distances > radius / 3) & (distances < 3 * radius)).any():
        radius *= 2
    return distances < radius, radius


def projector_diagonal(position, centre, radius):
    """Return Σ l(C)·r(C)/Σ l·r over the states inside a circle, as the integral of the resolvent round it."""
    matrix = exact_matrix(position)
    size = matrix.nrows()
    one, total = acb_mat(np.eye(size).tolist()), np.zeros(size, dtype=object)
    for k in range(CONTOUR_POINTS):
        step = radius * (acb(2 * k + 1) / CONTOUR_POINTS).exp_pi_i()
        resolvent = (one * (acb(complex(centre)) + step) - matrix).mid().solve(one, algorithm="approx")
        total += [step * resolvent[row, row] for row in range(size)]
    return total / CONTOUR_POINTS


def moments(weights, L):
    """Return ⟨n_i·n_j⟩, whose diagonal is the density."""
    sites = np.array(configurations(L), dtype=object)
    return np.array(sites.T @ (weights[:, None] * sites), dtype=complex)


def refusing_only_where_defective(state, measure):
    try:
        return measure()
    except ValueError:
        assert state.defective, f"state {state.number} was refused, and has no Jordan block"
        raise


def ask_density(position, random):
    model, constraint = position.model, None
    if random.random() < 0.3 and not position.spins:
        position, model, constraint = onto_a_surface(position, random)
    spectrum = solve(model, constraint)
    assert spectrum.complete, spectrum.counts
    state = spectrum[0] if random.random() < 0.4 else spectrum[random.integers(len(spectrum))]
    inside, radius = level_of(state, spectrum.energies)
    level = [each for each in spectrum if inside[each.number - 1]]
    densities = [refusing_only_where_defective(each, each.density) for each in level]
    if not position.name.startswith("1e-"):  # a hair from a Jordan block, Σ l·r is small but not 0
        assert not state.defective, "a level with a Jordan block must have some state that is refused"
    with precision():
        expected = moments(projector_diagonal(position, state.energy, radius), position.L)
    size = max(np.abs(densities).max(), 1)
    assert_near(np.sum(densities, axis=0), expected.diagonal(), within=PROMISE * size)
    if not position.spins:
        pairs = sum(each.correlations() + np.outer(own, own) for each, own in zip(level, densities, strict=True))
        # Next to a Jordan block two states' correlations are huge, and cancel in the sum.
        largest = max(np.abs(each.correlations()).max() for each in level)
        assert_near(pairs, expected, within=PROMISE * size**2 + ROUNDING * largest)
    return "the resolvent"


def ask_sector_density(position, random):
    model = position.model
    name, roots = str(random.choice(["matrix", "coordinate"])), int(random.integers(3))
    constraint = Constraint(str(random.choice(FAMILIES)), roots if name == "coordinate" else model.L - 1 - roots)
    model = snap(model, constraint)
    sector, whole = few_root_sector(model, name, roots, constraint), solve(model, constraint)
    state = sector[random.integers(len(sector))]
    inside, _ = level_of(state, whole.energies)
    if inside.sum() > 1:  # a level's states may share its sum in any way
        try:
            state.density()
        except ValueError:
            assert whole[inside.argmax()].defective, "it was refused, and has no Jordan block"
            raise
        return None
    expected = whole[inside.argmax()].density()
    assert_near(state.density(), expected, within=PROMISE * max(np.abs(expected).max(), 1))
    return "the whole vectors"


def on_site(axis, site, L):
    return reduce(np.kron, [PAULI["xyz".index(axis)] if x == site else np.eye(2) for x in range(L)])


def ask_spins(position, random):
    L = position.L
    state = solve(position.model)[random.integers(2**L)]
    vector, axes = state.vector(), "".join(random.choice(list("xyz"), 2))
    first, second = ([on_site(axis, site, L) for site in range(L)] for axis in axes)

    def mean(operator):
        return np.vdot(vector, operator @ vector)

    assert_near(
        state.correlations(axes), [[mean(a @ b) - mean(a) * mean(b) for b in second] for a in first], within=1e-12
    )
    entropies = []
    for cut in range(1, L):
        halves = vector.reshape(2**cut, -1)
        weights = scipy.linalg.eigvalsh(halves @ halves.conj().T)
        entropies.append(-sum(weight * np.log(weight) for weight in weights if weight > 0))
    assert_near(state.entanglement(), entropies, within=1e-12)
    return "Pauli matrices, and the reduced density matrix"


def ask_steady_correlations(model, rates, _):
    steady = answer(lambda: steady_state(model), has_one_steady_state(rates))
    if model.L <= DENSE_SITES:
        pairs = moments(steady_probabilities(rates), model.L)
        assert_near(steady.correlations, pairs - np.outer(pairs.diagonal(), pairs.diagonal()), within=1e-14)
        return "W's null vector"
    # The current through each bond is p·⟨n_x·(1 - n_{x+1})⟩ - q·⟨(1 - n_x)·n_{x+1}⟩.
    here, there = steady.density[:-1], steady.density[1:]
    both = steady.correlations.diagonal(1) + here * there
    assert_near(
        here - both - model.q * (there - both), np.full(model.L - 1, steady.current), within=1e-13 * (1 + model.q)
    )
    return "the current through each bond"


QUESTIONS = [
    Question(
        "density",
        ask_density,
        covers=("State.density", "State.correlations"),
        lengths=(1, 2, 3, 4),
        quick_lengths=(2, 3),
        refusals=(NO_WEIGHTS, *AT_INFINITY),
        spins=True,
    ),
    Question(
        "sector_density",
        ask_sector_density,
        covers=("State.density",),
        lengths=(4, 5),
        quick_lengths=(4,),
        refusals=(NO_WEIGHTS, *AT_INFINITY),
        applies=is_open,
    ),
    Question(
        "spin_correlations",
        ask_spins,
        covers=("SpinState.correlations", "SpinState.entanglement"),
        lengths=(2, 3, 4),
        quick_lengths=(3,),
        spins=True,
        applies=is_chain,
    ),
    Question(
        "steady_correlations",
        precisely(ask_steady_correlations),
        covers=("SteadyState.correlations",),
        lengths=(1, 2, 3, 5, 25, 60),
        quick_lengths=(2, 4, 25),
        refusals=MANY_STEADY_STATES,
    ),
]
