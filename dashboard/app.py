"""Says which views make up each tab, and starts a session for each visitor."""

import gc
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import panel as pn

from dashboard.formats import links
from dashboard.page import worker
from dashboard.page.session import Session, View
from dashboard.page.template import page_for
from dashboard.page.views.algebra import AlgebraView
from dashboard.page.views.chain import ChainView
from dashboard.page.views.constraint_map import ConstraintMap
from dashboard.page.views.controls import Controls
from dashboard.page.views.downloads import DownloadsView
from dashboard.page.views.excited import ExcitedView
from dashboard.page.views.fluctuations import FluctuationsView
from dashboard.page.views.gap import GapView
from dashboard.page.views.inside import InsideView
from dashboard.page.views.lessons import LessonBanner
from dashboard.page.views.motion import MotionView
from dashboard.page.views.relaxation import RelaxationView
from dashboard.page.views.roots import RootsView
from dashboard.page.views.saving import Saving
from dashboard.page.views.shell import ShellView
from dashboard.page.views.spectrum import SpectrumView
from dashboard.page.views.spin_controls import SpinControls
from dashboard.page.views.sweep import SweepView
from dashboard.page.views.theory import TheoryView
from dashboard.page.views.vector import VectorView

pn.extension("mathjax")
# A garbage collection stalls all visitors. Make them rare, and spare them the libraries, which are loaded for good.
gc.freeze()
gc.set_threshold(20_000, 20, 20)

_TABS: dict[str, Callable[[Session], list[View]]] = {
    "motion": lambda s: [MotionView(s)],
    "relax": lambda s: [RelaxationView(s)],
    "explore": lambda s: [
        SpectrumView(s, "explore", "spectrum"),
        RootsView(s, "explore", "roots"),
        VectorView(s),
        ConstraintMap(s),
    ],
    "inside": lambda s: [InsideView(s)],
    "chain": lambda s: [ChainView(s), GapView(s)],
    "excited": lambda s: [ExcitedView(s)],
    "fluctuations": lambda s: [FluctuationsView(s)],
    "algebra": lambda s: [AlgebraView(s)],
    "sweep": lambda s: [SweepView(s), SpectrumView(s, "sweep", "sweep_spectrum"), RootsView(s, "sweep", "sweep_roots")],
    "theory": lambda s: [TheoryView(s)],
    "lessons": lambda s: [],
    "export": lambda s: [DownloadsView(s)],
}


def _views_of(link_problems: list[str], session: Session, tab: str | None) -> list[View]:
    if tab is not None:
        return _TABS[tab](session)
    return [
        Controls(session),
        SpinControls(session),
        LessonBanner(session),
        Saving(session),
        ShellView(session, link_problems),
    ]


def build_page() -> pn.Template:
    """Return the page for the visitor who is asking for it. Its plots are built later, when their turn comes."""
    document = pn.state.curdoc
    assert document is not None
    document.add_next_tick_callback(worker.warm_up)
    settings, problems = links.read(pn.state.session_args)
    first_visit = links.is_first_visit(pn.state.session_args)
    session = Session(
        document, replace(settings, tab="motion") if first_visit else settings, partial(_views_of, problems)
    )
    session.screen.show("welcome", hidden=not first_visit)
    document.on_session_destroyed(lambda _: session.close())
    return page_for(session.screen)
