"""Independent routes to a process at its exact rates. Call them inside `precision()`. None uses the library."""

from itertools import product
from math import factorial
from typing import NamedTuple

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.csgraph
import scipy.sparse.linalg
from flint import arb, arb_mat

from tests.catalogue.points import precision

DENSE_SITES = 6  # up to here a matrix in flint takes less than a second
SPARSE_SITES = 12


class Rates(NamedTuple):
    """A process with p = 1."""

    L: int
    q: arb
    alpha: arb
    beta: arb
    gamma: arb
    delta: arb
    s: arb

    @classmethod
    def of(cls, position):
        return cls(position.L, *(value.real.mid() for value in position.exact))

    def in_doubles(self):
        return Rates(self.L, *map(float, self[1:]))

    def without_field(self):
        return self._replace(s=0 * self.s)


def precisely(ask):
    """Make a question that takes a Position from one that takes the model and its exact Rates."""

    def asked(position, random):
        with precision():
            return ask(position.model, Rates.of(position), random)

    return asked


def answer(call, exists):
    """Return the library's answer, or let its refusal through. It must refuse just where no answer exists."""
    try:
        found = call()
    except ValueError as error:
        assert not exists, f"refused, though there is an answer: {error}"
        raise
    assert exists, f"answered, though there is no answer: {found}"
    return found


def assert_near(found, truth, *, rel=0.0, within=0.0):
    """Each number must be within `rel` of its own size, or `within` absolutely."""
    truth = np.asarray(truth, dtype=object).astype(complex)
    assert np.shape(found) == truth.shape
    misses = np.abs(found - truth)
    worst = np.unravel_index(np.argmax(~(misses <= np.maximum(rel * np.abs(truth), within))), truth.shape)
    got, wanted = np.asarray(found)[worst], truth[worst]
    assert got == pytest.approx(wanted, rel=rel, abs=within), f"{got} is not {wanted}, at {tuple(map(int, worst))}"


def scaled_onto(profile, sums):
    """Return the multiple of a profile that lies nearest to some sums. Its own largest entry must be 1, or all 0."""
    largest = np.abs(profile).argmax()
    if not profile[largest]:
        return profile
    assert_near(np.abs(profile - 1).min(), 0, within=2e-9)  # entries that differ by less than 1e-9 are tied
    return profile * (sums[largest] / profile[largest])


def configurations(L):
    return list(product((0, 1), repeat=L))


def moves(rates, sites):
    """Yield where a configuration can go, at what rate, and how many particles enter on the left by that."""
    yield (1 - sites[0], *sites[1:]), rates.gamma if sites[0] else rates.alpha, 1 - 2 * sites[0]
    yield (*sites[:-1], 1 - sites[-1]), rates.beta if sites[-1] else rates.delta, 0
    for x in range(rates.L - 1):
        if sites[x] != sites[x + 1]:
            yield (*sites[:x], sites[x + 1], sites[x], *sites[x + 2 :]), 1 if sites[x] else rates.q, 0


def entries(rates):
    """Yield W as (to, from, value, the number that enter). Entries at the same place add up."""
    index, fugacity = {sites: k for k, sites in enumerate(configurations(rates.L))}, np.exp(rates.s)
    for sites, source in index.items():
        for target, rate, count in moves(rates, sites):
            yield index[target], source, rate * fugacity**count, count
            yield source, source, -rate, 0


def generator(rates, derivative=0):
    """Return W in flint, or one of its derivatives by s."""
    matrix = arb_mat(2**rates.L, 2**rates.L)
    for target, source, value, count in entries(rates):
        matrix[target, source] += value * count**derivative
    return matrix.mid()


def sparse_generator(rates):
    targets, sources, values, _ = zip(*entries(rates.in_doubles()), strict=True)
    return scipy.sparse.csc_array((np.array(values, dtype=float), (targets, sources)))


def as_array(matrix):
    return np.array(matrix.tolist(), dtype=object)


def has_one_steady_state(rates):
    """Count the sets of configurations that cannot be left. If there is one at four sites, there is at any L."""
    links = sparse_generator(rates.without_field()._replace(L=min(rates.L, 4))).toarray() > 0
    count, labels = scipy.sparse.csgraph.connected_components(links, connection="strong")
    leaking = {labels[source] for target, source in np.argwhere(links) if labels[target] != labels[source]}
    return count - len(leaking) == 1


def _solved(matrix, right_side):
    return matrix.mid().solve(right_side.mid(), algorithm="approx").mid()


def _pinned(rates):
    """Return W + 1·1ᵀ at s = 0, which has an inverse, and a column of ones."""
    ones = arb_mat([[1]] * 2**rates.L)
    return generator(rates.without_field()) + ones * ones.transpose(), ones


def steady_probabilities(rates):
    return np.array(_solved(*_pinned(rates)).entries(), dtype=object)


def perturbed_cumulants(rates, order):
    """Return E′(0), E″(0), … by Rayleigh and Schrödinger's series."""
    pinned, ones = _pinned(rates)
    even, odd = (generator(rates.without_field(), derivative) for derivative in (2, 1))
    vectors, energies = [_solved(pinned, ones)], [arb(0)]
    for m in range(1, order + 1):
        driven = [(odd if k % 2 else even) * vectors[m - k] / factorial(k) for k in range(1, m + 1)]
        known = sum(driven[1:], driven[0])
        energies.append(sum(known.entries()))
        vectors.append(_solved(pinned, sum((energies[k] * vectors[m - k] for k in range(1, m + 1)), -known)))
    return [energy * factorial(m) for m, energy in enumerate(energies)][1:]


def perron_root(rates):
    """Return E(s) and E′(s), from W's characteristic polynomial.

    No zero has a larger real part than E, so Newton's method falls to E from any start above it.
    """
    matrix, step = generator(rates), arb(2) ** -300
    polynomial = matrix.charpoly()
    slope = polynomial.derivative()
    root = 1 + 2 * rates.alpha.sqrt() * (rates.s / 2).exp()
    while not _is_above_all_zeros(polynomial, root):
        root *= 2
    change = root
    while abs(change) > step:
        change = (polynomial(root).mid() / slope(root).mid()).mid()
        root = (root - change).mid()
    shifted = generator(rates._replace(s=rates.s + step)).charpoly()
    return root, -(shifted(root) - polynomial(root)).mid() / step / slope(root).mid()


def _is_above_all_zeros(polynomial, x):
    """By Budan and Fourier there is no real zero above x if all derivatives are positive there."""
    while polynomial.degree() > 0:
        if not polynomial(x).mid() > 0:
            return False
        polynomial = polynomial.derivative()
    return True


def lies_above(matrix, x):
    """Return whether x is above the leading eigenvalue of a matrix that has no negative entry off its diagonal.

    It is just if x - matrix is an M-matrix, whose pivots are all positive. That needs no balancing, and holds at a
    Jordan block too.
    """
    shifted = scipy.sparse.csc_array(x * scipy.sparse.eye_array(matrix.shape[0]) - matrix)
    factors = scipy.sparse.linalg.splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return bool((factors.U.diagonal() > 0).all())


def assert_leads(matrix, energy, within):
    assert lies_above(matrix, energy + within), f"the leading eigenvalue is above {energy} + {within:.1g}"
    assert not lies_above(matrix, energy - within), f"the leading eigenvalue is below {energy} - {within:.1g}"


def second_class_generator(rates):
    """Return the generator of the chain with one second-class particle, which either reservoir removes.

    That particle is the one difference between two coupled copies. So its chance to survive dies away as the
    slowest mode does, and the leading eigenvalue here is minus the gap of W.
    """
    second, doubles = 0.5, rates.in_doubles()
    states = [(*sites[:x], second, *sites[x:]) for sites in configurations(rates.L - 1) for x in range(rates.L)]
    index, listed = {sites: k for k, sites in enumerate(states)}, []
    for sites, source in index.items():
        for end, arriving, leaving in ((0, doubles.alpha, doubles.gamma), (rates.L - 1, doubles.delta, doubles.beta)):
            if sites[end] == second:
                listed.append((source, source, -arriving - leaving))
            else:
                rate, target = leaving if sites[end] else arriving, (*sites[:end], 1 - sites[end], *sites[end + 1 :])
                listed += [(index[target], source, rate), (source, source, -rate)]
        for x in np.flatnonzero(np.diff(sites)):
            rate = 1 if sites[x] > sites[x + 1] else doubles.q
            target = (*sites[:x], sites[x + 1], sites[x], *sites[x + 2 :])
            listed += [(index[target], source, rate), (source, source, -rate)]
    targets, sources, values = zip(*listed, strict=True)
    return scipy.sparse.csc_array((values, (targets, sources)))


def diffusion_matrix(rates):
    """With no bias the density obeys a closed equation, dρ/dt = this·ρ + what the reservoirs put in."""
    doubles, hops = rates.in_doubles(), np.eye(rates.L, k=1) + np.eye(rates.L, k=-1)
    matrix = hops - np.diag(hops.sum(axis=0))
    matrix[0, 0] -= doubles.alpha + doubles.gamma
    matrix[-1, -1] -= doubles.beta + doubles.delta
    return matrix
