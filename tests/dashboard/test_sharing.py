"""Share's short link and its step make the picture that they were taken of. The random walks ask this too."""

import pytest

from dashboard.formats import links
from dashboard.settings.values import Settings
from tests.dashboard.page import Page
from tests.dashboard.reading import read_link
from tests.dashboard.walks import SMALL, assert_what_is_shared_is_the_same


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        "vary=beta&family=pp&vector=left&hide=matrix&plane=energy&map=gamma&prove=1",
        "n=5&q=0",
        "tab=relax&start=1&modes=64",
        "tab=sweep&n=3&sweep_x=L&x_from=4&x_to=5",
        "snap=0&s=0.3&s_im=1&bars=all",
        "tab=chain&vary=gamma&chain_view=correlations",
        "tab=relax&start=101&modes=3",
        "tab=motion&histories=favoured&s=0.7",
        "tab=excited&family=pp&excited_state=3",
        "tab=fluctuations&family=smm",
        "tab=inside&system=twin&departed=1",
        "tab=sweep&sweep_x=q&x_to=0.9&sweep_y=beta&y_log=1&sweep_plot=gap",
        "system=spins&J=-1&left_theta=10&spin_view=entanglement&spin_plane=z",
        "system=spins&tab=ground&anisotropy=0.3",
    ],
)
def test_what_is_shared_shows_the_same(query):
    page = Page(f"{SMALL}&{query}")
    assert_what_is_shared_is_the_same(page)
    page.session.close()


def test_a_short_link_has_only_what_matters():
    elsewhere = Settings(L=4, n=1, anisotropy=2, x_points=7, sites=100, lesson=2, step=3, alpha=1.5)
    assert links.short_query(elsewhere) == "v=2&L=4&alpha=1.5&n=1"
    assert links.short_query(Settings(tab="chain", L=4, n=1, state=2, chain=50)) == "v=2&tab=chain&chain=50"


def test_focus_takes_its_plots_tab_and_leaves_the_lesson():
    settings, problems = read_link("focus=phases,gap")
    assert (settings.tab, settings.focused, problems) == ("chain", ("phases", "gap"), [])
    assert [read_link(f"focus={plot}")[0].system for plot in ("ground_roots", "magnetisation")] == ["spins"] * 2
    settings, problems = read_link("lesson=2&step=1&focus=spectrum")
    assert (settings.lesson, settings.focused, problems) == (0, ("spectrum",), [])


@pytest.mark.parametrize("focus", ["spectra", "roots,phases", "roots,presence"])
def test_a_wrong_focus_is_named(focus):
    assert focus.split(",")[-1] in read_link(f"focus={focus}")[1][0]
