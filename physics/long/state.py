"""A state of a chain that is too long for its vector. Its amplitudes come one at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import NoReturn

import numpy as np
from flint import acb

from physics.ansatz.flips import Unflipped
from physics.ansatz.overlaps import Overlaps
from physics.errors import UnsolvedError
from physics.long.sector import SectorSolution
from physics.model import BOUNDARY_RATES, Model, checked_sites
from physics.numerics.precision import Array, Number, log2, midpoints, objects, scaled, size, working_precision
from physics.numerics.wide import generic_phases
from physics.sectors import root_energy
from physics.state import State, with_largest_one

_GOOD_BITS, _MOST_BITS = 53, 200_000
_NEGLIGIBLE_BITS = 1100  # an amplitude that is so far below the common scale is 0 in doubles
_NUDGE_BITS = 30


@dataclass(frozen=True, eq=False, repr=False)
class LongState(State):
    """It has `profile` and `amplitude`, but no vector."""

    _solution: SectorSolution = field(repr=False)

    def _too_long(self) -> NoReturn:
        L = self._solution.problem.L
        raise ValueError(
            f"A chain of L = {L} sites is too long for a vector of 2^L entries. Use profile() or amplitude()."
        )

    def _vector(self, left: bool) -> NoReturn:
        self._too_long()

    def anatomy(self) -> NoReturn:
        self._too_long()

    @property
    def defective(self) -> bool:
        return self.multiplicity > 1 and self._too_long()

    @cached_property
    def _level(self) -> float:
        """A rate that is zero must stay negligible beside e^|s| and t^L."""
        model, level = self._solution.problem.model, float(self._solution.levels[self._row])
        assert isinstance(model, Model)
        if all(getattr(model, name) for name in BOUNDARY_RATES):
            return level
        return level + math.ceil(2 * abs(model.s.real) + model.L * (1 + abs(math.log2(model.q / model.p or 1))))

    def _overlaps(self, level: float, bits: int) -> Overlaps:
        """Return the state's overlaps. How far a string is from exact is worked out to `bits` too."""
        self._root_set(self._row)
        problem, z = self._solution.problem, np.abs(self._solution.ends[0, self._row])
        root_bits = int(1.3 * (bits + 2 * problem.L * np.abs(np.log2(z)).sum() + 6 * level))
        with working_precision(root_bits):
            self._precise[level] = self._solution.precise_roots(self._row, level, root_bits, self._precise.get(level))
            point = problem.point(level)
            energies = midpoints(objects(root_energy(point.t, root * point.t.sqrt()) for root in self._precise[level]))
            return Overlaps(Unflipped(point, problem.surface, self._solution.sector, left=False), energies)

    def _settled(self, compute: Callable[[Overlaps], Array], level: float, floor: float = -np.inf) -> Array:
        """Raise the precision until flint's error bounds are small beside the largest value, or below 2^floor."""
        bits, overlaps = self._known.get(level, (256 + 2 * self._solution.problem.L, None))
        while bits < _MOST_BITS:
            overlaps = overlaps or self._overlaps(level, bits)
            with working_precision(bits):
                values = compute(overlaps) + acb(0)
                missing = max(log2(value.rad()) for value in values) - max(log2(size(values)) - _GOOD_BITS, floor)
            if missing < 0:
                self._known[level] = bits, overlaps
                return np.asarray(values)
            bits, overlaps = bits + int(missing) + 64 if missing < _GOOD_BITS - 8 else 2 * bits, None
        raise UnsolvedError(f"The amplitudes did not settle within {_MOST_BITS} bits.")

    @cached_property
    def _known(self) -> dict[float, tuple[int, Overlaps | None]]:
        """By level, the precision that was last enough, and the overlaps in it."""
        return {}

    @cached_property
    def _precise(self) -> dict[float, Array]:
        """By level, the roots z to as many digits as were last needed."""
        return {}

    def __getstate__(self) -> dict[str, object]:  # flint's numbers cannot be pickled
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def _overlap(self, rows: Array, level: float, floor: float = -np.inf) -> Number:
        return self._settled(lambda overlaps: objects([overlaps.overlap(rows)]), level, floor)[0].mid()

    def _scale_at(self, level: float) -> Number:
        """Return a sum of the amplitudes with random phases. It is about as large as the largest of them."""
        L = self._solution.problem.L
        return self._overlap(np.column_stack([np.ones(L), generic_phases(L + 1)[1:]]), level)

    @cached_property
    def _scale(self) -> Number:
        return self._scale_at(self._level)

    def profile(self) -> Array:
        model = self._solution.problem.model
        assert isinstance(model, Model)
        # With no bias the density obeys a closed equation. Most modes have none, to a high power of the nudge.
        floor = log2(self._scale) - _NEGLIGIBLE_BITS if model.q == model.p and model.s == 0 else -np.inf
        sums = self._settled(Overlaps.profile, self._level, floor)
        if log2(size(sums)) <= floor + _GOOD_BITS:
            return np.zeros(model.L, dtype=complex)
        # With no bias or no way in, the profile may be only what the nudge has made of 0. It then shrinks with that.
        if model.q == model.p or model.alpha == model.delta == 0:
            deeper = self._level + _NUDGE_BITS
            shrinking = log2(size(sums)) - log2(size(self._settled(Overlaps.profile, deeper)))
            if shrinking - log2(self._scale) + log2(self._scale_at(deeper)) > _NUDGE_BITS / 5:
                return np.zeros(model.L, dtype=complex)
        with working_precision(64):
            return with_largest_one(scaled(sums))

    def amplitude(self, configuration: object) -> complex:
        sites = checked_sites(self._solution.problem.L, configuration, "configuration")
        value = self._overlap(np.eye(2, dtype=int)[sites], self._level, log2(self._scale) - _NEGLIGIBLE_BITS)
        with working_precision(64):
            return complex(value / self._scale)
