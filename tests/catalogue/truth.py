"""Independent routes to a whole spectrum, from the cheapest to the surest. Call them inside `precision()`."""

import numpy as np
import scipy.linalg
import scipy.sparse
from flint import acb, acb_mat

from tests.catalogue.matrices import flips, hamiltonian_by_flips
from tests.catalogue.process import DENSE_SITES, Rates, entries
from tests.physics.oracles import balanced_w, paired

PROMISE = 1e-9  # no energy is further from the truth, in units of p or |J|
ROUNDING = 16 * np.finfo(float).eps  # of a sum of some doubles, and of LAPACK's eigenvalues beside the largest


def chain_of(position, number=complex):
    """Return L, J, Δ and the two fields."""
    J, anisotropy, *fields = map(number, position.exact)
    return position.L, J, anisotropy, fields[:3], fields[3:]


def is_hermitian(position):
    return position.spins and not any(complex(value).imag for value in position.exact)


def sparse_matrix(position):
    """Return W or H in doubles."""
    if position.spins:
        return hamiltonian_by_flips(*chain_of(position))
    targets, sources, values, _ = zip(*entries(Rates(position.L, *map(complex, position.exact))), strict=True)
    return scipy.sparse.csc_array((values, (targets, sources)))


def exact_matrix(position):
    """Return W or H in flint."""
    matrix = acb_mat(2**position.L, 2**position.L)
    listed = flips(*chain_of(position, acb)) if position.spins else entries(Rates(position.L, *position.exact))
    for target, source, value, *_ in listed:
        matrix[target, source] += value
    return matrix.mid()


def _allowances(energies):
    return PROMISE + ROUNDING * np.abs(energies)


def _judge_hermitian(position, spectrum):
    """LAPACK's error is known here, so each state's own `error` can be judged too."""
    truth = scipy.linalg.eigvalsh(sparse_matrix(position).toarray())
    misses = np.abs(spectrum.energies - truth) - ROUNDING * position.L * np.abs(truth).max()
    assert misses.max() <= PROMISE, f"state {misses.argmax() + 1} is off by {misses.max():.2g}"
    excess = misses - [state.error for state in spectrum.states]
    assert excess.max() <= 0, f"state {excess.argmax() + 1} is off by {excess.max():.2g} more than its error"


def _lapack_agrees(position, energies):
    dense = sparse_matrix(position).toarray() if position.spins else balanced_w(position.model)[0]
    return (np.abs(energies - paired(energies, scipy.linalg.eigvals(dense))) <= _allowances(energies)).all()


def _judge_by_the_polynomial(position, energies):
    """By Rouché, two polynomials have as many zeros in a circle on which their ratio is near to 1."""
    polynomial, zeros = exact_matrix(position).charpoly(), [acb(complex(energy)) for energy in energies]
    for number, (centre, radius) in enumerate(zip(zeros, _allowances(energies), strict=True), 1):
        for angle in (0.9, 3, 5.1):
            z = centre + acb(radius * np.exp(1j * angle))
            ratio = complex(polynomial(z).mid() / np.prod([z - zero for zero in zeros]))
            assert abs(ratio - 1) < 0.5, f"state {number} at {energies[number - 1]} is off: the ratio is {ratio:.3g}"


def _judge_by_traces(position, energies):
    matrix = sparse_matrix(position)
    power = matrix
    for k in range(1, 5):
        allowed = k * (_allowances(energies) * np.maximum(np.abs(energies), 1) ** (k - 1)).max()
        excess = abs((energies**k).sum() - power.trace())
        assert excess <= allowed * len(energies) ** 0.5, f"the trace of power {k} is off by {excess:.2g}"
        power = power @ matrix


def _judge_backwards(position, energies):
    """Each energy must be an eigenvalue of some matrix that rounds to this one, and the traces must be right."""
    dense = sparse_matrix(position).toarray()
    for number, energy in enumerate(energies, 1):
        distance = scipy.linalg.svdvals(dense - energy * np.eye(len(dense)))[-1] / np.abs(dense).max()
        assert distance < ROUNDING * position.L, f"state {number} belongs to a matrix that is {distance:.2g} away"
    _judge_by_traces(position, energies)


def judge_energies(position, spectrum, rounded=False):
    """Assert that a spectrum is whole and keeps the promise, and return the route that showed it.

    A position is `rounded` if it has some numbers only as doubles. A Jordan block then leaves half of the digits.
    """
    reasons = {state.reason for state in spectrum.states} - {None}
    assert spectrum.complete, f"{spectrum.counts}: {reasons}"
    energies = spectrum.energies
    assert len(energies) == 2**position.L
    assert [state.energy for state in spectrum.states] == energies.tolist()
    if is_hermitian(position):
        _judge_hermitian(position, spectrum)
        return "LAPACK, with each state's error"
    if _lapack_agrees(position, energies):
        return "LAPACK"
    if rounded:
        _judge_backwards(position, energies)
        return "the backward error, and traces"
    if position.L <= DENSE_SITES:
        _judge_by_the_polynomial(position, energies)
        return "the characteristic polynomial"
    _judge_by_traces(position, energies)
    radii = spectrum.certify()
    proven = np.isfinite(radii)
    assert (radii[proven] <= _allowances(energies[proven])).all()
    return "the proof" if proven.all() else "traces"
