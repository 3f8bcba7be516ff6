"""The numbers in a model's Bethe equations, in doubles, for a reader to check roots with."""

from physics.bethe.problem import Process, Spins
from physics.bethe.sectors import Sector, sector_points, sectors_of, vacuum_energy
from physics.bethe.tq import inhomogeneous_strength
from physics.models.chain import XXZ
from physics.models.constraints import Constraint
from physics.models.process import Model
from physics.numerics.precision import working_precision

_DEPTH = 120  # a nudge that no double can tell, even under a square root
_BITS = 512


def sector_constants(model: Model, constraint: Constraint | None) -> list[tuple[Sector, float, list[float]]]:
    """Return each sector with its vacuum energy and its four boundary points, in doubles."""
    problem = Process(model, constraint)
    with working_precision(_BITS):
        point = problem.point(_DEPTH).real_part()
        return [
            (sector, model.p * float(vacuum_energy(point, sector)), [float(w) for w in sector_points(point, sector)])
            for sector in problem.sectors
        ]


def inhomogeneity(model: Model) -> complex:
    """Return the strength c of the inhomogeneous term, for q > 0 and in units of p."""
    with working_precision(_BITS):
        return complex(inhomogeneous_strength(Process(model, None).point(_DEPTH)))


def one_way_inhomogeneity(model: Model) -> tuple[complex, complex]:
    """Return the a and b of the term a·w + b that is left at q = 0, where c and the wave w̄ have poles that cancel."""
    _, alpha, beta, gamma, delta, kappa = Process(model, None).parameters.tolist()
    mixed = delta * (1 - alpha) + gamma * (1 - beta)
    return kappa - mixed, mixed - 2 * gamma * delta


def sector_walls(chain: XXZ, constraint: Constraint | None) -> list[tuple[Sector, list[complex]]]:
    """Return each sector of a spin chain with its four boundary points b = ω/r, which are values of z."""
    problem = Spins(chain, constraint)
    with working_precision(_BITS):
        point = problem.point(_DEPTH)
        r = problem.root_of_t(_DEPTH)
        return [
            (sector, [complex(omega / r) for omega in sector_points(point, sector)])
            for sector in sectors_of(chain.L, problem.surface)
        ]


def spin_inhomogeneity(chain: XXZ) -> complex:
    """Return the strength c/r^(L+1) that the inhomogeneous term has in the variable z."""
    problem = Spins(chain, None)
    with working_precision(_BITS):
        return complex(inhomogeneous_strength(problem.point(_DEPTH)) / problem.root_of_t(_DEPTH) ** (chain.L + 1))


def walls_along_z(chain: XXZ) -> tuple[list[complex], list[complex]]:
    """Return each wall's b for down spins among up spins, and for the reverse. The other two points cancel."""
    fields = [field[2] / chain.J for field in (chain.left, chain.right)]
    return [chain.anisotropy - field for field in fields], [chain.anisotropy + field for field in fields]
