"""The open exclusion process: its size, its six rates and its counting field."""

import cmath
import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

import numpy as np

from physics.numerics.precision import Array

MAX_SITES = 1000
MAX_SPARSE_SITES = 20
BOUNDARY_RATES = ("alpha", "beta", "gamma", "delta")


@dataclass(frozen=True)
class Model:
    """A chain of L sites between two reservoirs.

    Particles hop right at rate p and left at rate q. They enter at alpha and leave at gamma on the
    left, and leave at beta and enter at delta on the right. Every particle that enters on the left is
    weighted by e^s, and every one that leaves there by e^-s. s may be complex.

    >>> Model(L=6, p=1, q=0.4, alpha=0.7, beta=0.55, gamma=0.2, delta=0.13).s
    0.0
    """

    L: int
    p: float
    q: float
    alpha: float
    beta: float
    gamma: float
    delta: float
    s: complex = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "L", checked_length(self.L))
        for name in ("p", "q", *BOUNDARY_RATES):
            rate = getattr(self, name)
            if not isinstance(rate, numbers.Real) or not math.isfinite(rate) or rate < 0:
                raise ValueError(f"{name} must be a finite rate ≥ 0, got {rate!r}.")
            object.__setattr__(self, name, float(rate))
        if self.p == 0:
            raise ValueError("p must be a rate > 0, got 0. To reverse the bias, take q > p.")
        given: object = self.s
        if not isinstance(given, numbers.Complex) or not cmath.isfinite(given):
            raise ValueError(f"s must be a finite real or complex number, got {given!r}.")
        s = complex(given)
        object.__setattr__(self, "s", s if s.imag else s.real)


def is_integer(value: object) -> bool:
    """Return whether value is a Python or NumPy integer, and not a truth value."""
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def checked_length(L: int) -> int:
    """Return a number of sites as a plain integer, or refuse it."""
    if not is_integer(L) or not 1 <= L <= MAX_SITES:
        raise ValueError(f"L must be a whole number from 1 to {MAX_SITES}, got {L!r}.")
    return int(L)


def checked_sites(L: int, given: object, name: str) -> Array:
    """Return L occupations, given as zeros and ones in a list or a string, or refuse the argument with this name."""
    listed = list(islice(given, L + 1)) if isinstance(given, Iterable) and getattr(given, "ndim", None) != 0 else []
    if len(listed) != L or not all(np.isscalar(site) and site in (0, 1, "0", "1") for site in listed):
        raise ValueError(f"{name} must be L = {L} zeros and ones, got {given!r:.60}.")
    return np.array([int(site) for site in listed])


def require_process(model: object, purpose: str) -> None:
    """Refuse a spin chain, or anything else, where only a process has a meaning."""
    if not isinstance(model, Model):
        raise ValueError(f"model must be a Model for {purpose}, got {type(model).__name__}.")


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


class HasSites(Protocol):
    @property
    def L(self) -> int: ...


def require_size(model: HasSites, limit: int, purpose: str) -> None:
    """Refuse a chain that is too long for a purpose, before anything is allocated."""
    if limit < model.L:
        raise ValueError(f"L must be at most {limit} for {purpose}, got {model.L}.")
