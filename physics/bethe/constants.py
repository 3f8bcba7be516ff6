"""The numbers in a model's Bethe equations, in doubles, for a reader to check roots with."""

from physics.bethe.problem import Process, Spins
from physics.bethe.sectors import Sector, sector_points, sectors_of, vacuum_energy
from physics.models.chain import XXZ
from physics.models.constraints import Constraint
from physics.models.process import Model
from physics.numerics.precision import working_precision

_DEPTH = 120  # a nudge that no double can tell, even under a square root
_BITS = 512


def sector_constants(model: Model, constraint: Constraint | None) -> list[tuple[Sector, float, list[float]]]:
    """Return each sector with its vacuum energy and its four boundary points, in doubles."""
    with working_precision(_BITS):
        point = Process(model, constraint).point(_DEPTH).real_part()
        return [
            (sector, model.p * float(vacuum_energy(point, sector)), [float(w) for w in sector_points(point, sector)])
            for sector in sectors_of(model.L, constraint)
        ]


def sector_walls(chain: XXZ, constraint: Constraint) -> list[tuple[Sector, list[complex]]]:
    """Return each sector of a spin chain with its four boundary points b = ω/r, which are values of z."""
    problem = Spins(chain, constraint)
    with working_precision(_BITS):
        point = problem.point(_DEPTH)
        r = problem.root_of_t(_DEPTH)
        return [
            (sector, [complex(omega / r) for omega in sector_points(point, sector)])
            for sector in sectors_of(chain.L, problem.surface)
        ]


def walls_along_z(chain: XXZ) -> tuple[list[complex], list[complex]]:
    """Return each wall's b for down spins among up spins, and for the reverse. The other two points cancel."""
    fields = [field[2] / chain.J for field in (chain.left, chain.right)]
    return [chain.anisotropy - field for field in fields], [chain.anisotropy + field for field in fields]
