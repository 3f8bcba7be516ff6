"""The open XXZ spin chain that has the same spectrum as -W."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from physics.exact import markov_matrix, occupations, require_moderate_field
from physics.model import Model
from physics.numerics.precision import Array
from physics.spins.chain import XXZ, Field


@dataclass(frozen=True)
class SpinChain:
    """H = -coupling·Σ (σˣσˣ + σʸσʸ + anisotropy·σᶻσᶻ) - left_field·σ_1 - right_field·σ_L + constant.

    An empty site is spin up. H = -S⁻¹·W·S, where S multiplies by gauge·(p/q)^((j-1)/2) for each occupied
    site j. The gauge turns the left field into the x-z plane where it can. H is Hermitian only if the
    fields are real, as they are in equilibrium.
    """

    model: Model
    coupling: float
    anisotropy: float
    left_field: Field
    right_field: Field
    constant: float
    gauge: complex

    @property
    def xxz(self) -> XXZ:
        """The same chain as an XXZ, whose signs are the opposite. Its energies are H's less the `constant`."""
        left, right = ((-x, -y, -z) for x, y, z in (self.left_field, self.right_field))
        return XXZ(self.model.L, -self.coupling, self.anisotropy, left, right)

    def similarity(self) -> Array:
        """Return the diagonal of S."""
        factors = self.gauge * (self.model.p / self.model.q) ** (np.arange(self.model.L) / 2)
        return np.asarray(np.where(occupations(self.model.L), factors, 1).prod(axis=1))

    def hamiltonian(self) -> "scipy.sparse.csr_array[np.inexact]":
        """Return H = -S⁻¹·W·S."""
        matrix, scale = markov_matrix(self.model), self.similarity()
        return scipy.sparse.csr_array(-scipy.sparse.diags_array(1 / scale) @ matrix @ scipy.sparse.diags_array(scale))


def _field(creation: complex, removal: complex, along_z: float) -> Field:
    """Return the field of creation·σ⁻ + removal·σ⁺ + along_z·σᶻ."""
    return (creation + removal) / 2, 1j * (removal - creation) / 2, complex(along_z)


def spin_chain(model: Model) -> SpinChain:
    """Return the XXZ chain of a model.

    >>> spin_chain(Model(L=4, p=1, q=0.25, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)).anisotropy
    1.25
    """
    m = model
    if m.q == 0:
        raise ValueError("With q = 0 the anisotropy Δ = (p + q)/(2√(pq)) is infinite: there is no spin chain. Raise q.")
    require_moderate_field(m)
    hop, tilt = math.sqrt(m.p * m.q), (m.p - m.q) / 4
    balance = math.sqrt(m.alpha / m.gamma) if m.alpha and m.gamma else 1.0
    gauge = cmath.exp(m.s) * balance
    last = gauge * (m.p / m.q) ** ((m.L - 1) / 2)
    left = _field(m.alpha / balance, m.gamma * balance, (m.gamma - m.alpha) / 2 + tilt)
    right = _field(m.delta / last, m.beta * last, (m.beta - m.delta) / 2 - tilt)
    constant = (m.L - 1) * (m.p + m.q) / 4 + (m.alpha + m.beta + m.gamma + m.delta) / 2
    return SpinChain(m, hop / 2, (m.p + m.q) / (2 * hop), left, right, constant, gauge)
