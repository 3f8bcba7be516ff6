"""A failure in one visitor's action is told to that visitor, and reaches no other."""

import asyncio
import gc
import subprocess
import sys
from pathlib import Path

import pytest
from bokeh.document import Document
from bokeh.document.callbacks import invoke_with_curdoc
from bokeh.io import curdoc
from tornado.websocket import WebSocketClosedError

from dashboard.page import parcels
from dashboard.page.cards.roots import RootsView
from dashboard.page.tabs.explore.constraint_map import ConstraintMap
from dashboard.page.tabs.explore.vector import VectorView
from dashboard.plots import composed
from tests.dashboard.page import Page

SMALL = "L=3&n=1&x_points=3"


def broken(*_, **__):
    raise KeyError("injected")


def test_a_document_is_not_left_current_by_an_exception():
    before = curdoc()
    with pytest.raises(KeyError):
        invoke_with_curdoc(Document(), broken)
    assert curdoc() is before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("owner", "name", "tab"),
    [
        (RootsView, "refresh", "explore"),  # a view's painting
        (VectorView, "_show", "explore"),  # a worker's result
        (ConstraintMap, "__init__", "explore"),  # a tab's building
        (composed.hv, "render", "sweep"),
        (Document, "add_root", "sweep"),
    ],
)
def test_an_injected_failure_stays_with_its_visitor(owner, name, tab, monkeypatch):
    unlucky, other = Page(f"{SMALL}&tab=theory"), Page(f"{SMALL}&tab=sweep")
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, broken)
        with pytest.raises(AssertionError, match="KeyError: 'injected'"):  # it is in the log
            unlucky.move(tab=tab)
    assert "went wrong on the server (KeyError)" in unlucky.told("alert")[0]["html"]
    assert unlucky.element("page")["tab"] == tab

    other.move(x_points=4, sweep_plot="current")
    other.send("sweep_run")
    assert len(other.seen("sweep.points")) == 4 and not other.told("alert")
    unlucky.move(tab="theory")
    unlucky.move(tab="explore", L=2)
    assert len(unlucky.seen("vector.bars")) == 4 and not unlucky.element("roots")["stale"]


def test_a_box_gets_only_the_last_plot_of_a_message():
    page = Page(f"{SMALL}&tab=theory")
    screen, added = page.session.screen, []
    screen.document.add_root = added.append
    plots = [page.session.theme.figure("x", "y") for _ in range(3)]
    page.do(lambda: [screen.place("sweep", each) for each in plots])
    assert added == plots[-1:]


def test_a_visitor_who_leaves_in_mid_parcel_is_no_error():
    async def leave():
        loop, problems, written = asyncio.get_running_loop(), [], []
        loop.set_exception_handler(lambda _, context: problems.append(context))

        def write(message, binary):
            written.append(message)
            if len(written) == 3:
                raise WebSocketClosedError
            failed = loop.create_future()
            failed.set_exception(WebSocketClosedError())
            return failed

        parcels.Packer(write)(bytes(5 * parcels.PIECE), True)
        await asyncio.sleep(0.01)
        gc.collect()
        return problems, len(written)

    assert asyncio.new_event_loop().run_until_complete(leave()) == ([], 3)


@pytest.mark.slow
def test_dev_mode_forgets_none_of_pythons_own_modules():
    script = """
import sys
from panel.io import reload
reload.DEFAULT_FOLDER_DENYLIST[:] = ["**/site-packages"]  # as if Python lay in no dot folder
with reload.record_modules():
    import dashboard.page.app
print(*{name.partition(".")[0] for name in reload._modules})
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert sorted(done.stdout.split()) == ["dashboard", "physics"], done.stderr
