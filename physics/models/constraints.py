"""The surfaces in parameter space on which the spectrum splits into two Bethe sectors."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from physics.models.checks import is_integer
from physics.models.process import BOUNDARY_RATES, Model, exact_rates
from physics.numerics.precision import Array, Number, as_meant
from physics.numerics.tape import where

TABLE_1 = ("--", "++", "+-", "-+")
TABLE_2 = ("*--", "*++", "*+-", "*-+")
FAMILIES = TABLE_1 + TABLE_2
ON_SURFACE = 1e-10  # how far s may lie from a surface and still count as on it

_SIDES = (("alpha", "gamma"), ("beta", "delta"))


@dataclass(frozen=True)
class Constraint:
    """A surface in parameter space, on which the spectrum splits into a coordinate and a matrix sector.

        "++", "--", "+-", "-+":        c(α,γ)·c(β,δ)   = e^s·(p/q)^(L-1-n)
        "*++", "*--", "*+-", "*-+":    c*(α,γ)·c*(β,δ) = e^s·(p/q)^n

    Here c_+(x, y) = y/x and c_-(x, y) = -1, and c*_± are the two roots of x·c² - (p - q + y - x)·c - y. These are
    Tables 1 and 2 of Crampé, Ragoucy and Simon. For a spin chain all eight families name the same surfaces.

    Parameters
    ----------
    family
        One of the eight above. The two signs belong to the left and to the right door.
    n
        The number of roots in the coordinate sector, from 0 to L - 1. The matrix sector has L - 1 - n.

    Examples
    --------
    >>> from physics import Constraint
    >>> Constraint("+-", n=2).signs
    (1, -1)
    """

    family: str
    n: int

    def __post_init__(self) -> None:
        if self.family not in FAMILIES:
            raise ValueError(f"family must be one of {', '.join(FAMILIES)}, got {self.family!r}.")
        if not is_integer(self.n) or self.n < 0:
            raise ValueError(f"n must be a whole number from 0 to L - 1, got {self.n!r}.")
        object.__setattr__(self, "n", int(self.n))

    @property
    def starred(self) -> bool:
        """Whether the family is one of Table 2's."""
        return self.family in TABLE_2

    @property
    def signs(self) -> tuple[int, int]:
        """The signs of the left and the right boundary, as ±1."""
        left, right = (1 if sign == "+" else -1 for sign in self.family[-2:])
        return left, right

    def with_phase(self, real_s: float) -> complex:
        """Return s with the imaginary part that the family needs: π for mixed signs, else 0.

        Parameters
        ----------
        real_s
            The real part of s.
        """
        left, right = self.signs
        return complex(real_s, 0 if left == right else math.pi)

    def power(self, L: int) -> int:
        """Return the power of p/q in the constraint.

        Parameters
        ----------
        L
            The number of sites, which must be more than n.
        """
        if self.n >= L:
            raise ValueError(f"n must be from 0 to L - 1 = {L - 1}, got {self.n}.")
        return self.n if self.starred else L - 1 - self.n


def family_code(family: str) -> str:
    """Return a family in letters, which a shell, an address and a spreadsheet all leave alone.

    >>> family_code("--"), family_code("*+-")
    ('mm', 'spm')
    """
    return family.translate(str.maketrans("+-*", "pms"))


def c_plain(sign: int, x: Number, y: Number) -> Number:
    """Return c_+(x, y) = y/x or c_-(x, y) = -1."""
    return y / x if sign > 0 else -1


def c_star(sign: int, x: Number, y: Number, drift: Number) -> Number:
    """Return c*_±(x, y), a root of x·c² - (p - q + y - x)·c - y, with drift = p - q.

    Of the two ways to write a root this takes the one without cancellation, which holds at x = 0 too.
    """
    b = drift + y - x
    root = sign * (b * b + 4 * x * y) ** 0.5
    cancels = (b * root).real < 0
    return where(cancels, -2 * y, b + root) / where(cancels, b - root, 2 * x)


def forward_rate(c: Number, y: Number, drift: Number) -> Number:
    """Return the x at which c*(x, y) = c."""
    return ((drift + y) * c + y) / (c * c + c)


def boundary_factor(constraint: Constraint, side: int, x: Number, y: Number, drift: Number) -> Number:
    """Return the constraint's c or c* for the left (side 0) or the right (side 1) boundary."""
    sign = constraint.signs[side]
    return c_star(sign, x, y, drift) if constraint.starred else c_plain(sign, x, y)


def surface_fugacity(
    constraint: Constraint, L: int, t: Number, alpha: Number, beta: Number, gamma: Number, delta: Number
) -> Number:
    """Return the e^s of a surface, for rates in units of p."""
    left = boundary_factor(constraint, 0, alpha, gamma, 1 - t)
    right = boundary_factor(constraint, 1, beta, delta, 1 - t)
    return left * right * t ** constraint.power(L)


def surface_curve(model: Model, constraint: Constraint, name: str, values: Array) -> Array:
    """Return Re s along a surface as one rate takes these values, with nan where it is at infinity."""
    rates = [np.full(len(values), getattr(model, rate)) if rate != name else values for rate in ("q", *BOUNDARY_RATES)]
    with np.errstate(all="ignore"):
        s = np.log(np.abs(surface_fugacity(constraint, model.L, *(rate / model.p for rate in rates))))
    return np.where(np.isfinite(s), s, np.nan)


def boundary_value(model: Model, constraint: Constraint, side: int) -> float:
    """Return one boundary's c or c* for a model, or say why the family has no surface there."""
    names = _SIDES[side]
    exact = dict(zip(("q", *BOUNDARY_RATES), exact_rates(model), strict=True))  # as the solver reads them
    x, y, t = (exact[name] for name in (*names, "q"))
    try:
        factor = float(boundary_factor(constraint, side, x, y, 1 - t))
    except ZeroDivisionError:
        factor = math.inf
    if factor == 0 or math.isinf(factor):
        closed = [name for name in names if getattr(model, name) == 0]
        causes = [*_open_rate_condition(model, constraint, side), f"{' = '.join(closed)} = 0"]
        raise ValueError(
            f'With {" and ".join(causes)} the surfaces of family "{constraint.family}" lie at s = ±∞. '
            f"Raise {' and '.join(closed)}, or choose another family."
        )
    return factor


def _open_rate_condition(model: Model, constraint: Constraint, side: int) -> list[str]:
    """Return what the open rate of a one-way door has to do with its c* being 0 or ∞, if anything."""
    forward, backward = _SIDES[side]
    if not constraint.starred or getattr(model, forward) == getattr(model, backward):
        return []
    name, bound, value = (
        (forward, "p - q", model.p - model.q) if getattr(model, forward) else (backward, "q - p", model.q - model.p)
    )
    relation = "≥" if constraint.signs[side] > 0 else "≤"
    return [f"{name} {relation} {bound}"] if value > 0 else []


def _log_bias(model: Model, constraint: Constraint) -> float:
    """Return the logarithm of (q/p)^power."""
    power = constraint.power(model.L)
    if power and model.q == 0:
        raise ValueError(
            f"With q = 0 no particle hops back, and the surface n = {constraint.n} lies at s = -∞. "
            f"Raise q, or take n = {0 if constraint.starred else model.L - 1}."
        )
    return power * math.log(model.q / model.p) if power else 0.0


def surface_s(model: Model, constraint: Constraint) -> complex:
    """Return the s at which the model's rates satisfy the constraint. Its imaginary part is 0 or π."""
    log_bias = _log_bias(model, constraint)
    product = boundary_value(model, constraint, 0) * boundary_value(model, constraint, 1)
    return complex(math.log(abs(product)) + log_bias, math.pi if product < 0 else 0.0)


def distance(model: Model, constraint: Constraint) -> float:
    """Return how far the model's s lies from the surface. Only e^s matters, so Im s counts modulo 2π."""
    offset = model.s - surface_s(model, constraint)
    return math.hypot(offset.real, math.remainder(offset.imag, math.tau))


def require_on(model: Model, constraint: Constraint) -> None:
    """Refuse a model that is off its constraint."""
    if distance(model, constraint) > ON_SURFACE:
        raise ValueError(
            f'model is off the constraint "{constraint.family}", n = {constraint.n}: it has s = {model.s:.12g} '
            f"and needs s = {snap_process(model, constraint).s:.12g}. Use snap(model, constraint)."
        )


def adjustable(family: str) -> tuple[str, ...]:
    """Return the parameters that a family's constraint involves, and so can give way to it."""
    constraint = Constraint(family, 0)
    involved = [side for side, sign in zip(_SIDES, constraint.signs, strict=True) if constraint.starred or sign > 0]
    return ("s", *(name for name in BOUNDARY_RATES if any(name in side for side in involved)))


def require_adjustable(family: str, vary: str) -> None:
    """Refuse a parameter that cannot give way to a family."""
    if vary not in ("s", *BOUNDARY_RATES):
        raise ValueError(f"vary must be one of s, {', '.join(BOUNDARY_RATES)}, got {vary!r}.")
    if vary not in adjustable(family):
        raise ValueError(
            f'Family "{family}" does not involve {vary}, so {vary} cannot be snapped to it. Vary s instead.'
        )


def snap_process(model: Model, constraint: Constraint, vary: str = "s") -> Model:
    """Return the model with one parameter changed so that it satisfies the constraint."""
    if vary == "s":
        return replace(model, s=surface_s(model, constraint))
    require_adjustable(constraint.family, vary)
    side = 0 if vary in _SIDES[0] else 1
    exponent = model.s - _log_bias(model, constraint)
    other = boundary_value(model, constraint, 1 - side)
    try:
        rate = _rate_for(model, constraint, vary, side, (cmath.exp(exponent) / other).real)
        snapped = replace(model, **{vary: rate})  # type: ignore[arg-type]
        require_on(snapped, constraint)
    except (ValueError, ArithmeticError):
        if distance(model, constraint) <= ON_SURFACE:  # the rate that it has will do
            return model
        if constraint.starred and constraint.signs[side] < 0 and as_meant(model.p) == as_meant(model.q):
            raise ValueError(
                f'With q = p, c*_- is -1 whatever {vary} is, so {vary} cannot be snapped to "{constraint.family}". '
                "Vary s instead."
            ) from None
        phase = constraint.with_phase(0).imag
        has_the_phase = abs(math.remainder(model.s.imag - phase, math.tau)) <= ON_SURFACE
        imaginary = "π" if phase else "0"
        needs = "" if has_the_phase else f", and this family needs Im s = {imaginary}"
        raise ValueError(
            f'No rate {vary} ≥ 0 reaches the surface "{constraint.family}", n = {constraint.n} at '
            f"s = {model.s:.4g}{needs}. "
            "Change s or the other rates, or vary s instead."
        ) from None
    return snapped


def _rate_for(model: Model, constraint: Constraint, name: str, side: int, c: float) -> float:
    """Return the value of one rate at which its boundary's factor equals c."""
    x, y = (getattr(model, rate) for rate in _SIDES[side])
    forward, drift = name == _SIDES[side][0], model.p - model.q
    if not constraint.starred:
        return float(y / c if forward else x * c)
    return float(forward_rate(c, y, drift) if forward else (x * c + x - drift) * c / (1 + c))


def surface_points(model: Model, family: str) -> dict[int, float]:
    """Return, by n, the real s at which the model's rates lie on a family's surfaces."""
    fields = {each.n: surface_s(model, each) for each in surfaces(model, [family])}
    return {n: s.real for n, s in fields.items() if not s.imag}


def surfaces(model: Model, families: Iterable[str]) -> dict[Constraint, float]:
    """Return the distance in s to each surface of these families that lies at a finite s."""
    found = {}
    for constraint in [Constraint(family, n) for family in families for n in range(model.L)]:
        try:
            found[constraint] = distance(model, constraint)
        except ValueError:
            continue
    return found


def nearest_in_s(model: Model, names: list[str]) -> Constraint:
    """Return the surface of some families that is nearest in s. On a tie "--" comes first, then the larger n."""
    distances = surfaces(model, names)
    if not distances:
        raise ValueError(f"families {names} have no surface at a finite s for these rates.")
    reach = min(distances.values()) + 1e-12
    tied = [constraint for constraint, far in distances.items() if far <= reach]
    return min(tied, key=lambda c: (c.family != "--", -c.n, FAMILIES.index(c.family)))


@lru_cache(maxsize=64)
def surface_through(
    model: Model, families: tuple[str, ...] = FAMILIES, within: float = ON_SURFACE
) -> Constraint | None:
    """Return a surface that the model lies on, or None."""
    on = [constraint for constraint, far in surfaces(model, families).items() if far <= within]
    return min(on, key=lambda c: (FAMILIES.index(c.family), -c.n), default=None)
