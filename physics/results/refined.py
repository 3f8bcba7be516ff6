"""A state to any number of digits.

Q is found at a nudge, and all else from Q. That is done again at a smaller nudge and with more bits, until two results
agree. So a multiple solution, or a multiple root, is a limit like any other. It only needs a smaller nudge.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Context, Decimal
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_poly, arb

from physics.bethe.problem import Problem
from physics.bethe.sectors import Sector, vacuum_energy
from physics.bethe.tq import tau_of
from physics.models.checks import is_integer
from physics.models.process import BOUNDARY_RATES
from physics.numerics.errors import UnsolvedError
from physics.numerics.precision import Array, Number, log2, working_precision
from physics.numerics.zeros import zeros_near

MAX_DIGITS = 1000
_GUARD_BITS = 8  # two results agree so much better than is promised
_SPARE_BITS = 128
_DEEPER = 1.15  # the second nudge's depth over the first's
_MOST_GROWTH = 4  # of the depth in one round
_MOST_BITS = 400_000  # a state of ten sites then takes minutes

QAtNudge = Callable[[float, int], Array]  # from a depth and a precision to Q's coefficients, in units of p


@dataclass(frozen=True, eq=False)
class Refined:
    """A state's numbers as python-flint's balls. `State.refine` returns it.

    Each radius is below 10^-digits times the number's size, or times p or |J| if that is larger. To go on with all
    digits, raise `flint.ctx.dps` first.

    Attributes
    ----------
    digits
        As many as were asked for.
    energy
        An `acb`.
    roots, root_energies
        Tuples of `acb`, in the order of the state's own. An infinite one is so here too.
    Q
        The monic `acb_poly` in Λ whose zeros are the finite `root_energies`.
    tau
        The transfer eigenvalue of docs/derivations.md, as an `acb_poly` in Λ. That page has Λ in units of p.
    rates
        p, q, alpha, beta, gamma and delta by name, as `acb`. For a spin chain they are the complex ones of τ.

    Examples
    --------
    >>> from physics import XXZ, solve
    >>> solve(XXZ(L=4, J=0.25, anisotropy=1))[0].refine(digits=30).energy.real.str(30, radius=False)
    '-1.61602540378443864676372317075'
    """

    digits: int
    energy: acb
    roots: tuple[acb, ...] = field(repr=False)
    root_energies: tuple[acb, ...] = field(repr=False)
    Q: acb_poly = field(repr=False)
    tau: acb_poly = field(repr=False)
    rates: Mapping[str, acb] = field(repr=False)


class Rough(NamedTuple):
    """A state in doubles. Its z and Λ are the model's own, with those that rest at Λ = 0 among them."""

    problem: Problem
    sector: Sector
    roots: Array
    root_energies: Array


class _Values(NamedTuple):
    """A state at one nudge. Only the finite roots are here. The polynomials are lists of coefficients in Λ/p."""

    energy: list[Number]
    roots: list[Number]
    root_energies: list[Number]
    q: list[Number]
    from_the_roots: list[Number]  # Q again
    tau: list[Number]


def _wave_factor(cosine: Number, near: complex) -> Number:
    """Return the z with z + 1/z = 2·cosine that is nearer to its double."""
    outer = max((cosine + sign * (cosine * cosine - 1).mid().sqrt() for sign in (1, -1)), key=lambda z: abs(z).mid())
    return min((outer, 1 / outer), key=lambda z: abs(z - complex(near)).mid()).mid()


def _at_a_nudge(rough: Rough, q_at: QAtNudge, depth: float, bits: int, wanted: int) -> _Values:
    q = q_at(depth, bits)
    with working_precision(bits):
        return _from_q(rough, q, depth, arb(2) ** (-2 * wanted))  # z moves as the square root of Λ at a band's edge


def _from_q(rough: Rough, q: Array, depth: float, resolution: arb) -> _Values:
    problem, sector = rough.problem, rough.sector
    point = problem.point(depth)
    unit = problem.precise_unit()
    finite = np.isfinite(rough.root_energies)
    guesses = rough.root_energies[finite] / problem.unit
    idle = np.argsort(np.abs(guesses), kind="stable")[: sector.idle]
    active = np.setdiff1d(np.arange(len(guesses)), idle)
    # Over its coefficient of the finite roots' degree, Q has a limit even where other roots have none.
    bounded = [(acb(coefficient) / q[len(active)]).mid() for coefficient in q]
    zeros = dict(
        zip(active.tolist(), zeros_near(acb_poly(bounded[: len(active) + 1]), guesses[active], resolution), strict=True)
    )
    energies = [zeros.get(place, acb(0)) for place in range(len(guesses))]
    from_the_roots = math.prod((acb_poly([-energy, 1]) for energy in energies), start=acb_poly([1])).coeffs()
    r = problem.root_of_t(depth)
    waves = zip(energies, rough.roots[finite], strict=True)
    total = vacuum_energy(point, sector) - (q[-2] if len(q) > 1 else 0)
    return _Values(
        energy=[problem.precise_energy(total)],
        roots=[_wave_factor((energy + 1 + point.t) / (2 * r), z) for energy, z in waves if np.isfinite(z)],
        root_energies=[unit * energy for energy in energies],
        q=[*[acb(0)] * sector.idle, *bounded],
        from_the_roots=[*from_the_roots, *[acb(0)] * np.count_nonzero(~finite)],
        tau=tau_of(point, sector, q.tolist()).coeffs(),
    )


def _scales(values: _Values, unit: float) -> list[list[Number]]:
    """Return the size beside which each number's error is judged."""
    least = (unit, 1, unit, 1, 1, 1)
    return [
        [max(abs(acb(value)).mid(), arb(floor)) for value in part] for part, floor in zip(values, least, strict=True)
    ]


def _disagreement(first: _Values, second: _Values, unit: float) -> float:
    """Return log2 of the largest relative difference. Q must also be what its roots make of it."""
    first = first._replace(from_the_roots=second.q)
    pairs = (zip(*parts, strict=True) for parts in zip(first, second, _scales(second, unit), strict=True))
    return max(log2((one - other) / scale) for part in pairs for one, other, scale in part)


def _as_balls(rough: Rough, values: _Values, digits: int, tolerance: arb) -> Refined:
    problem = rough.problem

    def ball(value: Number, scale: Number) -> Number:
        radius = arb(0, tolerance * scale)
        return acb(value).mid() + acb(radius, radius)

    scales = _scales(values, problem.model.unit)
    balls = _Values(*(list(map(ball, part, own)) for part, own in zip(values, scales, strict=True)))
    unit = problem.precise_unit()
    degree = len(balls.root_energies)

    def with_infinite_ones(finite: list[Number], doubles: Array) -> tuple[acb, ...]:
        remaining = iter(finite)
        return tuple(next(remaining) if np.isfinite(value) else acb(arb.pos_inf()) for value in doubles)

    t, *boundary, _ = problem.line().parameters(acb(0))
    return Refined(
        digits,
        energy=balls.energy[0],
        roots=with_infinite_ones(balls.roots, rough.roots),
        root_energies=with_infinite_ones(balls.root_energies, rough.root_energies),
        Q=acb_poly([*(balls.q[k] * unit ** (degree - k) for k in range(degree)), 1]),
        tau=acb_poly([coefficient / unit**k for k, coefficient in enumerate(balls.tau)]),
        rates={name: unit * rate for name, rate in zip(("p", "q", *BOUNDARY_RATES), (1, t, *boundary), strict=True)},
    )


def require_digits(digits: Any) -> None:
    """Refuse a number of digits that is out of range."""
    if not is_integer(digits) or not 1 <= digits <= MAX_DIGITS:
        raise ValueError(f"digits must be a whole number from 1 to {MAX_DIGITS:,}, got {digits!r:.60}.")


def refined(rough: Rough, q_at: QAtNudge, least_depth: float, digits: int) -> Refined:
    """Return a state to so many digits. `q_at` is asked for ever greater depths, from the least one on."""
    wanted = math.ceil(max(digits, 17) * math.log2(10)) + _GUARD_BITS
    depth = math.ceil(least_depth + wanted)
    bits_per_depth = 2
    last = 0.0
    spare = _SPARE_BITS + 4 * rough.problem.extra_depth
    while (bits := math.ceil(_DEEPER * depth * bits_per_depth) + 2 * spare) <= _MOST_BITS:
        first = _at_a_nudge(rough, q_at, depth, depth * bits_per_depth + spare, wanted)
        depth = math.ceil(_DEEPER * depth)
        second = _at_a_nudge(rough, q_at, depth, bits, wanted)
        with working_precision(bits):
            reached = -_disagreement(first, second, rough.problem.model.unit)
            if reached >= wanted:
                return _as_balls(rough, second, int(digits), arb(2) ** (2 - wanted))
        # The bits that are right grow in proportion to the depth, unless as many cancel, as between infinite roots.
        if reached <= _DEEPER * last:
            bits_per_depth *= 2
        else:
            depth = math.ceil(depth * min(max(wanted / max(reached, 1), _DEEPER), _MOST_GROWTH))
        last = max(reached, 0)
    raise UnsolvedError(
        f"This state nears its limit so slowly, as at a solution of high multiplicity, that {digits} digits would take "
        f"over {_MOST_BITS:,} bits. Ask for fewer."
    )


def as_decimals(value: acb, digits: int, unit: float) -> tuple[Decimal, Decimal]:
    """Return a ball's real and imaginary part, rounded to so many places after the first of its size or of a `unit`."""
    if not value.is_finite():
        return Decimal("inf"), Decimal(0)
    last_place = Decimal(1).scaleb(math.floor(math.log10(max(abs(complex(value)), unit))) - digits + 1)
    context = Context(prec=digits + 1)
    real, imaginary = (
        context.quantize(Decimal(part.mid().str(digits + 10, radius=False)), last_place) or Decimal(0)
        for part in (value.real, value.imag)
    )
    return real, imaginary
