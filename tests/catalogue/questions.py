"""What it is to put a question to the library, and to judge the answer.

A question takes a Position and a seeded generator. It returns the name of the independent route that bore the answer
out, and raises AssertionError if that did not. It may also let the library's refusal through, or return None if its
own random choices leave nothing to judge.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from physics import UnsolvedError

REFUSED, NOT_FOUND = "refused", "not found, and said so"
UNJUDGED = (None, REFUSED, NOT_FOUND)  # these outcomes are no faults, but show nothing to be right


def everywhere(_):
    return True


@dataclass(frozen=True)
class Question:
    """`covers` has the public names, and the sweep quantities as "sweep:gap", that it puts to the test.

    `lengths` are those of the whole survey, and `quick_lengths` those of the tests. `refusals` are patterns, of which a
    refusal's message must match one: the causes for which there is no answer. It is asked only at the positions
    where it `applies`.
    """

    name: str
    ask: Callable
    covers: tuple[str, ...]
    lengths: tuple[int, ...]
    quick_lengths: tuple[int, ...]
    refusals: tuple[str, ...] = ()
    spins: bool = False  # whether it is put to the spin chains too
    applies: Callable = everywhere
    own_points: tuple = ()  # beside the catalogue's

    def outcome(self, position, seed):
        """Return the route that confirmed the answer, or "refused", or None. Anything else is a fault, and raises."""
        try:
            return self.ask(position, np.random.default_rng(seed))
        except (ValueError, UnsolvedError) as error:
            if any(re.search(cause, str(error)) for cause in self.refusals):
                return REFUSED
            raise
