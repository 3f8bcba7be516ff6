"""The 2^L configurations, in the order of every vector and matrix."""

import numpy as np

from physics.numerics.precision import Array, Number


def occupations(L: int) -> Array:
    """Return the 2^L configurations as rows of 0 and 1. Site 1 is the most significant bit."""
    return (np.arange(2**L)[:, None] >> np.arange(L - 1, -1, -1)) & 1


def index_of(sites: Array) -> int:
    """Return the place of a configuration among the `occupations`."""
    return int(sites @ 2 ** np.arange(len(sites))[::-1])


def over_occupied_sites(factors: list[Number]) -> Array:
    """Return, for each configuration, the product of its occupied sites' factors."""
    products = np.ones(1, dtype=object)
    for factor in reversed(factors):
        products = np.concatenate([products, products * factor])
    return products
