"""The phases of an infinitely long chain."""

from dataclasses import dataclass

import numpy as np

from physics.constraints import c_star, forward_rate
from physics.model import Model
from physics.numerics.precision import Array


@dataclass(frozen=True)
class Phase:
    """`name` is "low density", "high density", "coexistence", "maximal current" or "reverse bias"."""

    name: str
    density: float
    current: float


def doors(model: Model) -> tuple[tuple[str, str], tuple[str, str]]:
    """Return the names of the rates (with the bias, against it) at the entrance and at the exit."""
    if model.p == model.q:
        raise ValueError("With q = p particles only diffuse: the profile is a straight line and there are no phases.")
    return (("alpha", "gamma"), ("beta", "delta")) if model.p > model.q else (("delta", "beta"), ("gamma", "alpha"))


def _imposed_density(model: Model, door: tuple[str, str]) -> float:
    """Return 1/(1 + c*_+): the density that the entrance imposes, or the density of holes that the exit does."""
    try:
        return float(1 / (1 + c_star(1, getattr(model, door[0]), getattr(model, door[1]), abs(model.p - model.q))))
    except ZeroDivisionError:
        return 0.0


def phase(model: Model) -> Phase:
    """Return the phase that the model tends to as L → ∞, with its bulk density and current.

    >>> phase(Model(L=1, p=1, q=0, alpha=0.2, beta=0.9, gamma=0, delta=0)).name
    'low density'
    """
    particles, holes = (_imposed_density(model, door) for door in doors(model))
    limit = min(particles, holes, 0.5)
    if limit > 0.5 - 1e-12:
        name, density = "maximal current", 0.5
    elif abs(particles - holes) < 1e-12:
        name, density = "coexistence" if limit else "reverse bias", 0.5
    else:
        name, density = ("low density", particles) if particles < holes else ("high density", 1 - holes)
    return Phase(name, density, (model.p - model.q) * limit * (1 - limit) + 0.0)


def coexistence_line(model: Model) -> tuple[Array, Array]:
    """Return the entrance and the exit rates along the coexistence line, from zero to the triple point."""
    c = 1 / np.linspace(1e-9, 1, 50)
    entrance, exit_ = (forward_rate(c, getattr(model, door[1]), abs(model.p - model.q)) for door in doors(model))
    return entrance, exit_
