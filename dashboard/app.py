"""Lays the views out in the template. A tab's views are built when it is first opened."""

import gc
import re
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn

from dashboard.assets import asset
from dashboard.formats import links
from dashboard.page import worker
from dashboard.page.session import Session, View
from dashboard.page.views.algebra import AlgebraView
from dashboard.page.views.chain import ChainView
from dashboard.page.views.constraint_map import ConstraintMap
from dashboard.page.views.controls import Controls
from dashboard.page.views.downloads import DownloadsView
from dashboard.page.views.gap import GapView
from dashboard.page.views.inside import InsideView
from dashboard.page.views.lessons import LessonBanner, LessonList
from dashboard.page.views.roots import RootsView
from dashboard.page.views.shell import ShellView
from dashboard.page.views.spectrum import SpectrumView
from dashboard.page.views.sweep import SweepView
from dashboard.page.views.theory import TheoryView
from dashboard.page.views.vector import VectorView

worker.warm_up()
# A garbage collection stalls all visitors. Make them rare, and spare them the libraries, which are loaded for good.
gc.freeze()
gc.set_threshold(20_000, 20, 20)

_TABS: dict[str, Callable[[Session], list[View]]] = {
    "explore": lambda s: [
        SpectrumView(s, "explore", "spectrum"),
        RootsView(s, "explore", "roots"),
        VectorView(s),
        ConstraintMap(s),
    ],
    "inside": lambda s: [InsideView(s)],
    "chain": lambda s: [ChainView(s), GapView(s)],
    "algebra": lambda s: [AlgebraView(s)],
    "sweep": lambda s: [SweepView(s), SpectrumView(s, "sweep", "sweep_spectrum"), RootsView(s, "sweep", "sweep_roots")],
    "theory": lambda s: [TheoryView(s)],
    "lessons": lambda s: [LessonList(s)],
    "export": lambda s: [DownloadsView(s)],
}


class Layout(View):
    """Holds an empty box for each slot of the template, and fills those of a tab when it opens."""

    topics: ClassVar = {"tab"}

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        page = asset("page.html")
        cards = re.findall(r'card\("(\w+)"', page)
        plots = {*cards, *re.findall(r'slot\("(\w+)", kind="plot"', page)}
        names = {*re.findall(r'slot\("(\w+)"', page), *cards, *(f"{name}_note" for name in cards)}
        self.boxes = {
            name: pn.Column(margin=0, sizing_mode="stretch_both" if name in plots else "stretch_width")
            for name in sorted(names)
        }
        self._built: set[str] = set()

    def place(self, views: list[View]) -> None:
        for view in views:
            self.session.add(view)
            for name in view.slots.keys() & self.boxes.keys():
                self.boxes[name].objects = [view.slots[name]]

    def refresh(self) -> None:
        tab = self.session.settings.tab
        if tab not in self._built:
            self._built.add(tab)
            with self.session.document.models.freeze():
                self.place(_TABS[tab](self.session))


class Page(pn.Template):
    """A template that takes its many slots at once. One by one, each would make Panel and Bokeh walk them all."""

    def __repr__(self) -> str:
        return "Page"

    def _init_doc(self, doc: Any = None, *args: Any, **options: Any) -> Any:
        document: Any = doc or pn.state.curdoc
        with document.models.freeze():
            return super()._init_doc(doc, *args, **options)


def build_page() -> pn.Template:
    """Return the page for the visitor who is asking for it."""
    pn.extension("mathjax")
    arguments, document = pn.state.session_args, pn.state.curdoc
    assert document is not None
    settings, problems = links.read(arguments)
    session = Session(document, settings, dark=arguments.get("theme") == [b"dark"])
    document.on_session_destroyed(lambda _: session.close())
    layout = Layout(session)
    session.add(layout)
    layout.place([Controls(session), LessonBanner(session), ShellView(session, problems)])
    session.paint()
    page = Page(asset("page.html"), items=dict(layout.boxes))
    page.add_variable("page_style", asset("page.css"))
    page.add_variable("logo", asset("logo.svg"))
    return page
