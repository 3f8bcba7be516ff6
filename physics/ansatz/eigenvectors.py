"""Eigenvectors from the roots, with the precision raised until they satisfy W·v = E·v.

W is used to check a vector and never to make one.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter

import numpy as np
from flint import acb

from physics.ansatz import creation
from physics.ansatz.flips import Unflipped
from physics.ansatz.waves import Waves
from physics.bethe.problem import ENERGY_TOLERANCE
from physics.bethe.sectors import Sector
from physics.bethe.series import PowerSeries, StatePath
from physics.models.configurations import over_occupied_sites
from physics.models.exact import residual, residual_by_entry, with_unit_norm
from physics.models.matrices import largest_entry, operator_of
from physics.models.point import Point
from physics.numerics.errors import UnsolvedError
from physics.numerics.polynomials import precise_roots
from physics.numerics.precision import Array, Number, log2, midpoints, objects, scaled, size, working_precision
from physics.numerics.stepping import LostPathError
from physics.numerics.wide import to_flint

RESIDUAL = 1e-13
_FEWEST_BITS, MOST_BITS = 320, 50_000
_SHORT_BITS = 192  # for roots that have 106
_ROUNDING = 4e-15  # the residual of a vector whose every entry is right to a double's last digits
_THEOREM_BITS = 1000  # where the Theorem needs more, the creation operators are quicker
_LIMIT_DEPTH = 100  # a nudge that is lost in the rounding of roots in doubles
_INDEPENDENT = 1e-3  # the least sine of the angle between a vector and the span of others
_NEARLY_ORTHOGONAL = 0.5  # from this sine on, a projection in doubles magnifies no error by more than 2


@dataclass(frozen=True)
class Recipe:
    """What one state's vectors are made from: its path, its roots' limits in units of p, and its energy.

    An ordinary state, whose energy no other comes near, also has the `remainders` that rounding took from its roots.
    """

    path: StatePath
    sector: Sector
    root_energies: Array
    energy: complex
    remainders: Array | None = None


# A formula takes the recipe, a nudged point, the roots there, and whether the left vector is wanted.
Formula = Callable[[Recipe, Point, Array, bool], Array]


def theorem(recipe: Recipe, point: Point, root_energies: Array, left: bool) -> Array:
    """Return the amplitudes by the paper's Theorem."""
    frame = Unflipped(point, recipe.path.problem.surface, recipe.sector, left)
    waves = Waves(frame.point, root_energies, matrix=frame.matrix)
    return frame.restore(waves.contract(waves.moments().sum(axis=0)))


def algebraic(recipe: Recipe, point: Point, root_energies: Array, left: bool) -> Array:
    """Return the amplitudes by creation operators."""
    if recipe.sector.particles is not None:
        build = creation.on_the_full_chain if recipe.sector.flipped else creation.on_the_empty_chain
        amplitudes = build(point, root_energies)
        # The hopping alone obeys detailed balance, with a weight t^-x for a particle on site x.
        return amplitudes * over_occupied_sites([point.t**x for x in range(point.L)]) if left else amplitudes
    frame = Unflipped(point, recipe.path.problem.surface, recipe.sector, left)
    build = creation.on_the_steady_state if frame.matrix else creation.on_the_plain_vacuum
    return frame.restore(build(frame.point, root_energies))


class Builder:
    """Evaluates a formula for one state at any nudge and precision."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.series = PowerSeries(recipe.path)
        self.problem = recipe.path.problem

    def least_bits(self, depth: float, left: bool) -> int:
        """Return the precision with which to begin at a nudge that the series has reached."""
        L = self.problem.L
        # The weights that turn a right vector into a left one span so many bits.
        span = int(depth) * L * (L - 1) // 2 if left and self.problem.one_way else 0
        return max(_FEWEST_BITS + span, self.series.bits(depth))

    def roots(self, depth: float, bits: int) -> Array | None:
        """Return the root energies, or None if they do not settle in this precision."""
        coefficients = self.series.q(self.recipe.sector, depth, bits)
        with working_precision(bits):
            return precise_roots(coefficients, 0.6 * bits)

    def amplitudes(self, formula: Formula, depth: float, bits: int, left: bool) -> Array | None:
        roots = self.roots(depth, bits)
        with working_precision(bits):
            if roots is None:
                return None
            amplitudes = formula(self.recipe, self.problem.point(depth), roots, left) + acb(0)
            return self.problem.in_own_basis(amplitudes, depth, left)


@dataclass(frozen=True)
class TrialVector:
    """A vector of unit norm, its size before scaling, and the nudge and the precision that gave it."""

    vector: Array
    size: Number
    depth: float
    bits: int

    @classmethod
    def of(cls, amplitudes: Array, depth: float, bits: int) -> "TrialVector | None":
        vector = scaled(amplitudes)
        return cls(with_unit_norm(vector), size(amplitudes), depth, bits) if np.isfinite(vector).all() else None

    def same_as(self, other: "TrialVector") -> bool:
        with working_precision(64):  # rounding error may keep its shape, but not its size
            return bool(np.abs(self.vector - other.vector).max() < 1e-14 and log2(self.size / other.size - 1) < -40)


def _orthogonal_part(vectors: Sequence[Array]) -> Array:
    """Return what is left of the last vector once those before it are projected out (Gram and Schmidt)."""
    done: list[tuple[Array, Array]] = []
    for vector in vectors:
        for basis, dual in done:
            vector = vector - basis * np.dot(dual, vector).mid()
        vector = midpoints(vector)
        if len(done) < len(vectors) - 1:
            done.append((vector, vector.conj() * (1 / np.dot(vector.conj(), vector).mid())))
    return vector


def _attempts(builders: Sequence[Builder], formula: Formula, left: bool, most_bits: int) -> Iterator[TrialVector]:
    """Yield ever better vectors of the last builder's state, each made orthogonal to those of the others.

    A vector that changes with the precision needs more bits. One that does not needs a smaller nudge.
    """
    bits = 0
    for depth in max(builder.recipe.path.depths for builder in builders):
        try:
            for builder in builders:
                builder.series.at(depth)
            bits = max(bits, *(builder.least_bits(depth, left) for builder in builders))
            before = None
            while bits <= most_bits:
                each = [builder.amplitudes(formula, depth, bits, left) for builder in builders]
                with working_precision(bits):
                    sound = [amplitudes for amplitudes in each if amplitudes is not None]
                    found = TrialVector.of(_orthogonal_part(sound), depth, bits) if len(sound) == len(each) else None
                if found is not None:
                    yield found
                    if before is not None and found.same_as(before):
                        break
                bits, before = 2 * bits, found
            else:
                return
        except LostPathError:
            if any(builder.recipe.path.winding for builder in builders):
                return


def _from_the_limits(builder: Builder) -> Iterator[TrialVector]:
    """Yield the right vector from the roots' own limits. At q = 0 that is seldom a 0/0."""
    recipe = builder.recipe
    if not builder.problem.conserving and np.isfinite(recipe.root_energies).all():
        with working_precision(_FEWEST_BITS):
            roots = objects(map(acb, recipe.root_energies.tolist()))
            found = TrialVector.of(
                algebraic(recipe, builder.problem.point(_LIMIT_DEPTH), roots, False) + acb(0),
                _LIMIT_DEPTH,
                _FEWEST_BITS,
            )
        if found is not None:
            yield found


def _the_short_way(recipe: Recipe, formula: Formula, left: bool) -> Array | None:
    """Return an ordinary state's vector from its roots in two limbs, unless the formula cancels too many of them."""
    if recipe.remainders is None:
        return None
    problem = recipe.path.problem
    with working_precision(_SHORT_BITS):
        roots = to_flint(np.array([recipe.root_energies, recipe.remainders]))
        amplitudes = formula(recipe, problem.point(_LIMIT_DEPTH), roots, left) + acb(0)
        vector = scaled(problem.in_own_basis(amplitudes, _LIMIT_DEPTH, left))
    if not np.isfinite(vector).all():
        return None
    vector = with_unit_norm(vector)
    return vector if residual_by_entry(problem.as_solved, recipe.energy, vector, left) < _ROUNDING else None


def first_sound(recipe: Recipe, left: bool, *attempts: Iterator[TrialVector]) -> TrialVector:
    """Return the first vector that is an eigenvector of W.

    Levels that lie far closer than the energies' tolerance may share their mean. No vector fits that any better than
    the levels do, so the best one then stands. One site has no bond, and its W may be as small as the energy's
    rounding. There the vector at the smallest nudge stands.
    """
    model, tried = recipe.path.problem.as_solved, []
    for found in chain(*attempts):
        misfit = residual(model, recipe.energy, found.vector, left)
        if misfit < RESIDUAL:
            return found
        tried.append((misfit, found))
    if tried and (recipe.path.winding or model.L == 1):
        misfit, best = tried[-1] if model.L == 1 else min(tried, key=itemgetter(0))
        if misfit * largest_entry(operator_of(model).plain) < ENERGY_TOLERANCE:
            return best
    raise UnsolvedError(f"The Ansatz vector did not reach a residual of {RESIDUAL:g} within {MOST_BITS} bits.")


def by_the_theorem(builder: Builder) -> TrialVector:
    """Return the right vector by the Theorem alone, however many bits that takes."""
    return first_sound(builder.recipe, False, _attempts([builder], theorem, False, MOST_BITS))


def eigenvector(recipe: Recipe, left: bool) -> Array:
    """Return a state's right or left eigenvector, of unit norm: the limit of its own along the nudge."""
    problem = recipe.path.problem
    has_a_theorem = problem.constraint is not None and not problem.conserving and not problem.one_way
    if (vector := _the_short_way(recipe, theorem if has_a_theorem else algebraic, left)) is not None:
        return vector
    builder = Builder(recipe)
    quick: list[Iterator[TrialVector]] = []
    if problem.one_way:
        quick = [] if left else [_from_the_limits(builder)]
    elif has_a_theorem:
        quick = [_attempts([builder], theorem, left, _THEOREM_BITS)]
    return first_sound(recipe, left, *quick, _attempts([builder], algebraic, left, MOST_BITS)).vector


def independent_vectors(recipes: Sequence[Recipe], left: bool) -> Iterator[Array]:
    """Yield eigenvectors of states that share a τ, each independent of those before. There must be so many.

    The states' own vectors may merge as the nudge shrinks. The space that they span has a limit all the same.
    A Hermitian chain's vectors are made orthonormal.
    """
    model = recipes[0].path.problem.model
    hermitian = model.has_real_levels
    least_sine = _NEARLY_ORTHOGONAL if hermitian else _INDEPENDENT
    scale = operator_of(model).scale ** (1 if left else -1)
    basis = np.empty((len(scale), 0))  # orthonormal, for the span of the balanced vectors so far
    for count, recipe in enumerate(recipes, 1):
        vector = eigenvector(recipe, left)
        new_part = _outside(basis, with_unit_norm(vector * scale))
        if np.linalg.norm(new_part) < least_sine:
            builders = [Builder(each) for each in recipes[:count]]
            vector = first_sound(recipe, left, _attempts(builders, algebraic, left, MOST_BITS)).vector
            new_part = _outside(basis, with_unit_norm(vector * scale))
        basis = np.column_stack([basis, with_unit_norm(new_part)])
        yield basis[:, -1] if hermitian else vector


def _outside(basis: Array, vector: Array) -> Array:
    """Return the part of a vector that is orthogonal to some orthonormal columns."""
    return np.asarray(vector - basis @ (basis.conj().T @ vector))
