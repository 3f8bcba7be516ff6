"""What can be swept, and what a sweep finds at each point."""

from dataclasses import dataclass, field

from physics.constraints import Constraint
from physics.model import BOUNDARY_RATES, Model
from physics.numerics.precision import Array
from physics.spins.chain import FIELD_PARTS, XXZ

AXES = (*BOUNDARY_RATES, "p", "q", "s", "L", "n")
SUMMARY = ("leading", "gap", "current", "density", "sector")
QUANTITIES = (*SUMMARY, "cumulants", "spectrum", "roots")
STEADY = ("current", "density", "cumulants")  # these belong to s = 0
SPIN_AXES = ("anisotropy", "J", *FIELD_PARTS, "L", "n")
SPIN_QUANTITIES = tuple(name for name in QUANTITIES if name not in STEADY)


@dataclass(frozen=True)
class Level:
    """One state at one point. Its `label` is the same all along its curve. root_energies needs "roots"."""

    label: int
    sector: str
    energy: complex
    root_energies: Array | None = None


@dataclass(frozen=True)
class Row:
    """One point of a sweep. What was not asked for, or failed, is None, and `error` gives the reason.

    point      the swept values
    model      the model after snapping
    leading    E(s), the eigenvalue with the largest real part, or a spin chain's ground energy; `sector` is its sector
    gap        how far the next eigenvalue's real part is from that one's
    current    the steady state's current, and `density` its mean density (both at s = 0)
    levels     every state, by label
    cumulants  the first four of the current, at s = 0
    """

    index: int
    point: dict[str, float]
    model: Model | XXZ | None = None
    constraint: Constraint | None = None
    leading: complex | None = None
    gap: float | None = None
    current: float | None = None
    density: float | None = None
    sector: str | None = None
    levels: tuple[Level, ...] | None = field(default=None, repr=False)
    error: str | None = None
    cumulants: tuple[float, ...] | None = None
