"""The open XXZ chain with a field at each end."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import scipy.sparse
from scipy.special import cosdg, sindg

from physics.models.checks import MAX_SPARSE_SITES, MAX_SPINS, checked_length, is_finite, require_size, unwrapped
from physics.models.system import System
from physics.numerics.precision import Array

Field = tuple[complex, complex, complex]

SIDES = ("left", "right")
POLAR = ("strength", "theta", "phi")
COMPONENTS = tuple(f"{side}_{axis}" for side in SIDES for axis in "xyz")
FIELD_PARTS = tuple(f"{side}_{part}" for side in SIDES for part in (*"xyz", *POLAR))
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


@dataclass(frozen=True)
class XXZ(System):
    """An open XXZ chain of spins 1/2, with a field at each end.

        H = J·Σ_j (σˣ_j·σˣ_{j+1} + σʸ_j·σʸ_{j+1} + anisotropy·σᶻ_j·σᶻ_{j+1}) + left·σ_1 + right·σ_L

    The σ are Pauli matrices, so J = 1/4 gives the usual Σ S·S. A chain is frozen.

    Parameters
    ----------
    L
        The number of spins, from 1 to 2,000.
    J
        The coupling: real, and not 0. J > 0 is antiferromagnetic.
    anisotropy
        Δ, any real number. One that stands for cos(πk/n) is read as exactly that.
    left, right
        Each field's (x, y, z). H is Hermitian unless one of these numbers is complex.

    Raises
    ------
    ValueError
        If J is 0, a number is not finite, or a field is not three numbers.

    Examples
    --------
    >>> from physics import XXZ
    >>> XXZ(L=2, J=1, anisotropy=0.5).hamiltonian().diagonal()
    array([ 0.5, -0.5, -0.5,  0.5])
    """

    L: int
    J: float
    anisotropy: float
    left: Field = (0.0, 0.0, 0.0)
    right: Field = (0.0, 0.0, 0.0)

    kind = "spins"
    letters = "ud"
    axes = ("anisotropy", "J", *FIELD_PARTS, "L")
    parameter_names = ("L", "J", "anisotropy", *COMPONENTS)
    complex_parameters = COMPONENTS
    gives_way = "right"
    leading_sign = -1
    file_version = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "L", checked_length(self.L, MAX_SPINS))
        for name in ("J", "anisotropy"):
            value = unwrapped(getattr(self, name))
            if not isinstance(value, numbers.Real) or not is_finite(value):
                raise ValueError(f"{name} must be a finite real number, got {value!r:.60}.")
            object.__setattr__(self, name, float(value))
        if self.J == 0:
            raise ValueError("J must not be 0: the spins would not interact.")
        for name in SIDES:
            object.__setattr__(self, name, _checked_field(name, getattr(self, name)))

    def hamiltonian(self) -> "scipy.sparse.csr_array[np.inexact]":
        """Return H as a sparse matrix, for L ≤ 20. In an index, site 1 is the most significant bit, and 0 is up."""
        require_size(self, MAX_SPARSE_SITES, "the Hamiltonian")
        xx, yy, zz = (np.kron(sigma, sigma).real for sigma in PAULI)
        terms: list[tuple[int, Array]] = [
            (site, self.J * (xx + yy + self.anisotropy * zz)) for site in range(self.L - 1)
        ]
        terms += [(0, np.tensordot(self.left, PAULI, 1)), (self.L - 1, np.tensordot(self.right, PAULI, 1))]
        total: Any = 0
        for site, block in terms:
            before, after = (scipy.sparse.eye_array(size) for size in (2**site, 2 ** (self.L - site) // len(block)))
            entries = scipy.sparse.coo_array(block if block.imag.any() else block.real)
            total += scipy.sparse.kron(scipy.sparse.kron(before, entries, format="coo"), after, format="csr")
        return scipy.sparse.csr_array(total)

    @property
    def unit(self) -> float:
        return abs(self.J)

    @property
    def has_real_levels(self) -> bool:
        return not any(part.imag for part in (*self.left, *self.right))

    @property
    def has_finite_roots(self) -> bool:
        return True

    @property
    def band_edges(self) -> tuple[float, float]:
        return 4 * self.J * (-1 - self.anisotropy), 4 * self.J * (1 - self.anisotropy)

    def parameters(self) -> dict[str, Any]:
        values = (self.L, self.J, self.anisotropy, *self.left, *self.right)
        return dict(zip(self.parameter_names, values, strict=True))

    @classmethod
    def from_parameters(cls, values: Mapping[str, Any]) -> Self:
        left, right = (tuple(values[f"{side}_{axis}"] for axis in "xyz") for side in SIDES)
        return cls(values["L"], values["J"], values["anisotropy"], left, right)

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        turned: dict[str, Any] = {}
        for side in SIDES:
            names = [f"{side}_{part}" for part in POLAR]
            if any(name in changes for name in names):
                polar = map(changes.get, names, angles_of(getattr(self, side)))
                turned[side] = field_from_angles(*polar)
        return self.from_parameters({**replace(self, **turned).parameters(), **changes})


def _checked_field(name: str, given: Any) -> tuple[complex, ...]:
    parts = tuple(map(unwrapped, given)) if isinstance(given, tuple | list) or np.ndim(given) == 1 else ()
    if len(parts) != 3 or not all(isinstance(part, numbers.Complex) and is_finite(part) for part in parts):
        raise ValueError(f"{name} must be a field of three finite numbers (x, y, z), got {given!r:.60}.")
    return tuple(value if value.imag else value.real + 0.0 for value in map(complex, parts))


def field_from_angles(strength: float, theta: float, phi: float) -> Field:
    """Return the field that is tilted by θ from z, and turned by φ from x, in degrees. Right angles are exact."""
    across = strength * float(sindg(theta))
    return across * float(cosdg(phi)), across * float(sindg(phi)), strength * float(cosdg(theta))


def angles_of(field: Field) -> tuple[float, float, float]:
    """Return the strength, θ and φ of a field's real part."""
    x, y, z = (part.real + 0.0 for part in field)
    theta, phi = (round(math.degrees(angle), 12) for angle in (math.atan2(math.hypot(x, y), z), math.atan2(y, x)))
    return math.hypot(x, y, z), theta, phi


def distance_bound(first: XXZ, last: XXZ) -> float:
    """Return a bound on the norm of the difference of two Hamiltonians. No real level moves by more (Weyl)."""
    bond = 2 * abs(last.J - first.J) + abs(last.J * last.anisotropy - first.J * first.anisotropy)
    fields = (np.linalg.norm(np.subtract(getattr(last, side), getattr(first, side))) for side in SIDES)
    return float((last.L - 1) * bond + sum(fields))
