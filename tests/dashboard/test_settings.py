"""Typed numbers, links, and the moves that a visitor can make."""

import numpy as np
import pytest

from dashboard.common.typed import parse_number
from dashboard.formats import links
from dashboard.formats.links import arguments_of as arguments
from dashboard.settings.moves import locate, moved
from dashboard.settings.values import Settings, changed
from physics import Constraint
from tests.dashboard.reading import read_link


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("0,5", 0.5),
        ("1/3", 1 / 3),
        ("1e-3", 1e-3),
        ("−0.2", -0.2),
        ("  2 ", 2),
        ("\u00a0.5\u200b", 0.5),
        ("- 1 / 4", -0.25),
        ("1E−2", 0.01),
        ("+3.", 3),
    ],
)
def test_numbers_as_people_type_them(typed, value):
    assert parse_number(typed) == value


@pytest.mark.parametrize(
    "typed", ["", "abc", "²", "1/0", "nan", "inf", "1e999", "1,2,3", "1 2", "1_0", "2**3", "9" * 500, "<b>"]
)
def test_anything_else_is_refused(typed):
    with pytest.raises(ValueError, match="not a"):
        parse_number(typed)


def test_a_link_of_format_1_opens_whole():
    link = (
        "v=1&L=7&q=0.3333333333333333&alpha=1.5&beta=0.25&gamma=0.0&delta=0.01&s=-2.5&snap=0&family=spm&n=2&vary=beta"
        "&state=77&vector=left&bars=all&plane=energy&map=delta&tab=sweep&departed=1&chain=500&sweep_x=q&x_from=0.1"
        "&x_to=0.9&x_points=9&sweep_y=s&y_from=-1.0&y_to=1.0&y_points=5&sweep_plot=gap&lesson=2&step=3"
    )
    settings, problems = read_link(link)
    assert not problems
    assert (settings.q, settings.family, settings.snap, settings.state) == (1 / 3, "*+-", False, 77)
    assert (arguments(links.query(settings)) | {"v": [b"1"]}).items() >= arguments(link).items()


def test_each_bad_value_is_named_and_the_good_ones_apply():
    settings, problems = read_link("alpha=²&n=-2&L=4&family=++&tab=nope&q=7&beta=0,5&state=99&v=9&other=1")
    assert settings == changed(Settings(), L=4, family="++", beta=0.5, state=16)
    assert [problem.split()[2] for problem in problems] == ["alpha", "n", "tab", "q", "has", "state"]


def test_moving_s_hops_and_moving_a_rate_keeps_the_surface():
    settings = moved(Settings(), s=-0.8)
    assert locate(settings).model.s == pytest.approx(np.log(0.4))
    assert locate(moved(settings, q=0.1)).constraint == Constraint("--", 4)


def test_changing_what_gives_way_or_freeing_s_leaves_the_model_in_place():
    start = moved(Settings(), family="+-")
    by_rate = moved(start, vary="gamma")
    assert locate(by_rate).model.gamma == pytest.approx(0.2)
    assert locate(moved(by_rate, alpha=1.4)).model.gamma == pytest.approx(0.4)
    assert moved(by_rate, family="--").vary == "s"
    assert locate(moved(Settings(), snap=False)) == locate(Settings())


def test_a_free_point_shows_the_surface_that_it_lies_on():
    assert locate(Settings(snap=False, s=0)).constraint == Constraint("--", 5)
    assert locate(Settings(snap=False, s=0.1)).constraint is None
