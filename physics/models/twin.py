"""The open XXZ spin chain that has the same spectrum as -W."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from physics.models.chain import XXZ, Field
from physics.models.checks import MAX_SPARSE_SITES, require_size
from physics.models.configurations import occupations
from physics.models.matrices import markov_matrix, require_moderate_field
from physics.models.process import Model, require_process
from physics.models.records import Record, Tabled, complex_columns
from physics.numerics.precision import Array

_LARGEST_LOGARITHM = 690  # e^this is 1e300, which leaves a double some room for the rates


@dataclass(frozen=True)
class SpinChain(Tabled):
    """The spin chain that has the spectrum of -W. `spin_chain` returns it.

        H = -coupling·Σ (σˣσˣ + σʸσʸ + anisotropy·σᶻσᶻ) - left_field·σ_1 - right_field·σ_L + constant

    An empty site is spin up. H = -S⁻¹·W·S, where S multiplies by gauge·(p/q)^((j-1)/2) for each occupied site j.

    Attributes
    ----------
    model
        The process.
    coupling, anisotropy, constant
        The numbers in H.
    left_field, right_field
        Each (x, y, z). They are real, and H is Hermitian, in equilibrium.
    gauge
        It turns the left field into the x-z plane where that can be done.

    Examples
    --------
    >>> from physics import Model, spin_chain
    >>> model = Model(L=4, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)
    >>> round(spin_chain(model).xxz.J, 6)
    -0.316228
    """

    model: Model
    coupling: float
    anisotropy: float
    left_field: Field
    right_field: Field
    constant: float
    gauge: complex
    _TABLES = ("couplings",)

    def _rows(self, table: str) -> list[Record]:
        record: Record = {"coupling": self.coupling, "anisotropy": self.anisotropy, "constant": self.constant}
        for side, field in (("left", self.left_field), ("right", self.right_field)):
            for axis, part in zip("xyz", field, strict=True):
                record |= complex_columns(f"{side}_field_{axis}", part)
        return [record | complex_columns("gauge", self.gauge)]

    @property
    def xxz(self) -> XXZ:
        """The same chain as an XXZ, whose signs are the opposite. Its energies are H's less the `constant`."""
        left, right = ((-x, -y, -z) for x, y, z in (self.left_field, self.right_field))
        return XXZ(self.model.L, -self.coupling, self.anisotropy, left, right)

    def similarity(self) -> Array:
        """Return the diagonal of S."""
        require_size(self.model, MAX_SPARSE_SITES, "the similarity")
        with np.errstate(all="ignore"):
            diagonal = self._factors(*self._particles_and_moments())
        if not (np.isfinite(diagonal) & (np.abs(diagonal) >= np.finfo(float).tiny)).all():
            raise ValueError(
                f"At s = {self.model.s:.6g} and q/p = {self.model.q / self.model.p:.6g} the range of S is too large "
                "for a double. hamiltonian() does without it."
            )
        return diagonal

    def hamiltonian(self) -> "scipy.sparse.csr_array[np.inexact]":
        """Return H = -S⁻¹·W·S. Only the ratios of S's entries are formed, which fit in a double where S does not."""
        matrix = markov_matrix(self.model).tocoo()
        matrix.eliminate_zeros()
        particles, moments = self._particles_and_moments()
        ratios = self._factors(particles[matrix.col] - particles[matrix.row], moments[matrix.col] - moments[matrix.row])
        return scipy.sparse.csr_array((-matrix.data * ratios, (matrix.row, matrix.col)), shape=matrix.shape)

    def _particles_and_moments(self) -> tuple[Array, Array]:
        """Return each configuration's number of particles, and the sum of their j - 1."""
        sites = occupations(self.model.L)
        return sites.sum(axis=1), sites @ np.arange(self.model.L)

    def _factors(self, particles: Array, moments: Array) -> Array:
        return np.asarray(self.gauge**particles * (self.model.p / self.model.q) ** (moments / 2))


def _last_gauge(m: Model, gauge: complex) -> complex:
    """Return the factor by which S multiplies for a particle on site L."""
    bias = (m.L - 1) / 2 * math.log(m.p / m.q)
    if max(abs(bias), abs(bias + math.log(abs(gauge)))) > _LARGEST_LOGARITHM:
        raise ValueError(
            f"The right field goes as e^s·(p/q)^((L-1)/2) or its inverse, which at L = {m.L} is too large for a "
            "double. Take a shorter chain, or q nearer to p."
        )
    return complex(gauge * (m.p / m.q) ** ((m.L - 1) / 2))


def _field(creation: complex, removal: complex, along_z: float) -> Field:
    """Return the field of creation·σ⁻ + removal·σ⁺ + along_z·σᶻ."""
    return (creation + removal) / 2, 1j * (removal - creation) / 2, complex(along_z)


def spin_chain(model: Model) -> SpinChain:
    """Return the XXZ chain that is equivalent to a process.

    Parameters
    ----------
    model
        A process with q > 0.

    Returns
    -------
    SpinChain
        Its `xxz` can be passed to `solve`.

    Raises
    ------
    ValueError
        If q = 0, or if the right field is too large for a double.

    Examples
    --------
    >>> from physics import Model, spin_chain
    >>> spin_chain(Model(L=4, p=1, q=0.25, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13)).anisotropy
    1.25
    """
    require_process(model, "spin_chain", "It is a spin chain already: pass it to solve, or call its hamiltonian().")
    m = model
    if m.q == 0:
        raise ValueError("With q = 0 the anisotropy Δ is infinite, so there is no spin chain. Raise q.")
    require_moderate_field(m)
    hop = math.sqrt(m.p * m.q)
    tilt = (m.p - m.q) / 4
    balance = math.sqrt(m.alpha / m.gamma) if m.alpha and m.gamma else 1.0
    gauge = cmath.exp(m.s) * balance
    last = _last_gauge(m, gauge) if m.beta or m.delta else 1
    left = _field(m.alpha / balance, m.gamma * balance, (m.gamma - m.alpha) / 2 + tilt)
    right = _field(m.delta / last, m.beta * last, (m.beta - m.delta) / 2 - tilt)
    constant = (m.L - 1) * (m.p + m.q) / 4 + (m.alpha + m.beta + m.gamma + m.delta) / 2
    anisotropy = (m.p + m.q) / (2 * hop)
    return SpinChain(
        m, coupling=hop / 2, anisotropy=anisotropy, left_field=left, right_field=right, constant=constant, gauge=gauge
    )
