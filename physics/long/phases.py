"""The phases of an infinitely long chain."""

import math
from dataclasses import dataclass, replace

import numpy as np

from physics.long.steady import require_one_steady_state
from physics.models.checks import MAX_PROCESS_SITES
from physics.models.constraints import c_star, forward_rate
from physics.models.process import Model, require_process
from physics.models.records import Record, Tabled
from physics.numerics.precision import Array

_BORDER = 1e-12  # two densities that are relatively so near differ only by the rounding of the rates


@dataclass(frozen=True)
class Phase(Tabled):
    """The state of an infinitely long chain. `phase` returns it.

    Attributes
    ----------
    name
        "low density", "high density", "coexistence", "maximal current" or "reverse bias".
    density, current
        Their values in the bulk.

    Examples
    --------
    >>> from physics import Model, phase
    >>> round(phase(Model(L=1, p=1, q=0, alpha=0.2, beta=0.9, gamma=0, delta=0)).current, 12)
    0.16
    """

    name: str
    density: float
    current: float
    _TABLES = ("phase",)

    def _rows(self, table: str) -> list[Record]:
        return [{"phase": self.name, "density": self.density, "current": self.current}]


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


def _against_the_bias(leaving: float, entering: float) -> tuple[str, float]:
    """Return the name and the density where neither door passes particles the way of the bias."""
    if leaving and entering:
        return "reverse bias", 0.5
    return ("high density", 1.0) if entering else ("low density", 0.0)


def phase(model: Model) -> Phase:
    """Return the phase that a process tends to as L → ∞.

    Parameters
    ----------
    model
        A process. Its L and s play no part.

    Returns
    -------
    Phase
        Its name, bulk density and current.

    Raises
    ------
    ValueError
        If q = p, or if the chain has more than one steady state.

    Examples
    --------
    >>> from physics import Model, phase
    >>> phase(Model(L=1, p=1, q=0, alpha=0.2, beta=0.9, gamma=0, delta=0)).name
    'low density'
    """
    require_process(
        model,
        "the phase",
        "Only particles have these phases. For a spin chain, look at solve(chain)[0].magnetisation().",
    )
    entrance, exit_ = doors(model)
    require_one_steady_state(replace(model, L=MAX_PROCESS_SITES))
    particles = _imposed_density(model, entrance)
    holes = _imposed_density(model, exit_)
    limit = min(particles, holes, 0.5)
    if limit > 0.5 - _BORDER:
        name, density = "maximal current", 0.5
    elif particles == holes == 0:
        name, density = _against_the_bias(leaving=getattr(model, entrance[1]), entering=getattr(model, exit_[1]))
    elif math.isclose(particles, holes, rel_tol=_BORDER):
        name, density = "coexistence", 0.5
    elif particles < holes:
        name, density = "low density", particles
    else:
        name, density = "high density", 1 - holes
    return Phase(name, density, (model.p - model.q) * limit * (1 - limit) + 0.0)


def coexistence_line(model: Model) -> tuple[Array, Array]:
    """Return the entrance and the exit rates along the coexistence line, from zero to the triple point."""
    c = 1 / np.linspace(1e-9, 1, 50)
    entrance, exit_ = (forward_rate(c, getattr(model, door[1]), abs(model.p - model.q)) for door in doors(model))
    return entrance, exit_


def gap_exponent(model: Model) -> float | None:
    """Return the z with which the gap closes as 1/L^z, or None where it follows no such power."""
    if model.p == model.q:
        return 2  # diffusion
    return {"maximal current": 1.5, "coexistence": 2}.get(phase(model).name)
