"""Checks of arguments that many functions share."""

import cmath
import numbers
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, Protocol

import numpy as np

from physics.numerics.precision import Array
from physics.numerics.threads import Progress, silent

MAX_PROCESS_SITES = 1000
MAX_SPINS = 2000
MAX_SPARSE_SITES = 20
LARGEST = 1e100  # of p or |J|, of one over those, and of a time
LARGEST_RATIO = 1e20  # of Δ, and of a rate or a field to p or |J|


def unwrapped(value: Any) -> Any:
    """Return the number in an array of no dimensions, and anything else as it is."""
    return value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value


def first_items(given: object, most: int) -> list[Any]:
    """Return the first items of what may be an endless iterable, or none if it is no iterable."""
    if not isinstance(unwrapped(given), Iterable):
        return []
    return [unwrapped(item) for item in islice(unwrapped(given), most)]


def is_finite(value: Any) -> bool:
    """Return whether a number fits in a double. Python's own whole numbers may not."""
    try:
        return cmath.isfinite(value)
    except OverflowError:
        return False


def checked_callback(name: str, given: Any) -> Callable[[Any], object] | None:
    """Return an optional argument that must be a function, or refuse it."""
    if given is not None and given is not False and not callable(given):
        raise ValueError(f"{name} must be a function of one argument, such as print, or None. Got {given!r:.60}.")
    return given or None


def checked_progress(given: Any) -> Progress:
    """Return the function to report progress to, which does nothing if none was given."""
    return checked_callback("progress", given) or silent


def is_integer(value: object) -> bool:
    """Return whether value is a Python or NumPy integer, and not a truth value."""
    return isinstance(unwrapped(value), int | numbers.Integral) and not isinstance(unwrapped(value), bool)


def checked_length(L: int, longest: int = MAX_PROCESS_SITES) -> int:
    """Return a number of sites as a plain integer, or refuse it."""
    if not is_integer(L) or not 1 <= L <= longest:
        raise ValueError(f"L must be a whole number from 1 to {longest}, got {L!r}.")
    return int(L)


def checked_sites(L: int, given: object, name: str) -> Array:
    """Return L occupations, given as zeros and ones in a list or a string, or refuse the argument with this name."""
    listed = first_items(given, L + 1)
    if len(listed) != L or not all(np.isscalar(site) and site in (0, 1, "0", "1") for site in listed):
        raise ValueError(f"{name} must be L = {L} zeros and ones, got {given!r:.60}.")
    return np.array([int(site) for site in listed])


class HasSites(Protocol):
    @property
    def L(self) -> int: ...


def require_size(model: HasSites, limit: int, purpose: str) -> None:
    """Refuse a chain that is too long for a purpose, before anything is allocated."""
    if limit < model.L:
        raise ValueError(f"L must be at most {limit} for {purpose}, got {model.L}.")
