"""What a chain's ground energy tends to as it grows. J is 1."""

import math
from collections.abc import Sequence

import numpy as np
import scipy.integrate
from scipy.special import expit

from physics.ground.magnons import ground_count, ideal_count

_NEARLY_ISOTROPIC = 1e-6
_HEISENBERG = 1 - 4 * math.log(2)
_LAST_TERM = 40  # of a sum whose terms fall as e^-that


def energy_per_site(anisotropy: float) -> float:
    """Return that of the endless chain, by Yang and Yang's formulas."""
    if anisotropy <= -1:
        return anisotropy
    if abs(anisotropy - 1) < _NEARLY_ISOTROPIC:  # there each of the three axes has a third of the energy
        return _HEISENBERG * (2 + anisotropy) / 3
    if anisotropy > 1:
        chi = math.acosh(anisotropy)
        terms = expit(-2 * chi * np.arange(1, _LAST_TERM / chi + 2))
        return float(anisotropy - 2 * math.sinh(chi) * (1 + 4 * terms.sum()))
    gamma = math.acos(anisotropy)

    def integrand(y: float) -> float:
        """Return sinh((π - γ)x)/(sinh(πx)·cosh(γx)) at x = y/γ, with no overflow."""
        x = y / gamma
        return float(2 * expit(-2 * y) * math.expm1(-2 * (np.pi - gamma) * x) / math.expm1(-2 * np.pi * x))

    integral = scipy.integrate.quad(integrand, 0, _LAST_TERM, points=[gamma, 1], epsabs=1e-12)[0]
    return anisotropy - 4 * math.sin(gamma) * integral / gamma


def sound_speed(anisotropy: float) -> float:
    """Return v = 2π·sin γ/γ, the slope of a spinon's energy, for -1 < Δ = cos γ ≤ 1."""
    return float(2 * np.pi * np.sinc(math.acos(anisotropy) / np.pi))


def fitted_central_charge(
    anisotropy: float, fields: tuple[float, float], lengths: Sequence[int], energies: Sequence[float]
) -> float:
    """Return c, from the ground energies of three chains with fields along z, -1 < Δ ≤ 1, and all L even or odd.

    They are fitted to E = L·e + f + (πv/L)·((1 - γ/π)·d² - c/24) + g/L², where Δ = cos γ, v is the speed of sound, and
    d is how far the number of down spins is from the ideal one.
    """
    L = np.array(lengths, dtype=float)
    excess = np.array(energies) - L * energy_per_site(anisotropy)
    _, finite_size, _ = np.linalg.solve(np.column_stack([L**0, 1 / L, 1 / L**2]), excess)
    below_one = min(anisotropy, 1 - 1e-15)
    gamma = math.acos(below_one)
    d = ideal_count(lengths[-1], below_one, fields) - ground_count(lengths[-1], anisotropy, fields)
    return float(24 * ((1 - gamma / np.pi) * d**2 - finite_size / (np.pi * sound_speed(anisotropy))))
