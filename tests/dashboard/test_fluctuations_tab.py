"""The slider of s in Fluctuations."""

from dataclasses import replace

import numpy as np
import pytest

from physics import solve
from tests.dashboard.page import Page
from tests.physics.oracles import mismatch


@pytest.mark.parametrize("s", [-2.5, 0.35, 4.0])
def test_the_dot_the_next_level_and_the_roots_are_those_at_the_sliders_s(s):
    page = Page("tab=fluctuations&counted_sites=5")
    page.move(counted_s=s)
    first, second = solve(replace(page.session.process, L=5, s=s))[:2]
    assert page.seen("leading.selected")[0] == pytest.approx(complex(s, first.energy.real), abs=1e-9)
    below = page.seen("leading.second")
    assert np.interp(s, below.real, below.imag) == pytest.approx(second.energy.real, abs=1e-9)
    assert mismatch(page.seen("leading_roots.roots"), first.root_energies) < 1e-9
    assert f"gap {(first.energy - second.energy).real:.4g}" in page.text("leading_roots_note")


def test_the_steady_states_roots_are_all_at_zero():
    page = Page("tab=fluctuations&counted_sites=5&counted_s=0")
    assert page.seen("leading_roots.roots").tolist() == [0] * 5
    assert "5 at 0" in page.text("leading_roots_note")


def test_a_next_level_that_is_not_found_leaves_the_leading_one():
    page = Page("tab=fluctuations&counted_sites=4&alpha=0&beta=0&gamma=0&delta=0")
    assert len(page.seen("leading.curve")) > 50
    assert "The next level:" in page.text("leading_note")
    assert "gap" not in page.text("leading_roots_note")
