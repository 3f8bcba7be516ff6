"""Questions about the matrices W and H, and about the spin chain that a process is."""

from itertools import compress
from math import prod

import numpy as np
import scipy.sparse
from flint import arb

from physics import markov_matrix, spin_chain
from tests.catalogue.points import is_chain
from tests.catalogue.process import SPARSE_SITES, answer, assert_near, configurations, precisely, sparse_generator
from tests.catalogue.questions import Question

LARGEST_LOGARITHM = 700  # of a double


def assert_same_matrix(found, truth, within=0.0):
    """Each entry must be right beside its own size, or else `within` absolutely."""
    assert found.shape == truth.shape
    excess = abs(found - truth) - 1e-13 * abs(truth)
    assert excess.max() <= within, f"an entry is off by {excess.max()}"


def ask_markov_matrix(model, rates, _):
    assert_same_matrix(markov_matrix(model), sparse_generator(rates))
    return "the list of moves"


def flips(L, J, anisotropy, left, right):
    """Return H as (to, from, value), from what each term does to a configuration. 0 is up; σʸ takes up to i·down."""
    index, listed = {sites: k for k, sites in enumerate(configurations(L))}, []
    for sites, source in index.items():
        for end, (x, y, z) in ((0, left), (L - 1, right)):
            spin, flipped = 1 - 2 * sites[end], (*sites[:end], 1 - sites[end], *sites[end + 1 :])
            listed += [(source, source, z * spin), (index[flipped], source, x + 1j * y * spin)]
        for j in range(L - 1):
            if sites[j] == sites[j + 1]:
                listed.append((source, source, J * anisotropy))
            else:
                swapped = (*sites[:j], sites[j + 1], sites[j], *sites[j + 2 :])
                listed += [(source, source, -J * anisotropy), (index[swapped], source, 2 * J)]
    return listed


def hamiltonian_by_flips(*chain):
    targets, sources, values = zip(*flips(*chain), strict=True)
    return scipy.sparse.csr_array((np.array(values, dtype=complex), (targets, sources)))


def ask_hamiltonian(position, _):
    J, anisotropy, *fields = map(complex, position.exact)
    truth = hamiltonian_by_flips(position.L, J, anisotropy, fields[:3], fields[3:])
    largest = max(map(abs, (J * anisotropy, *fields)))
    assert_same_matrix(position.model.hamiltonian(), truth, within=1e-15 * position.L * largest)
    return "the list of flips"


def ask_spin_chain(model, rates, _):
    if model.q == 0:
        return answer(lambda: spin_chain(model), exists=False)
    # The right field's parts go as e^(±s)·q^(∓L/2). Near the largest double a refusal is as good as an answer.
    span = abs(model.s) + abs(np.log(model.q)) * model.L / 2
    found = spin_chain(model) if span > LARGEST_LOGARITHM - 50 else answer(lambda: spin_chain(model), exists=True)
    assert np.isfinite([*found.left_field, *found.right_field]).all()
    assert_near(found.coupling, rates.q.sqrt() / 2, rel=1e-14)
    assert_near(found.anisotropy, (1 + rates.q) / (2 * rates.q.sqrt()), rel=1e-14)
    if model.L > SPARSE_SITES:
        # The right door's flips, βσ⁺ + δσ⁻, in the basis that the gauge sets at the last site.
        last = arb(found.gauge.real) / rates.q.sqrt() ** (model.L - 1)
        assert_near(found.right_field[0], (rates.delta / last + rates.beta * last) / 2, rel=1e-12, within=1e-300)
        return "the last site's gauge"
    factors = [arb(found.gauge.real) / rates.q.sqrt() ** site for site in range(model.L)]
    scale = [prod(compress(factors, sites), start=arb(1)) for sites in configurations(model.L)]
    matrix = sparse_generator(rates).tocoo()
    ratios = [float(scale[source] / scale[target]) for target, source in zip(*matrix.coords, strict=True)]
    truth = scipy.sparse.csr_array((-matrix.data * ratios, matrix.coords), shape=matrix.shape)
    assert_same_matrix(found.hamiltonian(), truth)
    chain, constant = found.xxz, found.constant * scipy.sparse.eye_array(2**model.L)
    from_fields = hamiltonian_by_flips(model.L, chain.J, chain.anisotropy, chain.left, chain.right) + constant
    assert_same_matrix(from_fields, truth, within=1e-15 * model.L * max(abs(truth).max(), 1))
    if all(abs(entry.log()) < LARGEST_LOGARITHM for entry in scale):
        assert_near(found.similarity(), scale, rel=1e-12)
    return "the similarity to W"


QUESTIONS = [
    Question(
        "markov_matrix",
        precisely(ask_markov_matrix),
        covers=("markov_matrix",),
        lengths=(1, 2, 3, 6, 10),
        quick_lengths=(1, 2, 5),
    ),
    Question(
        "hamiltonian",
        ask_hamiltonian,
        covers=("XXZ.hamiltonian",),
        lengths=(1, 2, 3, 6),
        quick_lengths=(1, 2, 5),
        spins=True,
        applies=is_chain,
    ),
    Question(
        "spin_chain",
        precisely(ask_spin_chain),
        covers=("spin_chain",),
        lengths=(1, 2, 3, 8, 100, 1000),
        quick_lengths=(1, 2, 5, 1000),
        refusals=("With q = 0 the anisotropy", "too large for a double"),
    ),
]
