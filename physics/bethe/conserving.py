"""The start of the paths of a chain that conserves its particles, or its Sᶻ.

Each τ is first found at a nudge so large that no symmetry is left. There its number of particles can be read off.
From then on it follows the equations for that number.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from physics.bethe.fusion import PARAMETERS, particle_residuals
from physics.bethe.roots import UNKNOWN, clear_best
from physics.bethe.sample import Sample
from physics.numerics.newton import Solutions
from physics.numerics.precision import Array
from physics.numerics.tape import Program
from physics.numerics.threads import Progress
from physics.numerics.wide import largest, with_limbs

Finder = Callable[[Sample, Progress], Solutions]  # finds every τ at a sample


@cache
def _residuals(L: int) -> Program:
    return Program(particle_residuals, PARAMETERS, L)


def with_particle_numbers(find: Finder, entry: Sample, progress: Progress) -> Solutions:
    """Return every solution at a sample, each with its number of particles as the first unknown."""
    plain = Sample(entry.problem, entry.depth, by_particles=False)

    def residuals(some: Solutions) -> Array:
        values = _residuals(entry.problem.L)(plain.parameters, some.x, some.limbs.max())[0]
        return np.asarray(np.abs(values) / largest(some.x[0])[:, None])

    found = find(plain, progress)
    particles = clear_best(plain, found, residuals)
    x = np.concatenate([with_limbs(particles[None, :, None], len(found.x)), found.x], axis=2)
    return replace(found, x=x, errors=np.where(particles == UNKNOWN, np.inf, found.errors), units=np.ones(x.shape[2]))
