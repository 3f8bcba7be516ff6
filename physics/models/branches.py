"""A spin chain as an exclusion process with complex rates: H = S⁻¹·W·S + constant, with an empty site as spin up.

    Δ = cosh χ      r = e^-χ      p = 2J/r      t = r²
    m = h_leftᶻ - J·sinh χ      α, γ = √(m² + h⁺h⁻) ∓ m      with h^± = hˣ ± i·hʸ

and likewise on the right, with m = h_rightᶻ + J·sinh χ, for δ and β. The signs of χ and of the two square roots are
free. Each choice is a *branch*, and all eight are exact.

As αγ = h⁺h⁻, the matrix [[α, h⁻], [h⁺, γ]] is a column u times a row v. These are the coordinates that are nudged.
They stay finite for a field along z, where e^s would be 0, ∞ or 0/0.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import product

import numpy as np
from flint import acb, arb, ctx

from physics.models.chain import XXZ, Field
from physics.models.constraints import ON_SURFACE, Constraint
from physics.models.point import Point
from physics.numerics.precision import Array, Number, as_meant, objects, precise, working_precision
from physics.numerics.tape import outweighs, where

_BITS = 4096  # more than the solver's smallest nudge can tell. In a higher working precision the coordinates get more.
_ROUGH_BITS = 256  # enough to rule a surface out
_ROUNDING = 2.0**-50
_MOST_MAGNIFIED = 100  # times the rounding: no field is moved by more than that
_MOST_TURNS = 48  # Δ = cos(π·k/n) is recognised up to this n


@dataclass(frozen=True)
class Fields:
    """The chart of spin chains. Its coordinates are r, the left wall's u and v, and the right wall's v and u.

    On the surface `n` the right wall's u follows from the left's, and is no coordinate.
    """

    L: int
    n: int | None

    @property
    def size(self) -> int:
        return 9 if self.n is None else 7

    def _walls(self, coordinates: Array) -> tuple[Array, Array]:
        """Return [[α, h⁻], [h⁺, γ]] and [[δ, h⁻], [h⁺, β]], in units of p."""
        r = coordinates[0]
        u, v, far_v, far_u = np.split(coordinates[1:], [2, 4, 6])
        return np.outer(u, v), np.outer(far_u if self.n is None else _across(u, r, self.L, self.n), far_v)

    def parameters(self, coordinates: Array) -> Array:
        r = coordinates[0]
        (left, right) = self._walls(coordinates)
        kappa = (left[1, 0] * right[0, 1] + left[0, 1] * right[1, 0]) * r ** (self.L - 1)
        return objects([r * r, left[0, 0], right[1, 1], left[1, 1], right[0, 0], kappa])

    def gauge(self, coordinates: Array) -> Number:
        """Return g, where S multiplies by g/r^(j-1) for each occupied site j."""
        right = self._walls(coordinates)[1]
        return right[0, 1] / right[1, 1] * coordinates[0] ** (self.L - 1)

    def point(self, coordinates: Array) -> Point:
        fugacity = self.gauge(coordinates) * coordinates[2] / coordinates[1]  # g·h⁺/α
        return Point(self.L, *self.parameters(coordinates)[:5], fugacity)  # type: ignore[call-arg]


def _across(u: Array, r: Number, L: int, n: int) -> Array:
    """Return the right wall's u on the surface n. This is the constraint: h_left⁺·h_right⁻ = αβ·r^(L-1-2n)."""
    power = L - 1 - 2 * n
    return objects([u[0] * r ** max(power, 0), u[1] * r ** max(-power, 0)])


def _modulus(value: Number) -> Number:
    return abs(value.mid()).mid()


def _cleaned(value: Number) -> Number:
    """Return a flint number with any part that may be zero made exactly zero."""
    return acb(*(arb(0) if part.contains(0) else part for part in (value.real, value.imag)))


def field_as_meant(field: Field) -> Array:
    """Return a field in flint. A part that is only rounding error, such as cos(π/2) in doubles, is zero."""
    least = _ROUNDING * max(map(abs, field))

    def read(value: float) -> Number:
        return precise(as_meant(value if abs(value) > least else 0.0)).real

    return objects(acb(read(part.real), read(part.imag)) for part in field)


def _with_square_roots(field: Field, chain: XXZ, sinh: Number) -> Array:
    """Return a field in flint, with any part that stands for ±J·√|Δ² - 1| read as exactly that.

    The kink chain's and the quantum group's fields do. Rounded, they would miss their symmetry by 1e-16.
    """
    special = (precise(as_meant(chain.J)) * abs(sinh)).real
    size = abs(float(special))
    if not size:
        return field_as_meant(field)
    # Near |Δ| = 1 the square root magnifies the rounding of Δ.
    reach = size * _ROUNDING * min(1 + (chain.anisotropy * chain.J / size) ** 2, _MOST_MAGNIFIED)

    def read(part: Number) -> Number:
        return next((meant for meant in (special, -special) if abs(float(part - meant)) <= reach), part)

    return objects(acb(read(part.real), read(part.imag)) for part in field_as_meant(field))


def _anisotropy_as_meant(value: float) -> Number:
    """Return Δ in flint. A double that stands for cos(π·k/n), at a root of unity, is read as exactly that."""
    if abs(value) < 1:
        angle = Fraction(math.acos(value) / math.pi).limit_denominator(_MOST_TURNS)
        if abs(math.cos(math.pi * angle) - value) <= _ROUNDING / 2:
            return _cleaned(precise(angle).cos_pi())
    return precise(as_meant(value))


def _factors(field: Array, sign: int) -> tuple[Array, Array]:
    """Return the u and v of a wall whose field is (hˣ, hʸ, m). With sign 1, α is the smaller of α and γ."""
    x, y, m = field
    plus = _cleaned(x + y * 1j)
    minus = _cleaned(x - y * 1j)
    root = _cleaned(m * m + plus * minus).sqrt()
    root *= -sign if (root * m.conjugate()).real < 0 else sign
    wall = np.array([[_cleaned(root - m), minus], [plus, _cleaned(root + m)]])
    i, j = max(product((0, 1), repeat=2), key=lambda place: _modulus(wall[place]))
    return (objects([acb(1), acb(1)]) if wall[i, j].is_zero() else wall[:, j] / wall[i, j]), wall[i]


def _normal(u: Array) -> Array:
    """Return the a for which a·(hˣ, hʸ, m) = 0 holds for just those walls that have this u."""
    return objects([u[1] ** 2 - u[0] ** 2, (u[1] ** 2 + u[0] ** 2) * -1j, u[0] * u[1] * -2])


@dataclass(frozen=True)
class Branch:
    """One choice of the signs of χ and of the left square root. `left` and `right` are (hˣ, hʸ, m)/p."""

    L: int
    r: Number
    p: Number
    left: Array
    right: Array
    sign: int

    def _shared_u(self, n: int) -> Array:
        """Return the left wall's u. A wall that vanishes has any u, and takes the one that suits the right wall."""
        u, v = _factors(self.left, self.sign)
        return _across(_factors(self.right, 1)[0], 1 / self.r, self.L, n) if all(map(acb.is_zero, v)) else u

    def way_to(self, n: int) -> Array:
        """Return the shortest change of `right`, among complex fields, that leads to the surface n."""
        normal = _normal(_across(self._shared_u(n), self.r, self.L, n))
        return np.asarray(normal.conj() * _cleaned(-(normal @ self.right) / (normal @ normal.conj())))

    def coordinates(self, n: int | None) -> Array:
        """Return the coordinates in the chart of the surface n, or in that of all chains."""
        u, v = _factors(self.left, self.sign)
        if n is None:
            far_u, far_v = _factors(self.right, 1)
            return objects([self.r, *u, *v, *far_v, *far_u])
        u = self._shared_u(n)
        (x, y, m) = self.right + self.way_to(n)
        (top, bottom) = _across(u, self.r, self.L, n)
        # h⁺ = bottom·v₁ and h⁻ = top·v₂ and 2m = bottom·v₂ - top·v₁. Use the two that divide by the larger.
        if _modulus(bottom) > _modulus(top):
            first = (x + y * 1j) / bottom
            second = (2 * m + top * first) / bottom
        else:
            second = (x - y * 1j) / top
            first = (bottom * second - 2 * m) / top
        return objects([self.r, *u, *v, _cleaned(first), _cleaned(second)])


def _branches(chain: XXZ) -> list[Branch]:
    """Return four branches, those with |r| ≤ 1 first. On a surface, the right square root's sign follows."""
    J = precise(as_meant(chain.J))
    anisotropy = _anisotropy_as_meant(chain.anisotropy)
    root = _cleaned(anisotropy * anisotropy - 1).sqrt() * math.copysign(1, chain.anisotropy)
    branches = []
    for sinh, sign in product((root, -root), (1, -1)):
        r = anisotropy - sinh
        tilt = objects([0, 0, J * sinh])
        left = _with_square_roots(chain.left, chain, sinh) - tilt
        right = _with_square_roots(chain.right, chain, sinh) + tilt
        left, right = (objects(_cleaned(part) * r / (2 * J) for part in field) for field in (left, right))
        branches.append(Branch(chain.L, r, 2 * J / r, left, right, sign))
    return branches


def _way(chain: XXZ, branch: Branch, n: int) -> tuple[Array, float]:
    """Return the change of the right field that leads to a branch's surface n, and that change's length."""
    change = branch.way_to(n) * branch.p
    if chain.has_real_levels:  # the normal's real and imaginary parts are perpendicular, and equally long
        change = objects(acb(2 * part.real) for part in change)
    return change, math.hypot(*(abs(complex(part)) for part in change))


def _ways(chain: XXZ, constraint: Constraint) -> list[tuple[Branch, Array, float]]:
    """Return each branch with its way to the surface."""
    constraint.power(chain.L)  # refuses an n that is too large
    return [(branch, *_way(chain, branch, constraint.n)) for branch in _branches(chain)]


def _tolerance(chain: XXZ) -> float:
    return ON_SURFACE * max(abs(chain.J), *map(abs, chain.right))


def nearest_branch(chain: XXZ, constraint: Constraint, bits: int = _BITS) -> tuple[int, Field]:
    """Return the number of the branch whose surface is nearest to the right field, and the nearest field on it."""
    with working_precision(bits):
        ways = _ways(chain, constraint)
        shortest = min(length for *_, length in ways) + _tolerance(chain) / 100
        number = next(k for k, (*_, length) in enumerate(ways) if length <= shortest)
        x, y, z = (complex(_cleaned(part)) for part in field_as_meant(chain.right) + ways[number][1])
    return number, (x, y, z)


def surface_guide(chain: XXZ, constraint: Constraint, bits: int) -> tuple[list[complex], float]:
    """Return what `onto_the_surface` must know of the branch nearest to a chain, and how far away that is.

    That is its sinh χ, its left square root over J, and the direction in which the right field has least far to go.
    """
    with working_precision(bits):
        branch, _, length = min(_ways(chain, constraint), key=lambda way: way[2])
        u, v = _factors(branch.left, branch.sign)
        normal = _normal(_across(branch._shared_u(constraint.n), branch.r, chain.L, constraint.n))
        numbers = [(1 / branch.r - branch.r) / 2, u @ v / branch.r, *normal.conj()]
        return [complex(number) for number in numbers], length


def onto_the_surface(L: int, n: int, anisotropy: Number, left: Array, right: Array, guide: Array) -> Array:
    """Return the change that puts a right field on one branch of the surface n, analytically. Fields are over J."""

    def root_near(square: Number, near: Number) -> Number:
        root = square**0.5
        return where(outweighs(root + near, root - near), root, -root)

    sinh = root_near(anisotropy * anisotropy - 1, guide[0])
    x, y, m = left[0], left[1], left[2] - sinh
    root = root_near(m * m + x * x + y * y, guide[1])
    # Either column of the left wall is its u. The one with the larger diagonal entry never vanishes.
    u = where(outweighs(root - m, root + m), objects([root - m, x + y * 1j]), objects([x - y * 1j, root + m]))
    normal = _normal(_across(u, anisotropy - sinh, L, n))
    miss = normal @ objects([right[0], right[1], right[2] + sinh])
    return np.asarray(np.multiply(guide[2:], -miss / (normal @ guide[2:])))


def snap_chain(chain: XXZ, constraint: Constraint) -> XXZ:
    """Return the chain with its right field moved by as little as puts it on the surface, on any branch."""
    return replace(chain, right=nearest_branch(chain, constraint)[1])


def nearest_in_field(chain: XXZ, family: str) -> Constraint:
    """Return the surface that the right field has the least way to go to. On a tie the larger n comes first."""
    constraints = [Constraint(family, n) for n in reversed(range(chain.L))]
    with working_precision(_BITS):
        lengths = np.array([_distance(chain, constraint) for constraint in constraints])
    return constraints[np.argmax(lengths <= lengths.min() + _tolerance(chain))]


def _distance(chain: XXZ, constraint: Constraint) -> float:
    return min(length for *_, length in _ways(chain, constraint))


def lies_on(chain: XXZ, constraint: Constraint) -> bool:
    """Return whether a chain satisfies a constraint on some branch."""
    with working_precision(_BITS):
        return _distance(chain, constraint) <= _tolerance(chain)


@lru_cache(maxsize=64)
def surfaces_through(chain: XXZ) -> tuple[int, ...]:
    """Return the n of each surface that a chain lies on."""
    with working_precision(_ROUGH_BITS):
        branches = _branches(chain)
        near = [n for n in range(chain.L) if min(_way(chain, each, n)[1] for each in branches) <= 2 * _tolerance(chain)]
    return tuple(n for n in near if lies_on(chain, Constraint("--", n)))


def located(chain: XXZ, constraint: Constraint | None) -> tuple[Array, Number]:
    """Return a chain's coordinates in flint, and its p. Refuse a chain that is off its constraint on every branch."""
    return _located(chain, constraint, max(_BITS, 1 << ctx.prec.bit_length()))


@lru_cache(maxsize=64)
def _located(chain: XXZ, constraint: Constraint | None, bits: int) -> tuple[Array, Number]:
    with working_precision(bits):
        branch = _branches(chain)[0]
        if constraint is not None and not conserves_spin(chain):
            if not lies_on(chain, constraint):
                raise ValueError(
                    f"chain is off the constraint with n = {constraint.n}: its right field would have to move by "
                    f"{_distance(chain, constraint):.3g}. Use snap(chain, constraint)."
                )
            ways = _ways(snap_chain(chain, constraint), constraint)
            branch, change, _ = next(way for way in ways if way[2] <= _tolerance(chain) / 50)
            branch = replace(branch, right=branch.right + change / branch.p)  # so that a real field stays real
            return objects(map(acb.mid, branch.coordinates(constraint.n))), branch.p
        return objects(map(acb.mid, branch.coordinates(None))), branch.p


def conserves_spin(chain: XXZ) -> bool:
    """Return whether both fields lie along z, so that Sᶻ is conserved."""
    return all(part.is_zero() for field in (chain.left, chain.right) for part in field_as_meant(field)[:2])
