"""A spin chain's roots in the variables of its own literature."""

import numpy as np

from physics.models.chain import XXZ
from physics.numerics.precision import Array

_NO_ENERGY = 1e-15  # a smaller Λ is what the nudge has left of 0


def wave_factors(chain: XXZ, root_energies: Array) -> Array:
    """Return z = e^{ik} with |z| ≥ 1, from Λ = 4J·(cos k - Δ)."""
    with np.errstate(invalid="ignore"):
        cosine = root_energies / (4 * chain.J) + chain.anisotropy
        z = cosine + np.sqrt(cosine - 1) * np.sqrt(cosine + 1)
    return np.where(np.isfinite(root_energies), np.where(np.abs(z) < 1, z * (1 + 2**-50), z), np.inf)


def scattering_factor(anisotropy: float, a: Array, other: Array) -> Array:
    """Return docs/model.md's F(a, a′), whose phase two free waves gain from each other. a is tan(k/2)."""
    return np.asarray(1 + anisotropy - (1 - anisotropy) * a * other + 1j * anisotropy * (a - other))


def wall_factor(b: complex | Array, a: Array) -> Array:
    """Return the factor whose phase a free wave gains from the boundary point b, where z = -e^(ik)."""
    return np.asarray(1 - b + 1j * (1 + b) * a)


def rapidities(chain: XXZ, root_energies: Array, error: float | Array) -> Array:
    """Return λ = u/(iχ), where Λ = 4J·(Δ² - 1)/(cosh 2u - Δ) and Δ = cosh χ. A Λ within `error` of 0 is at λ = ∞.

    A root is ±λ, and the one with Re λ ≥ 0 is taken. The members of a string then lie i apart.
    """
    # Turning every other spin about z changes the signs of J and Δ. At Δ ≤ -1 that keeps the strings upright.
    J, anisotropy = (-chain.J, -chain.anisotropy) if chain.anisotropy <= -1 else (chain.J, chain.anisotropy)
    values = np.full(len(root_energies), np.inf, dtype=complex)
    finite = np.abs(root_energies) > 10 * error + _NO_ENERGY * abs(J)
    energies = root_energies[finite].astype(complex)
    inverse = np.divide(1, energies, out=np.zeros_like(energies), where=~np.isinf(energies))
    # sinh u = ratio·sinh(χ/2), which holds at Δ = 1 too.
    ratio = np.sqrt(1 + 4 * J * (anisotropy + 1) * inverse)
    half = np.sqrt(complex(anisotropy - 1) / 2)
    found = (np.arcsinh(ratio * half) / np.arcsinh(half) if half else ratio) / 2j
    # On the edges of the strip, λ and its conjugate are one root. Take the upper one.
    on_edge = (inverse.imag == 0) & (np.abs(found.imag) > 0)
    found = np.where(found.real < 0, -found, found)
    values[finite] = np.where(on_edge, np.abs(found.real) + 1j * np.abs(found.imag), found) + 0.0
    return values


def free_wave_rapidities(chain: XXZ) -> tuple[list[float], float]:
    """Return the Im λ of each line on which the wave number is real, and the Re λ at which those lines end.

    With Δ = cos γ the long waves, cos k > Δ, lie along the strip's edge at Im λ = π/2γ. They are no strings.
    """
    size = abs(chain.anisotropy)
    if size < 1:
        return [0.0, np.pi / (2 * np.arccos(chain.anisotropy))], np.inf
    return [0.0], np.inf if size == 1 else np.pi / (2 * np.arccosh(size))
