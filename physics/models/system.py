"""What a process and a spin chain both answer, so that no caller has to ask which of the two it has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from physics.models.checks import LARGEST, LARGEST_RATIO


class System(ABC):
    """A chain of L sites with two states each. These members serve the package, and are not part of its public names.

    Attributes
    ----------
    kind
        "particles" or "spins".
    letters
        How a site's 0 and 1 are written in a table.
    axes
        The names that `with_changes` takes, and so those that can be swept.
    parameter_names, complex_parameters
        The keys of `parameters`, and those among them that may be complex.
    gives_way
        What a snap moves, unless it is told otherwise.
    leading_sign
        1 if the eigenvalue with the largest real part comes first, and -1 if that with the smallest does.
    file_version
        The format of its tables.
    """

    kind: ClassVar[str]
    letters: ClassVar[str]
    axes: ClassVar[tuple[str, ...]]
    parameter_names: ClassVar[tuple[str, ...]]
    complex_parameters: ClassVar[tuple[str, ...]]
    gives_way: ClassVar[str]
    leading_sign: ClassVar[int]
    file_version: ClassVar[int]

    @property
    @abstractmethod
    def unit(self) -> float:
        """The scale of the energies: p, or |J|."""

    @property
    @abstractmethod
    def has_real_levels(self) -> bool:
        """Whether its matrix is Hermitian by construction."""

    @property
    @abstractmethod
    def has_finite_roots(self) -> bool:
        """Whether a root with a finite energy has a finite z."""

    @property
    @abstractmethod
    def band_edges(self) -> tuple[float, float]:
        """The range of a root's energy over the unit circle of z."""

    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """Return every number that defines it, by name."""

    @classmethod
    @abstractmethod
    def from_parameters(cls, values: Mapping[str, Any]) -> Self:
        """Return the system that has these `parameters`."""

    @abstractmethod
    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        """Return the system with new values for some of its `axes`."""


def require_system(model: object) -> None:
    """Refuse what is neither a process nor a spin chain, and one with a number outside the range of sizes."""
    if not isinstance(model, System):
        raise ValueError(f"model must be a Model or an XXZ, got {type(model).__name__}.")
    unit = "|J|" if "J" in model.parameter_names else "p"
    if not 1 / LARGEST <= model.unit <= LARGEST:
        raise ValueError(f"{unit} must be from {1 / LARGEST:g} to {LARGEST:g}, got {model.unit:g}.")
    for name, value in model.parameters().items():
        is_a_ratio = name == "anisotropy"
        size = max(abs(value.real), abs(value.imag))
        if name not in ("L", "s") and size > LARGEST_RATIO * (1 if is_a_ratio else model.unit):
            times = "" if is_a_ratio else f" times {unit}"
            raise ValueError(f"{name} must be at most {LARGEST_RATIO:g}{times} in size, got {size:g}.")
