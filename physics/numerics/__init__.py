"""Numerical tools that know no physics.

The Bethe equations lose 13 digits at L = 10 and far more near a degeneracy, so doubles cannot solve them, and
flint is a hundred times too slow to follow 2^L paths. So a formula, written over the number type, is recorded
once on a `tape`, and a small compiled `kernel` replays it for many states at once in *wide* numbers: sums of
as many doubles, or *limbs*, as each state needs.
"""
