"""What the solver is given: a process or a spin chain, on a constraint or off them all.

The solver works with rates in units of p, which for a spin chain are complex. A problem says how to get there and back.
"""

import sys
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import acb

from physics.bethe.sectors import Sector, conserving_sectors, paper_roots, sectors_of
from physics.models.branches import Fields, conserves_spin, located
from physics.models.chain import XXZ
from physics.models.configurations import over_occupied_sites
from physics.models.constraints import Constraint, require_on, surface_through
from physics.models.matrices import require_moderate_field
from physics.models.point import Line, Plain, Point, Rates, nudge
from physics.models.process import Model, exact_rates, is_closed
from physics.models.rapidities import wave_factors
from physics.models.snapping import snap
from physics.numerics.precision import Array, Number, as_meant, objects, precise, rounded, tidy, working_precision

ENERGY_TOLERANCE = 1e-10  # of p or |J|: a tenth of what is promised
_ROUNDING_OF_S = 1e-15  # relative. An s so near to a surface stands for it, even if no constraint is given.
_NO_ENTRY = (1, 4, 5)  # the places of α, δ and κ among τ's parameters. While they are 0, no particle can enter.


@dataclass(frozen=True)
class Problem(ABC):
    """The model's eigenvalues are those of W/p times the `unit`, plus a constant."""

    model: Model | XXZ
    constraint: Constraint | None

    @property
    def L(self) -> int:
        return self.model.L

    @property
    @abstractmethod
    def conserving(self) -> bool:
        """Whether each state has a number of particles, or of down spins."""

    @property
    @abstractmethod
    def unit(self) -> complex:
        """p."""

    @abstractmethod
    def precise_unit(self) -> Number:
        """Return p in flint."""

    @abstractmethod
    def precise_energy(self, in_units_of_p: Number) -> Number:
        """Return the model's own eigenvalue in flint."""

    @abstractmethod
    def line(self) -> Line:
        """Return the line along which the model is nudged. Call it inside `working_precision`."""

    @abstractmethod
    def roots(self, root_energies: Array) -> Array:
        """Return z = e^{ik} for root energies in units of p."""

    def chart_between_models(self) -> Rates | Plain:
        """Return the chart in which a straight line leads from another model to this one."""
        return Plain(self.L)

    def in_own_basis(self, amplitudes: Array, depth: float, left: bool) -> Array:
        """Return the model's eigenvector from that of W at a nudge."""
        return amplitudes

    def root_of_t(self, depth: float) -> Number:
        """Return the √t in w = √t·z, at a nudge."""
        return self.point(depth).t.sqrt()

    @cached_property
    def as_solved(self) -> Model | XXZ:
        """The model, moved onto its constraint if it was only within the tolerance of it."""
        return self.model if self.constraint is None else snap(self.model, self.constraint)

    @cached_property
    def sectors(self) -> tuple[Sector, ...]:
        return (conserving_sectors if self.conserving else sectors_of)(self.L, self.surface)

    @property
    def surface(self) -> Constraint | None:
        """The constraint, as the rates satisfy it."""
        return self.constraint

    def point(self, depth: float, turn: float = 0) -> Point:
        """Return a generic point within 2^-depth of the model, on the constraint if there is one.

        Call it inside `working_precision`. `turn` takes the nudge round the model in the complex plane, as a
        fraction of a full circle.
        """
        line = self.line()
        return line.chart.point(line.coordinates(nudge(depth, turn))).mapped(acb.mid)

    @cached_property
    def parameters(self) -> Array:
        """τ's parameters at the model itself, in doubles."""
        with working_precision(256):
            return rounded(self.line().parameters(acb(0)))

    @cached_property
    def extra_depth(self) -> int:
        """How much deeper every nudge is made, because the model lies so near to a special one."""
        with working_precision(256):
            return self.line().extra_depth

    @cached_property
    def tolerance(self) -> float:
        """How far an energy may be from the truth, in units of p. A spin chain's p is about 4·J·Δ."""
        return ENERGY_TOLERANCE * self.model.unit / abs(self.unit)

    @property
    def one_way(self) -> bool:
        """Whether q = 0."""
        return not self.parameters[0]

    @cached_property
    def _constant(self) -> complex:
        with working_precision(256):
            return complex(self.precise_energy(acb(0)))

    def energies(self, in_units_of_p: Array) -> Array:
        """Return the model's own eigenvalues."""
        return np.asarray(self.unit * in_units_of_p + self._constant)

    def energy_errors(self, in_units_of_p: Array) -> Array:
        """Return the errors of the model's own eigenvalues, with the rounding of the constant in them."""
        return np.asarray(abs(self.unit) * in_units_of_p + abs(self._constant) * sys.float_info.epsilon)

    def root_energies(self, in_units_of_p: Array) -> Array:
        """Return the model's own root energies. An infinite one stays so."""
        finite = np.isfinite(in_units_of_p)
        return np.where(finite, tidy(self.unit * np.where(finite, in_units_of_p, 0), abs(self.unit)), np.inf)


@dataclass(frozen=True)
class Process(Problem):
    """An exclusion process. On a surface, e^s is taken from there, since the model's s is rounded."""

    model: Model

    @property
    def conserving(self) -> bool:
        return is_closed(self.model)

    @property
    def unit(self) -> complex:
        return self.model.p

    def precise_energy(self, in_units_of_p: Number) -> Number:
        return in_units_of_p * self.precise_unit()

    def precise_unit(self) -> Number:
        return precise(as_meant(self.model.p))

    def chart_between_models(self) -> Rates | Plain:
        if self.conserving:
            return Plain(self.L)
        rounding = _ROUNDING_OF_S * max(abs(self.model.s), 1)
        return Rates(self.L, self.constraint or surface_through(self.model, within=rounding))

    def line(self) -> Line:
        model = self.model
        chart = self.chart_between_models()
        rates = [precise(rate) for rate in exact_rates(model)]
        if isinstance(chart, Plain):
            return Line.generic(chart, objects([*rates, acb(0)]), _NO_ENTRY)
        factor = acb(1) if chart.surface else _field_as_meant(model.s).exp()
        fixed = [len(rates)] if self.constraint else []
        return Line.generic(chart, objects([*rates, factor]), fixed, factor=len(rates))

    def roots(self, root_energies: Array) -> Array:
        return paper_roots(self.model.q / self.model.p, root_energies)


@dataclass(frozen=True)
class Spins(Problem):
    """A spin chain. The eight families are one, seen from the eight branches, so its rates always satisfy "--"."""

    model: XXZ

    @cached_property
    def conserving(self) -> bool:
        return conserves_spin(self.model)

    @property
    def surface(self) -> Constraint | None:
        return None if self.constraint is None else Constraint("--", self.constraint.n)

    @property
    def unit(self) -> complex:
        return complex(located(self.model, self.constraint)[1])

    def precise_energy(self, in_units_of_p: Number) -> Number:
        mean = mean_energy(self.L, self.line().parameters(acb(0)))
        return (in_units_of_p - mean) * self.precise_unit()  # H has no trace

    def precise_unit(self) -> Number:
        return located(self.model, self.constraint)[1]

    def _in_fields(self) -> Line:
        n = None if self.constraint is None or self.conserving else self.constraint.n
        return Line.generic(Fields(self.L, n), located(self.model, self.constraint)[0])

    def line(self) -> Line:
        line = self._in_fields()
        return Line.generic(Plain(self.L), line.parameters(acb(0)), _NO_ENTRY) if self.conserving else line

    def roots(self, root_energies: Array) -> Array:
        return wave_factors(self.model, self.root_energies(root_energies))

    def root_of_t(self, depth: float) -> Number:
        return self._in_fields().coordinates(0 if self.conserving else nudge(depth))[0].mid()

    def in_own_basis(self, amplitudes: Array, depth: float, left: bool) -> Array:
        line = self._in_fields()
        r = self.root_of_t(depth)
        assert isinstance(line.chart, Fields)
        gauge = acb(1) if self.conserving else line.chart.gauge(line.coordinates(nudge(depth)))
        similarity = [(gauge / r**site) ** (1 if left else -1) for site in range(self.L)]
        return np.asarray(amplitudes * over_occupied_sites([factor.mid() for factor in similarity]))


def _field_as_meant(s: complex) -> Number:
    """Return s in flint, with each part as the fraction that it stands for, and iπ as that."""
    imaginary = acb.pi() * round(s.imag / np.pi) if abs(s.imag) == np.pi else precise(as_meant(s.imag))
    return precise(as_meant(s.real)) + imaginary * 1j


def mean_energy(L: int, parameters: Array) -> Number:
    """Return the trace of W/p, over the number of states."""
    t, *rates, _ = parameters
    return -sum(rates) / 2 - (L - 1) * (1 + t) / 4


def problem_of(model: Model | XXZ, constraint: Constraint | None) -> Problem:
    """Return the problem, or refuse a model that is off its constraint."""
    if constraint is not None and not isinstance(constraint, Constraint):
        raise ValueError(f"constraint must be a Constraint or None, got {constraint!r:.60}.")
    if isinstance(model, XXZ):
        if constraint is not None:
            constraint.power(model.L)  # refuses an n that is too large
        located(model, constraint)
        return Spins(model, constraint)
    require_moderate_field(model)
    if constraint is not None:
        require_on(model, constraint)
    return Process(model, constraint)
