"""The ways to find a quantity at one point of a sweep, and what they share there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from physics.bethe.solver import MAX_QUICK_SITES
from physics.long.steady import SteadyState, steady_state
from physics.models.chain import XXZ
from physics.models.constraints import Constraint
from physics.models.process import Model
from physics.models.route import Route
from physics.results.levels import has_long_levels
from physics.results.spectrum import Spectrum, complete_spectrum


class Place:
    """One point's model. What several quantities need is worked out once, even if that fails.

    `latest` is the spectrum that the next point can go on from: this one's, or else an earlier one.
    The `route` leads here from that.
    """

    def __init__(
        self, model: Model | XXZ, constraint: Constraint | None, start: Spectrum | None, route: Route | None
    ) -> None:
        self.model: Any = model  # a method is only given the kind that it `applies` to
        self.constraint = constraint
        self.latest = start
        self._route = route
        self._failure: Exception | None = None

    @cached_property
    def spectrum(self) -> Spectrum:
        """Every state."""
        if self._failure is not None:
            raise self._failure
        try:
            self.latest = complete_spectrum(self.model, self.constraint, self.latest, self._route)
        except (ValueError, ArithmeticError) as error:
            self._failure = error
            raise
        return self.latest

    @cached_property
    def steady(self) -> SteadyState:
        """The steady state."""
        return steady_state(self.model)


@dataclass(frozen=True)
class Method:
    """One way to `find` a quantity, for chains up to the `longest` among the models that it `applies` to."""

    find: Callable[[Place], object]
    longest: int
    applies: Callable[[Model | XXZ], bool] = lambda _: True
    needs_the_spectrum: bool = False


def from_the_spectrum(read: Callable[[Spectrum], object]) -> Method:
    """Return the method that solves every state, and reads a quantity off them."""
    return Method(lambda place: read(place.spectrum), MAX_QUICK_SITES, needs_the_spectrum=True)


def is_process(model: Model | XXZ) -> bool:
    """Return whether a model has a steady state and a counting field."""
    return model.kind == Model.kind


def has_real_field(model: Any) -> bool:
    """Return whether a model is a process with a real s."""
    return is_process(model) and not model.s.imag


def has_no_field(model: Any) -> bool:
    """Return whether a model is a process with s = 0."""
    return is_process(model) and model.s == 0


def is_hermitian(model: Model | XXZ) -> bool:
    """Return whether a model is a spin chain with real fields."""
    return model.has_real_levels


def has_followed_levels(model: Any) -> bool:
    """Return whether a model is a spin chain whose lowest levels are found without the others."""
    return is_hermitian(model) and has_long_levels(model)
