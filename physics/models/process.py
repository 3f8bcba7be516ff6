"""The open exclusion process: its size, its six rates and its counting field."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

from physics.models.checks import checked_length, is_finite, unwrapped
from physics.models.system import System, require_system
from physics.numerics.precision import SIMPLE_DENOMINATOR, as_meant

BOUNDARY_RATES = ("alpha", "beta", "gamma", "delta")


@dataclass(frozen=True)
class Model(System):
    """An open exclusion process: L sites between two reservoirs, each site with one particle or none.

    The probabilities obey dP/dt = W·P, where W = K_1 + Σ_j w_{j,j+1} + K̄_L. With a site's states in the order
    (empty, occupied), and a column for the state that is left:

        K = ⎡ -α     γ·e^-s ⎤      w = ⎡ 0   0   0  0 ⎤      K̄ = ⎡ -δ   β ⎤
            ⎣ α·e^s    -γ   ⎦          ⎢ 0  -q   p  0 ⎥          ⎣  δ  -β ⎦
                                       ⎢ 0   q  -p  0 ⎥
                                       ⎣ 0   0   0  0 ⎦

    A model is frozen. `dataclasses.replace` gives a changed copy.

    Parameters
    ----------
    L
        The number of sites, from 1 to 1,000.
    p, q
        The rates of hopping to the right and to the left. p > 0 and q ≥ 0.
    alpha, gamma
        The rates of entering and of leaving at the left door, both ≥ 0.
    beta, delta
        The rates of leaving and of entering at the right door, both ≥ 0.
    s
        The counting field. Each particle that enters on the left weights a history by e^s, and each that leaves there
        by e^-s. At s = 0, W is the process itself. It may be complex.

    Raises
    ------
    ValueError
        If a rate is negative or not finite, or L is out of range.

    Examples
    --------
    >>> from physics import Model, markov_matrix
    >>> markov_matrix(Model(L=1, p=1, q=0, alpha=2, beta=3, gamma=0, delta=0)).toarray()
    array([[-2.,  3.],
           [ 2., -3.]])
    """

    L: int
    p: float
    q: float
    alpha: float
    beta: float
    gamma: float
    delta: float
    s: complex = 0.0

    kind = "particles"
    letters = "ox"
    axes = (*BOUNDARY_RATES, "p", "q", "s", "L", "s_im")
    parameter_names = ("L", "p", "q", *BOUNDARY_RATES, "s")
    complex_parameters = ("s",)
    gives_way = "s"
    leading_sign = 1
    file_version = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "L", checked_length(self.L))
        for name in ("p", "q", *BOUNDARY_RATES):
            rate = unwrapped(getattr(self, name))
            if not isinstance(rate, float | numbers.Real) or not is_finite(rate) or rate < 0:
                raise ValueError(f"{name} must be a finite rate ≥ 0, got {rate!r:.60}.")
            object.__setattr__(self, name, float(rate))
        if self.p == 0:
            raise ValueError("p must be a rate > 0, got 0. To reverse the bias, take q > p.")
        given = unwrapped(self.s)
        if not isinstance(given, numbers.Complex) or not is_finite(given):
            raise ValueError(f"s must be a finite real or complex number, got {given!r:.60}.")
        s = complex(given)
        object.__setattr__(self, "s", s if s.imag else s.real)

    @property
    def unit(self) -> float:
        return self.p

    @property
    def has_real_levels(self) -> bool:
        return False

    @property
    def has_finite_roots(self) -> bool:
        return self.q > 0

    @property
    def band_edges(self) -> tuple[float, float]:
        return -((self.p**0.5 + self.q**0.5) ** 2), -((self.p**0.5 - self.q**0.5) ** 2)

    def parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.parameter_names}

    @classmethod
    def from_parameters(cls, values: Mapping[str, Any]) -> Self:
        return cls(**values)

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        values = dict(changes)
        if "s_im" in values:
            values["s"] = complex(values.get("s", self.s).real, values.pop("s_im"))
        return replace(self, **values)


def exact_rates(model: Model) -> list[Fraction]:
    """Return q, α, β, γ and δ in units of p, as the fractions that they stand for."""

    def ratio(rate: float) -> Fraction:
        simple = as_meant(rate / model.p)
        return simple if simple.denominator <= SIMPLE_DENOMINATOR else as_meant(rate) / as_meant(model.p)

    return [ratio(getattr(model, name)) for name in ("q", *BOUNDARY_RATES)]


def require_process(model: object, purpose: str, instead: str = "") -> None:
    """Refuse a spin chain, or anything else, where only a process has a meaning. `instead` is advice for a chain."""
    if not isinstance(model, Model):
        advice = f" {instead}" if instead and isinstance(model, System) else ""
        raise ValueError(f"model must be a Model for {purpose}, got {type(model).__name__}.{advice}")
    require_system(model)


def is_closed(model: Model) -> bool:
    """Return whether a chain has no reservoir, and so keeps its particles."""
    return not any(getattr(model, name) for name in BOUNDARY_RATES)


def require_open(model: Model) -> None:
    """Refuse a chain with no reservoir."""
    if is_closed(model):
        raise ValueError(
            "With alpha = beta = gamma = delta = 0 the chain is closed and keeps its particles, so each number "
            "of particles has a steady state of its own. Open a boundary."
        )
