"""The loop that all single paths share."""

import numpy as np
import pytest

from physics.numerics.stepping import LostPathError, Stepper


class Path:
    """A step stands if it is no longer than the path allows at its start."""

    def __init__(self, allowed):
        self.allowed, self.places, self.tries = allowed, [0], 0

    def try_step(self, place):
        self.tries += 1
        if place - self.places[-1] > self.allowed(self.places[-1]):
            return None
        self.places.append(place)
        return 2


def test_it_slows_down_in_a_narrow_place_and_ends_on_the_goal_with_no_sliver():
    path = Path(lambda here: 1e-3 + abs(here - 1) / 2)
    Stepper(0.3, longest=0.4).walk(path.try_step, 0, 3.01)
    steps = np.diff(path.places)
    assert path.places[-1] == 3.01
    assert steps.min() < 2e-3 and steps.max() == pytest.approx(0.4, rel=0.1) and steps[-1] >= 0.2
    assert path.tries < 100


@pytest.mark.parametrize(("limits", "tries"), [({"shortest": 0.1}, 4), ({"tries_left": 7}, 7)])
def test_a_path_is_lost_when_a_limit_is_reached(limits, tries):
    path = Path(lambda _: 0)
    with pytest.raises(LostPathError):
        Stepper(1, **limits).walk(path.try_step, 0, 10)
    assert path.tries == tries
