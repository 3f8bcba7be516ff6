"""Complex double-double arithmetic (about 31 digits) on many states at once.

The equations for τ lose 13 digits at L = 10 and 21 at L = 14, so doubles cannot solve them, and flint
is a hundred times too slow to follow 2^L paths. A formula written over the number type is recorded
once on a `tape`, and a small compiled `kernel` replays the tape on SIMD lanes.
"""
