"""How much one file may hold. This is quick to import, so that too large a request is refused at once."""

import numpy as np

from physics.sweeps.plan import Plan

MAX_ROOTS = 500_000  # each takes about 40 bytes of the file
MAX_FRAMES = 200  # of a film. Each takes a megabyte of memory until the last is drawn.


def roots_of(plan: Plan) -> float:
    """Return the most roots that a sweep's spectra can have."""
    lengths = np.minimum(plan.lengths, 100)  # or 2^L might overflow
    return float(plan.size * (lengths * np.exp2(lengths)).mean())


def require_few_roots(roots: float, advice: str) -> None:
    """Refuse so many roots if they would make too large a file."""
    if roots > MAX_ROOTS:
        count = f"up to {roots:,.0f}" if roots < 1e9 else "over a billion"
        raise ValueError(f"The file would hold {count} roots, and the limit is {MAX_ROOTS:,}. {advice}")


def require_short_film(plan: Plan, frames: int) -> None:
    """Refuse a film with so many of a sweep's points, if they are too many or have too many roots."""
    if frames > MAX_FRAMES:
        raise ValueError(f"The film would have {frames:,} frames, and the limit is {MAX_FRAMES}. Take fewer points.")
    require_few_roots(roots_of(plan) * frames / plan.size, "Take fewer points or a smaller L.")
