"""Every preset is run."""

from dataclasses import replace

import pytest

from dashboard.common.assets import presets
from dashboard.formats import links
from dashboard.settings.moves import at_preset, locate
from dashboard.settings.tabs import tabs_of
from dashboard.settings.values import Settings, changed
from physics import solve, steady_state
from tests.dashboard.reading import read_link


def test_the_equilibrium_preset_names_the_length_at_which_it_holds():
    (preset,) = [preset for preset in presets() if preset["title"].startswith("Equilibrium")]
    model = locate(changed(Settings(), **preset["set"])).model
    (L,) = [L for L in range(1, 13) if steady_state(replace(model, L=L)).current == 0]
    assert f"L = {L} only" in preset["title"] and L == model.L


@pytest.mark.parametrize("preset", presets(), ids=lambda preset: preset["title"])
def test_a_preset_is_a_complete_picture(preset):
    settings = changed(Settings(), **preset["set"])
    assert read_link(links.query(settings)) == (settings, [])
    position = locate(settings)
    assert solve(position.model, position.constraint).complete


@pytest.mark.parametrize("tab", tabs_of("particles"))
def test_a_preset_with_its_own_length_sets_the_one_on_screen(tab):
    for preset in presets():
        settings = at_preset(preset["set"], tab)
        if "L" in preset["set"]:
            assert getattr(settings, settings.length) == preset["set"]["L"]
            assert settings.tab == preset["set"].get("tab", "explore" if tab == "excited" else tab)
