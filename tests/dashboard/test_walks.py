"""What the page shows and saves is a function of its settings, whatever was done before."""

import pytest

from dashboard.page.shell.controls import Controls
from dashboard.page.tabs.explore.vector import VectorView
from tests.dashboard import walks
from tests.dashboard.page import Page


@pytest.fixture(scope="module", autouse=True)
def lecturer():
    """While somebody stays, so do the workers."""
    page = Page("tab=theory")
    yield
    page.session.close()


@pytest.mark.slow
@pytest.mark.xdist_group("walks")
@pytest.mark.parametrize("seed", range(12))
def test_after_a_random_walk_the_address_says_it_all(seed):
    walks.walk_and_check(seed)


@pytest.mark.slow
@pytest.mark.parametrize(("view", "change"), [(VectorView, {"vector": "left"}), (Controls, {"snap": False})])
def test_a_view_that_misses_a_change_is_caught(view, change, monkeypatch):
    page = Page(walks.SMALL)
    monkeypatch.setattr(view, "triggers", set())
    page.move(**change)
    with pytest.raises(AssertionError):
        walks.assert_a_fresh_page_is_the_same(page)


@pytest.mark.parametrize(
    "text", ["1 states", "of 1 matrix states", "E = nan", "s = 1+3.142j", r"2\times 10^{3}", "1e-05", "E − −2.5"]
)
def test_a_text_that_no_reader_should_see_is_caught(text):
    assert walks.BAD_TEXT.search(text)
