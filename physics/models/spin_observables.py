"""What can be measured in a spin chain's vector, which must have unit norm."""

import numpy as np
import scipy.linalg
from scipy.special import entr

from physics.models.chain import PAULI
from physics.numerics.precision import Array, real_if_possible

AXIS_PAIRS = ("zz", "xx", "yy", "xy", "yx", "xz", "zx", "yz", "zy")


def _sites(vector: Array) -> int:
    return len(vector).bit_length() - 1


def _after_pauli(axis: str, vector: Array) -> Array:
    """Return σ·vector, with a row for the σ of each site."""
    sigma = PAULI["xyz".index(axis)]
    return np.array([(sigma @ vector.reshape(2**site, 2, -1)).ravel() for site in range(_sites(vector))])


def magnetisation(vector: Array) -> Array:
    """Return ⟨σˣ⟩, ⟨σʸ⟩ and ⟨σᶻ⟩, with one row for each site."""
    return np.column_stack([(_after_pauli(axis, vector) @ vector.conj()).real for axis in "xyz"])


def spin_correlations(vector: Array, axes: str) -> Array:
    """Return ⟨σᵃ_i·σᵇ_j⟩ - ⟨σᵃ_i⟩⟨σᵇ_j⟩ for the two axes a and b."""
    if axes not in AXIS_PAIRS:
        raise ValueError(f'axes must be two of x, y and z, such as "zz" or "xz", got {axes!r}.')
    first, second = (_after_pauli(axis, vector) for axis in axes)
    means = [(each @ vector.conj()).real for each in (first, second)]
    return real_if_possible(first.conj() @ second.T - np.outer(*means))


def entanglement(vector: Array) -> Array:
    """Return -Σ λ·ln λ over the squared Schmidt values λ, for each cut between two sites."""
    cuts = range(1, _sites(vector))
    weights = [scipy.linalg.svdvals(vector.reshape(2**cut, -1)) ** 2 for cut in cuts]
    return np.array([max(entr(each).sum(), 0.0) for each in weights])
