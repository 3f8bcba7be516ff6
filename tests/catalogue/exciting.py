"""Questions about excited levels: a process's second one with the first's roots, and a spin chain's low ones."""

from dataclasses import replace
from itertools import combinations
from unittest.mock import patch

import numpy as np
from flint import arb
from scipy.optimize import linear_sum_assignment

from physics import Constraint, UnsolvedError, bethe_state, leading, lowest_levels, snap, solve
from physics.long import leading as following
from physics.results import levels
from physics.results.spectrum import MAX_SOLVED_SITES
from physics.results.spinons import chain_of_waves, two_spinons
from tests.catalogue.grounding import conserves_spin
from tests.catalogue.points import is_chain, precision
from tests.catalogue.process import answer, assert_near, configurations, generator, has_one_steady_state, precisely
from tests.catalogue.questions import NOT_FOUND, Question
from tests.catalogue.stationary import MANY_STEADY_STATES
from tests.catalogue.surfaces import AT_INFINITY, few_root_sector
from tests.catalogue.truth import PROMISE, ROUNDING, is_hermitian, sparse_matrix

FIELDS = (-6, -2, -1, -0.1, 1e-6, 0.3, 1, 2, 6)


def at_some_field(model, rates, random):
    if abs(model.s) < 1e-3 and random.random() < 0.9:
        model = replace(model, s=float(random.choice(FIELDS)))
        rates = rates._replace(s=arb(model.s))
    return model, rates


def zeros_right_of(polynomial, x):
    """Count the zeros with a real part above x, as the changes of sign down the first column of Routh's table."""
    shifted = polynomial(type(polynomial)([x, 1])).coeffs()[::-1]
    upper, lower = ([each.mid() for each in shifted[k::2]] for k in (0, 1))
    column = [upper[0]]
    while lower:
        column.append(lower[0])
        padded = [*lower[1:], arb(0)]
        upper, lower = lower, [(a - upper[0] / lower[0] * b).mid() for a, b in zip(upper[1:], padded, strict=False)]
    return int(np.count_nonzero(np.diff([each > 0 for each in column])))


def ask_second_level(model, rates, random):
    model, rates = at_some_field(model, rates, random)
    found = leading(model)
    try:
        with patch.object(following, "MAX_QUICK_SITES", 0):  # so that a short chain has no other way either
            gap = answer(lambda: found.gap, has_one_steady_state(rates))
    except UnsolvedError:
        return NOT_FOUND
    polynomial = generator(rates).charpoly()
    within = 1e-10 * max(abs(found.energy), 1)
    second = arb(found.energy) - gap
    assert zeros_right_of(polynomial, second - within) >= 2, f"the second level is below {second}"
    assert zeros_right_of(polynomial, second + within) <= 1, f"the second level is above {second}"
    return "Routh's count of W's eigenvalues"


def ask_leading_roots(model, rates, random):
    model, _ = at_some_field(model, rates, random)
    found, state = leading(model), solve(model)[0]
    if state.multiplicity > 1 or not np.isfinite(state.root_energies).all():
        return None
    assert_near(found.root_energies.sum(), found.energy, within=1e-10 * max(abs(found.energy), 1))
    # The polynomials are compared, since roots that meet have few digits. A state on a surface leaves out those at 0.
    assert len(found.roots) == model.L
    size = max(np.abs(found.root_energies).max(), 1)
    own = np.append(state.root_energies, np.zeros(model.L - len(state.root_energies)))
    if state.sector != "coordinate":
        assert_near(np.poly(found.root_energies / size), np.poly(own / size), within=1e-8)
    return "the whole spectrum's first state"


def antiferromagnetic_delta(position):
    return np.sign(position.model.J) * position.model.anisotropy


def assert_among(energies, truth, within):
    """No two may be the same one of the true levels."""
    distances = np.abs(np.subtract.outer(energies, truth))
    assert len(energies) <= len(truth)
    assert distances[linear_sum_assignment(distances**2)].max() <= within


def levels_by_spin(position):
    """Return H's eigenvalues for each Sᶻ, or all under None, and by how much they may be off."""
    with precision():
        matrix = sparse_matrix(position).toarray()
    within = PROMISE + ROUNDING * position.L * np.abs(matrix).max()
    if not conserves_spin(position):
        return {None: np.linalg.eigvalsh(matrix)}, within
    spins = position.L / 2 - np.sum(configurations(position.L), axis=1)
    return {spin: np.linalg.eigvalsh(matrix[spins == spin][:, spins == spin]) for spin in set(spins)}, within


def judge_levels(position, found, count):
    truth, within = levels_by_spin(position)
    assert_near([level.energy for level in found], np.sort(np.concatenate([*truth.values()]))[:count], within=within)
    for spin_z, own in truth.items():
        for level, energy in zip([level for level in found if level.spin_z == spin_z], own, strict=False):
            assert_near(level.energy, energy, within=within - PROMISE + level.error)
    assert None in truth or {level.spin_z for level in found} <= truth.keys()  # a tilt by rounding counts as none
    return "LAPACK, for each Sᶻ"


def ask_lowest_levels(position, random):
    count = int(random.integers(1, 2**position.L + 1))
    return judge_levels(position, lowest_levels(position.model, count), count)


def is_followed(position):
    return conserves_spin(position) and -1 < antiferromagnetic_delta(position) <= 1


def ask_followed_levels(position, random):
    count = int(random.choice([2, 10, 10, 30]))
    try:
        with patch.object(levels, "_ANY_CHAIN", 0):  # so that a short chain takes the long chains' way too
            found = lowest_levels(position.model, count)
    except UnsolvedError:
        return NOT_FOUND
    return judge_levels(position, found, count)


def has_free_waves(position):
    return conserves_spin(position) and antiferromagnetic_delta(position) > -1


def ask_bethe_state(position, random):
    """Every set of so many numbers that is taken must give a level, and no two the same one."""
    count = int(random.integers(1, position.L // 2 + 1))
    found = []
    for numbers in combinations(range(1, position.L + 2), count):
        try:
            found.append(bethe_state(position.model, numbers))
        except ValueError as error:
            assert "quantum_numbers" in str(error)
    if not found:
        return None
    truth, within = levels_by_spin(position)
    energies = np.array([state.energy for state in found])
    assert_among(energies, truth[position.L / 2 - count], within=within - PROMISE + found[0].error)
    return "LAPACK"


def has_two_spinons(position):
    return is_followed(position) and antiferromagnetic_delta(position) >= 0 and chain_of_waves(position.model)


def ask_spinons(position, _):
    found = two_spinons(position.model)
    truth, within = levels_by_spin(position)
    assert_near(found.ground_energy, min(own[0] for own in truth.values()), within=within)
    spin_z = found.pairs[0].state.spin_z * (-1 if found.is_flipped else 1)
    energies = np.array([pair.state.energy for pair in found.pairs])
    assert_among(energies, truth[spin_z], within)
    return "LAPACK"


def ask_spin_sector(position, random):
    name, roots = str(random.choice(["matrix", "coordinate"])), int(random.choice([0, 1, 1, 2, 2]))
    constraint = Constraint("--", roots if name == "coordinate" else position.L - 1 - roots)
    chain = snap(position.model, constraint)
    with patch.dict(MAX_SOLVED_SITES, {"matrix-free": 0}):  # so that a short chain takes the long chains' way too
        found = few_root_sector(chain, name, roots, constraint)
    whole = solve(chain, constraint)
    truth = np.array([state.energy for state in whole if state.sector == name])
    assert_among(found.energies, truth, within=2 * PROMISE + ROUNDING * np.abs(truth).max())
    return "the whole spectrum"


def of_chains(name, ask, covers, lengths, quick_lengths, applies, refusals=()):
    return Question(name, ask, (covers,), lengths, quick_lengths, refusals, spins=True, applies=applies)


QUESTIONS = [
    Question("second_level", precisely(ask_second_level), ("Leading.gap",), (1, 2, 3, 5), (2, 4), MANY_STEADY_STATES),
    Question("leading_roots", precisely(ask_leading_roots), ("Leading.roots",), (1, 2, 5, 7), (2, 5)),
    of_chains("lowest_levels", ask_lowest_levels, "lowest_levels", (1, 2, 5), (2, 4), is_hermitian),
    of_chains("followed_levels", ask_followed_levels, "lowest_levels", (9, 10), (8, 9), is_followed),
    of_chains("bethe_state", ask_bethe_state, "bethe_state", (2, 5, 8), (5, 6), has_free_waves),
    of_chains("spinons", ask_spinons, "figures.spinons", (4, 9, 10), (7, 8), has_two_spinons),
    of_chains("spin_sector", ask_spin_sector, "solve", (5, 6), (5,), is_chain, AT_INFINITY),
]
