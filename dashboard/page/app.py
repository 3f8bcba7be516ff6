"""Loads every tab, and starts a session for each visitor."""

import gc
import logging
import sys
from functools import partial
from importlib import import_module

import panel as pn

from dashboard.common import room
from dashboard.formats import links
from dashboard.page.internals import patch_libraries
from dashboard.page.own_lessons import shelf_for
from dashboard.page.session import Session
from dashboard.page.shell.controls import Controls
from dashboard.page.shell.lesson_banner import LessonBanner
from dashboard.page.shell.navigation import ShellView
from dashboard.page.shell.pin import Pin
from dashboard.page.shell.saving import Saving
from dashboard.page.shell.sharing import Sharing
from dashboard.page.shell.spin_controls import SpinControls
from dashboard.page.view import View
from dashboard.page.wiring import check_wiring
from dashboard.page.work import worker
from dashboard.settings.tabs import TABS
from dashboard.web.template import template

_VIEWS_OF_A_TAB = {name: import_module(f"dashboard.page.tabs.{name}").views for name in TABS}
check_wiring()

# A garbage collection stalls all visitors. Make them rare, and spare them the libraries, which are loaded for good.
gc.freeze()
gc.set_threshold(20_000, 20, 20)
# A job goes to its worker and back by way of threads. Each would wait 5 ms for its turn while the page is being drawn.
sys.setswitchinterval(0.0005)
patch_libraries()


def views_of(link_problems: list[str], session: Session, tab: str | None) -> list[View]:
    """Return a tab's views, or for None those that all tabs share."""
    if tab is not None:
        return list(_VIEWS_OF_A_TAB[tab](session))
    return [
        Controls(session),
        SpinControls(session),
        LessonBanner(session),
        Pin(session),
        Saving(session),
        Sharing(session),
        ShellView(session, link_problems),
    ]


def _refuse_shared_sessions() -> None:
    """Overrule `--reuse-sessions`, which would write later visitors' pages from the first one's live plots."""
    if pn.config.reuse_sessions:
        logging.getLogger(__name__).warning("--reuse-sessions is ignored: each visitor has a page of their own.")
        pn.config.param.update(reuse_sessions=False)


def build_page() -> pn.Template:
    """Return the page for the visitor who is asking for it. Its plots are built later, when their turn comes."""
    document = pn.state.curdoc
    assert document is not None
    _refuse_shared_sessions()
    pn.extension("mathjax")  # said for each visitor, since a page that names none loads all that Panel has imported
    document.add_next_tick_callback(worker.warm_up)
    shelf = shelf_for(sys.argv[1:])  # Bokeh puts the arguments after --args there, while main.py runs
    course, mistakes = shelf.course()
    settings, problems = links.read(pn.state.session_args, course)
    session = Session(document, shelf.brought_up_to_date(settings), course, partial(views_of, mistakes + problems))
    document.on_session_destroyed(lambda _: session.close())
    return pn.Template(template(room.address), items={"bridge": session.screen.bridge})
