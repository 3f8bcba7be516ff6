"""A model with the surface that it lies on."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from physics import XXZ, Constraint, Model

AnyModel = TypeVar("AnyModel", bound=Model | XXZ, covariant=True)


@dataclass(frozen=True)
class Position(Generic[AnyModel]):
    """A model, and the surface that it lies on, if any."""

    model: AnyModel
    constraint: Constraint | None


AnyPosition = Position[Model | XXZ]
