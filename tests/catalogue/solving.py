"""Questions about the whole spectrum, off the constraints and on them, and about its vectors."""

from dataclasses import replace
from math import comb

import numpy as np
from flint import acb

from physics import Constraint, snap, solve
from tests.catalogue.points import precision
from tests.catalogue.process import assert_near, configurations, scaled_onto
from tests.catalogue.questions import Question
from tests.catalogue.surfaces import AT_INFINITY
from tests.catalogue.truth import PROMISE, is_hermitian, judge_energies, sparse_matrix
from tests.physics.oracles import precise_fugacity

NEIGHBOURS = 4  # so many states in a row have their vectors built, since close levels are the hard ones
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def ask_solve(position, _):
    spectrum = solve(position.model)
    with precision():
        return judge_energies(position, spectrum)


def onto_a_surface(position, random):
    """Return a position that is snapped to a random surface, with the library's model and the constraint."""
    family = "--" if position.spins else str(random.choice(["--", "--", "++", "+-", "-+"]))
    constraint = Constraint(family, random.integers(position.L))
    model = snap(position.model, constraint)
    if position.spins:
        # A part that the snap left alone keeps its exact value.
        before = zip(position.exact[5:], position.model.right, model.right, strict=True)
        right = [exact if new == old else acb(new) for exact, old, new in before]
        return replace(position, exact=(*position.exact[:5], *right)), model, constraint
    with precision():
        s = acb(precise_fugacity(position.L, constraint, 1, *position.exact[:5])).mid().log()
    return replace(position, exact=(*position.exact[:5], s)), model, constraint


def ask_solve_on_a_surface(position, random):
    position, model, constraint = onto_a_surface(position, random)
    spectrum = solve(model, constraint)
    with precision():
        route = judge_energies(position, spectrum, rounded=position.spins)  # by the snap
    in_coordinate = sum(comb(position.L, k) for k in range(constraint.n + 1))
    assert spectrum.counts == {"coordinate": in_coordinate, "matrix": 2**position.L - in_coordinate}
    return route


def expected_spins(vector, L):
    sites = [np.moveaxis(vector.reshape([2] * L), x, 0).reshape(2, -1) for x in range(L)]
    return [[np.vdot(site, pauli @ site) for pauli in PAULI] for site in sites]


def hidden(state):
    """Return by how much the levels may differ that share this state's energy."""
    return min(state.error, PROMISE) if state.multiplicity > 1 else 0


def ask_vectors(position, random):
    model, constraint = position.model, None
    if random.random() < 0.3:
        position, model, constraint = onto_a_surface(position, random)
    first = random.integers(max(2**position.L - NEIGHBOURS, 0) + 1)
    states = solve(model, constraint).states[first : first + NEIGHBOURS]
    with precision():
        matrix = sparse_matrix(position)
    rights, within = np.array([state.vector() for state in states]), 1e-12 * abs(matrix).max()
    for state, right in zip(states, rights, strict=True):
        assert_near(np.linalg.norm(right), 1, within=1e-13)
        assert_near(matrix @ right, state.energy * right, within=within + hidden(state))
    state, right, left = states[0], rights[0], states[0].left_vector()
    assert_near(left @ matrix, state.energy * left, within=within + hidden(state))
    sums = right @ configurations(position.L)
    assert_near(scaled_onto(state.profile(), sums), sums, within=1e-12)
    if position.spins:
        assert_near(state.magnetisation(), expected_spins(right, position.L), within=1e-12)
    if not is_hermitian(position):
        return "W·v = E·v"
    assert_near(rights.conj() @ rights.T, np.eye(len(states)), within=1e-10)
    assert_near(left, right.conj(), within=1e-10)
    return "H·v = E·v, and orthonormality"


QUESTIONS = [
    Question("solve", ask_solve, covers=("solve",), lengths=(1, 2, 3, 4, 6), quick_lengths=(2, 3, 5), spins=True),
    Question(
        "solve_on_a_surface",
        ask_solve_on_a_surface,
        covers=("solve",),
        lengths=(2, 3, 5),
        quick_lengths=(2, 3, 5),
        refusals=AT_INFINITY,
        spins=True,
    ),
    Question(
        "vectors",
        ask_vectors,
        covers=("State.vector", "State.left_vector", "State.profile", "State.magnetisation"),
        lengths=(2, 3, 4),
        quick_lengths=(2, 3),
        refusals=AT_INFINITY,
        spins=True,
    ),
]
