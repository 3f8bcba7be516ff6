"""Questions about the way to the steady state: the gap, and the density in time."""

from dataclasses import replace

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse
import scipy.stats
from flint import acb, acb_mat, arb, ctx

from physics import evolve, gap
from tests.catalogue.points import precision
from tests.catalogue.process import (
    DENSE_SITES,
    answer,
    as_array,
    assert_leads,
    assert_near,
    configurations,
    diffusion_matrix,
    generator,
    has_one_steady_state,
    precisely,
    second_class_generator,
    sparse_generator,
)
from tests.catalogue.questions import Question
from tests.catalogue.stationary import MANY_STEADY_STATES

COUPLED_SITES = 11  # the chain with a second-class particle has L·2^(L-1) configurations
TIMES = (0, 0.01, 1, 7.5, 40)
LATE_TIMES = (1e3, 1e6, 1e12)
SPARE_BITS = 300  # a disturbance that is so far above the rounding lets flint's eigensolver finish


def one_door_energy(rates):
    """Behind one door, q^(the particles from site x to the shut end) obeys a closed equation, with L unknowns."""
    inward, outward = rates.alpha + rates.beta, rates.gamma + rates.delta
    diagonal = [-inward - outward, *[-1 - rates.q] * (rates.L - 1)]
    beside = np.sqrt([inward * rates.q + outward, *[rates.q] * (rates.L - 2)])
    return scipy.linalg.eigvalsh_tridiagonal(diagonal, beside)[-1]


def ask_gap(model, rates, _):
    found = answer(lambda: gap(model), has_one_steady_state(rates))
    assert found.rate > 0, f"the gap is {found.rate}"
    assert len(found.roots) == len(found.root_energies) == model.L - 1 or model.L == 1
    within = min(1e-9, found.rate / 100)
    if rates.q == 1:
        assert_near(found.energy, np.linalg.eigvalsh(diffusion_matrix(rates))[-1], within=within)
        return "the diffusion equation"
    if model.L <= COUPLED_SITES:
        assert_leads(second_class_generator(rates), found.energy, within)
        return "a second-class particle"
    if (rates.alpha + rates.gamma) * (rates.beta + rates.delta) == 0:
        assert_near(found.energy, one_door_energy(rates.in_doubles()), within=within)
        return "duality"
    shorter, longer = (gap(replace(model, L=model.L + step)).rate for step in (-1, 1))
    assert_near(found.rate, np.sqrt(shorter * longer), rel=0.01)
    return "its neighbours in L"


def uniformised(rates, start, time):
    """Return e^(Wt) on a configuration as a Poisson mixture of jumps, in which nothing is negative or cancels."""
    matrix = sparse_generator(rates)
    clock = 1 - matrix.diagonal().min()
    jump = scipy.sparse.eye_array(2**rates.L) + matrix / clock
    now, total = np.eye(1, 2**rates.L, start)[0], 0
    for weight in scipy.stats.poisson.pmf(np.arange(50 + int(2 * clock * time)), clock * time):
        total, now = total + weight * now, jump @ now
    return total


def random_start(L, random):
    """Return a configuration's index and its sites."""
    start = int(random.integers(2**L))
    return start, configurations(L)[start]


def ask_evolve(model, rates, random):
    rates, (start, initial) = rates.without_field(), random_start(model.L, random)
    if model.L >= DENSE_SITES:
        times = random.permutation(TIMES)
        truth = [uniformised(rates, start, time) for time in times]
    else:
        times = random.permutation([*TIMES, *LATE_TIMES])
        with precision(300):
            truth = [as_array((generator(rates) * arb(time)).exp())[:, start].astype(float) for time in times]
    found = evolve(model, initial, times)
    assert_near(found.times, times)
    assert_near(found.density, np.array(truth) @ configurations(model.L), within=1e-11)
    return "uniformisation" if model.L >= DENSE_SITES else "e^(Wt) in flint"


def split_matrix(matrix):
    """The QR algorithm never settles on an exact Jordan block. This splits one of size 16 by less than 1e-12."""
    disturbance = acb_mat(np.random.default_rng(0).random((matrix.nrows(), matrix.ncols())).tolist())
    return (matrix + disturbance * acb(2) ** (SPARE_BITS - ctx.prec)).mid()


def exact_modes(rates, start):
    """Return W's eigenvalues, and each one's term in the density. At a Jordan block those are huge, and cancel."""
    size = 2**rates.L
    matrix = split_matrix(acb_mat(generator(rates)))
    energies, rights = matrix.eig(right=True, algorithm="approx", nonstop=True, maxiter=10**4)
    weights = rights.mid().solve(acb_mat(np.eye(size)[:, [start]].tolist()), algorithm="approx")
    profiles = as_array(rights.transpose() * acb_mat(configurations(rates.L)))
    return np.array(energies, dtype=object), as_array(weights) * profiles


def ask_modes(model, rates, random):
    rates, (start, initial) = rates.without_field(), random_start(model.L, random)
    count = min(int(random.choice([1, 2, 3, 6, 2**model.L])), 2**model.L)
    found = evolve(model, initial, TIMES, modes=count)
    with precision(1000):
        energies, terms = exact_modes(rates, start)
        rounded = energies.astype(complex)
        _, taken = scipy.optimize.linear_sum_assignment(np.abs(found.energies[:, None] - rounded))
        truth = [np.exp(energies[taken] * time) @ terms[taken] for time in TIMES]
    assert len(found.energies) >= count
    assert_near(found.energies, rounded[taken], within=1e-9)
    assert np.delete(rounded, taken).real.max(initial=-np.inf) < found.energies.real.min() + 1e-9
    assert_near(found.density, truth, rel=1e-8, within=1e-8)
    return "W's eigenvectors in flint"


QUESTIONS = [
    Question(
        "gap",
        precisely(ask_gap),
        covers=("gap",),
        lengths=(1, 2, 4, 6, 7, 9, 11, 24),
        quick_lengths=(1, 3, 7),
        refusals=(*MANY_STEADY_STATES, "next to no current flows", "too small to resolve"),
    ),
    Question("evolve", precisely(ask_evolve), covers=("evolve",), lengths=(1, 2, 4, 7, 11), quick_lengths=(1, 3, 7)),
    Question(
        "evolve_modes",
        precisely(ask_modes),
        covers=("evolve",),
        lengths=(1, 2, 3, 4),
        quick_lengths=(2, 3),
        refusals=("Jordan block",),
    ),
]
