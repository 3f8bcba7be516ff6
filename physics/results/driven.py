"""The driven process, whose typical histories are those that s favours."""

from dataclasses import dataclass

from physics.long.leading import leading
from physics.long.steady import require_one_steady_state
from physics.models.process import Model
from physics.numerics.precision import Array
from physics.numerics.threads import Progress
from physics.results.spectrum import solve


@dataclass(frozen=True)
class Driven:
    """`log_left` is ln l for each configuration. The rate from C to C′ is W[C′, C]·l(C′)/l(C)."""

    model: Model
    log_left: Array
    density: Array
    current: float


def driven_process(model: Model, progress: Progress | None = None) -> Driven:
    """Return the driven process, from the leading state's Ansatz vectors."""
    require_one_steady_state(model)
    current = leading(model).current
    weighted = solve(model, progress=progress)[0]._weighted
    return Driven(model, weighted.log_left, weighted.density, current)
