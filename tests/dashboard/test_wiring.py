"""A slip between a tab's record, its views and its HTML stops the server as it starts."""

import pytest

from dashboard.page.view import View
from dashboard.page.wiring import check_wiring
from dashboard.web.template import body


def test_a_mistyped_trigger_is_refused():
    with pytest.raises(LookupError, match="Careless has the trigger postion"):
        type("Careless", (View,), {"triggers": {"postion", "state"}})


def test_a_mistyped_id_is_refused_with_its_place(tmp_path):
    (tmp_path / "careless.py").write_text('def refresh(self):\n    self.screen.show("gap_nite", html="")\n')
    with pytest.raises(LookupError, match=r"careless\.py, line 2, names the element 'gap_nite'"):
        check_wiring(folder=tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('data-command="reset"', 'data-command="rest"', "No view handles these commands: rest"),
        ('data-setting="snap"', 'data-setting="snip"', "controls for no setting: snip"),
        ('data-panel="relax"', 'data-panel="rest"', "no data-panel: relax"),
        ('id="clock"', 'id="theory"', "used twice: theory"),
    ],
)
def test_a_slip_in_the_html_is_refused(right, wrong, message):
    check_wiring(body())
    with pytest.raises(LookupError, match=message):
        check_wiring(body().replace(right, wrong))
