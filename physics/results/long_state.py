"""A state of a chain that is too long for its vector. Its amplitudes come one at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import NoReturn, cast

import numpy as np
from flint import acb

from physics.ansatz.flips import Unflipped
from physics.ansatz.overlaps import Overlaps
from physics.ansatz.weights import NO_WEIGHTS, VANISHING_BITS
from physics.bethe.sectors import root_energy
from physics.long.sector import SectorOutcome
from physics.models.checks import checked_sites
from physics.models.process import BOUNDARY_RATES, Model
from physics.numerics.precision import (
    GOOD_BITS,
    Array,
    Number,
    log2,
    midpoints,
    objects,
    real_if_possible,
    rounded,
    scaled,
    size,
    widest_ball,
    with_enough_bits,
    working_precision,
)
from physics.numerics.wide import generic_phases
from physics.results.state import SpinState, State, with_largest_one

_MOST_BITS = 200_000
_NEGLIGIBLE_BITS = 1100  # an amplitude that is so far below the common scale is 0 in doubles
_NUDGE_BITS = 30
_DENSITY_BITS_PER_SITE = 5  # enough at the first attempt, as a rule
_SUSPICIOUS_DENSITY = 10


@dataclass(frozen=True, eq=False, repr=False)
class LongState(State):
    """It has `density`, `profile` and `amplitude`, but no vector."""

    _outcome: SectorOutcome = field(repr=False)

    @property
    def model(self) -> Model:
        """The process that this is a state of."""
        return cast(Model, super().model)

    def _too_long(self) -> NoReturn:
        L = self._outcome.problem.L
        raise ValueError(
            f"A chain of L = {L} sites is too long for a vector of 2^L entries. "
            "Use density(), profile() or amplitude()."
        )

    def _vector(self, left: bool) -> NoReturn:
        self._too_long()

    def anatomy(self) -> NoReturn:
        self._too_long()

    @property
    def defective(self) -> bool:
        if self.multiplicity > 1:
            self._too_long()
        return False

    @cached_property
    def _depth(self) -> float:
        """A rate that is zero must stay negligible beside e^|s| and t^L."""
        model = self.model
        depth = float(self._outcome.depths[self._row])
        if all(getattr(model, name) for name in BOUNDARY_RATES):
            return depth
        return depth + math.ceil(2 * abs(model.s.real) + model.L * (1 + abs(math.log2(model.q / model.p or 1))))

    def _overlaps(self, depth: float, bits: int, *, left: bool = False) -> Overlaps:
        """Return the overlaps of one of the two vectors. How far a string is from exact is worked out to `bits` too."""
        self._root_set(self._row)
        problem = self._outcome.problem
        z = np.abs(self._outcome.ends[0, self._row])
        root_bits = int(1.3 * (bits + 2 * problem.L * np.abs(np.log2(z)).sum() + 6 * depth))
        with working_precision(root_bits):
            self._precise[depth] = self._outcome.precise_roots(self._row, depth, root_bits, self._precise.get(depth))
            point = problem.point(depth)
            energies = midpoints(objects(root_energy(point.t, root * point.t.sqrt()) for root in self._precise[depth]))
            return Overlaps(Unflipped(point, problem.surface, self._outcome.sector, left), energies)

    def _to_full_accuracy(self, compute: Callable[[Overlaps], Array], depth: float, floor: float = -np.inf) -> Array:
        """Raise the precision until flint's error bounds are small beside the largest value, or below 2^floor."""
        known_bits, known = self._known.get(depth, (256 + 2 * self.model.L, None))

        def attempt(bits: int) -> tuple[Array, float]:
            overlaps = known if known and bits == known_bits else self._overlaps(depth, bits)
            self._known[depth] = bits, overlaps
            values = np.asarray(compute(overlaps) + acb(0))
            return values, widest_ball(values) - max(log2(size(values)), floor + GOOD_BITS)

        return with_enough_bits(attempt, known_bits, _MOST_BITS, "The amplitudes")

    @cached_property
    def _known(self) -> dict[float, tuple[int, Overlaps | None]]:
        """By depth, the precision that was last enough, and the overlaps in it."""
        return {}

    @cached_property
    def _precise(self) -> dict[float, Array]:
        """By depth, the roots z to as many digits as were last needed."""
        return {}

    def __getstate__(self) -> dict[str, object]:  # flint's numbers cannot be pickled
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def _overlap(self, rows: Array, depth: float, floor: float = -np.inf) -> Number:
        return self._to_full_accuracy(lambda overlaps: objects([overlaps.overlap(rows)]), depth, floor)[0].mid()

    @property
    def _random_phases(self) -> Array:
        """The rows of a sum of all amplitudes that is about as large as the largest of them."""
        L = self._outcome.problem.L
        return np.column_stack([np.ones(L), generic_phases(L + 1)[1:]])

    def _scale_at(self, depth: float) -> Number:
        return self._overlap(self._random_phases, depth)

    @cached_property
    def _scale(self) -> Number:
        return self._scale_at(self._depth)

    def profile(self) -> Array:
        model = self.model
        # With no bias the density obeys a closed equation. Most modes have none, to a high power of the nudge.
        floor = log2(self._scale) - _NEGLIGIBLE_BITS if model.q == model.p and model.s == 0 else -np.inf
        sums = self._to_full_accuracy(Overlaps.profile, self._depth, floor)
        if log2(size(sums)) <= floor + GOOD_BITS:
            return np.zeros(model.L, dtype=complex)
        # With no bias or no way in, the profile may be only what the nudge has made of 0. It then shrinks with that.
        if model.q == model.p or model.alpha == model.delta == 0:
            deeper = self._depth + _NUDGE_BITS
            shrinking = log2(size(sums)) - log2(size(self._to_full_accuracy(Overlaps.profile, deeper)))
            if shrinking - log2(self._scale) + log2(self._scale_at(deeper)) > _NUDGE_BITS / 5:
                return np.zeros(model.L, dtype=complex)
        with working_precision(64):
            return with_largest_one(scaled(sums))

    def _density_at(self, depth: float, *, with_overlap: bool) -> tuple[Array, float]:
        """Return the density, and if it is asked for, log2 of Σ l·r beside the sizes of l and r."""

        def attempt(bits: int) -> tuple[tuple[Array, float], float]:
            right = self._overlaps(depth, bits)
            left = self._overlaps(depth, bits, left=True)
            sums, overlap = right.paired_sums(left)
            density = sums / overlap
            error = widest_ball(density) - max(log2(size(density)), 0)
            scales = [each.overlap(self._random_phases) for each in (right, left) if with_overlap]
            errors = [widest_ball(objects([scale])) - log2(scale) for scale in scales]
            return (rounded(density), log2(overlap) - sum(map(log2, scales))), max([error, *errors])

        return with_enough_bits(attempt, 256 + _DENSITY_BITS_PER_SITE * self.model.L, _MOST_BITS, "The density")

    def density(self) -> Array:
        model = self.model
        is_triangular = model.q == 0 or model.alpha == model.delta == 0 or model.beta == model.gamma == 0
        if self.multiplicity == 1 and not is_triangular:
            density, _ = self._density_at(self._depth, with_overlap=False)
            if np.abs(density).max() < _SUSPICIOUS_DENSITY:
                return real_if_possible(density)
        # Σ l·r may be only what the nudge has made of 0. It then shrinks with that.
        _, before = self._density_at(self._depth, with_overlap=True)
        density, overlap_bits = self._density_at(2 * self._depth, with_overlap=True)
        if overlap_bits <= before - VANISHING_BITS:
            raise ValueError(NO_WEIGHTS)
        return real_if_possible(density)

    def correlations(self) -> NoReturn:
        self._too_long()

    def amplitude(self, configuration: object) -> complex:
        sites = checked_sites(self._outcome.problem.L, configuration, "configuration")
        value = self._overlap(np.eye(2, dtype=int)[sites], self._depth, log2(self._scale) - _NEGLIGIBLE_BITS)
        with working_precision(64):
            return complex(value / self._scale)


@dataclass(frozen=True, eq=False, repr=False)
class LongSpinState(SpinState):
    """It has its energy and its roots, and nothing that needs its vector."""

    def _too_long(self) -> NoReturn:
        raise ValueError(
            f"A spin chain of L = {self.model.L} is too long for a state's vector, and for all that is measured in it. "
            "The state has its energy, its roots and its pattern."
        )

    def _recipe(self, row: int) -> NoReturn:
        self._too_long()

    @property
    def defective(self) -> bool:
        if self.multiplicity > 1 and not self.model.has_real_levels:
            self._too_long()
        return False
