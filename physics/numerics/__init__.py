"""Complex double-double arithmetic (31 digits, or 47 with a third limb) on many states at once.

The equations for τ lose 13 digits at L = 10 and more beyond, so doubles cannot solve them, and flint
is a hundred times too slow to follow 2^L paths. A formula written over the number type is recorded
once on a `tape`, and a small compiled `kernel` replays the tape on SIMD lanes.
"""
