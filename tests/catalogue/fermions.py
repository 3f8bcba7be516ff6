"""The ground state of the XX chain in any real fields, at any length, from free fermions.

A field across z is odd in Jordan and Wigner's fermions. So add a ghost spin at each end, and multiply that field by its
σˣ, which is conserved. With a_j and b_j for σˣ_j and σʸ_j times the string of σᶻ before them, H is then

    Σ_{m<n} A_mn·(-i·γ_m·γ_n)        γ = b_0, a_1, b_1, … a_L, b_L, a_{L+1}

The chain is the part in which the two ghosts agree. There the covariance ⟨-i·γ_m·γ_n⟩ has the Pfaffian 1.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg


class Truth(NamedTuple):
    """The lowest energy, the gap above it, and ⟨σ⟩ at the two ends."""

    energy: float
    gap: float
    ends: np.ndarray


def by_free_fermions(chain):
    assert chain.anisotropy == 0
    last = 2 * chain.L
    # Each of σˣ, σʸ and σᶻ at an end is a sign times -i·γ_m·γ_n.
    spins = [(1, 0, 1), (1, 0, 2), (1, 1, 2), (1, last, last + 1), (-1, last - 1, last + 1), (1, last - 1, last)]
    upper = np.zeros((last + 2, last + 2))
    for (sign, m, n), field in zip(spins, np.real([*chain.left, *chain.right]), strict=True):
        upper[m, n] += sign * field
    for site in range(1, chain.L):
        upper[2 * site, 2 * site + 1] = chain.J
        upper[2 * site - 1, 2 * site + 2] = -chain.J

    # A tridiagonal form couples only even to odd γ, so its modes are singular vectors, even where some have no energy.
    tridiagonal, basis = scipy.linalg.hessenberg(upper - upper.T, calc_q=True)
    even, modes, odd = scipy.linalg.svd(tridiagonal[::2, 1::2])
    signs = -np.ones(len(modes))
    if np.linalg.det(basis) * np.linalg.det(-even @ odd) < 0:
        signs[-1] = 1  # the cheapest mode puts the Pfaffian right
    half = basis[:, ::2] @ (even * signs) @ odd @ basis[:, 1::2].T
    ends = [sign * (half[m, n] - half[n, m]) for sign, m, n in spins]
    return Truth(signs @ modes, 2 * (modes[-2] - signs[-1] * modes[-1]), np.reshape(ends, (2, 3)))
