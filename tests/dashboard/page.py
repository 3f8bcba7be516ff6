"""The page's own views and workers, with no server and no browser."""

import queue
import threading
from html.parser import HTMLParser
from importlib import import_module
from uuid import uuid4

import numpy as np
from bokeh.document import Document

from dashboard.formats import links
from dashboard.page.session import Session
from dashboard.page.shell.controls import Controls
from dashboard.page.shell.lesson_banner import LessonBanner
from dashboard.page.shell.navigation import ShellView
from dashboard.page.shell.spin_controls import SpinControls


def _views_of(session, tab):
    if tab is None:
        return [Controls(session), SpinControls(session), LessonBanner(session), ShellView(session, [])]
    return import_module(f"dashboard.page.tabs.{tab}").views(session)


class _Text(HTMLParser):
    def __init__(self, html, hidden_topics):
        super().__init__()
        self.hidden_topics, self.hidden, self.text = hidden_topics, [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        if tag != "br":
            self.hidden.append(dict(attributes).get("data-topic") in self.hidden_topics)

    def handle_endtag(self, tag):
        self.hidden.pop()

    def handle_data(self, data):
        if not any(self.hidden):
            self.text += data


class Page:
    """Takes settings, or a link's query."""

    def __init__(self, settings):
        if isinstance(settings, str):
            settings = links.read(links.arguments_of(settings))[0]
        self.session = Session(Document(), settings, _views_of)
        self._actions, self._timers = queue.SimpleQueue(), []
        screen = self.session.screen
        screen._early = None
        screen.document.add_next_tick_callback = self._actions.put
        screen.later = self._later
        screen._flush = lambda: None
        self.session.visitor = str(uuid4())
        self.do(self.session._start)

    def _later(self, seconds, action):
        self._timers.append(threading.Timer(seconds, self.session.screen.post, [action]))
        self._timers[-1].start()

    def do(self, action, *arguments, **keywords):
        """Run an action as the event loop would, and wait for all that follows from it."""
        self.session.screen.post(lambda: action(*arguments, **keywords))
        while self.session.busy or any(timer.is_alive() for timer in self._timers) or not self._actions.empty():
            try:
                self._actions.get(timeout=0.02)().send(None)
            except (queue.Empty, StopIteration):
                continue

    def send(self, command, *arguments):
        self.do(self.session.screen._commands[command], *arguments)

    def move(self, **changes):
        self.do(self.session.move, **changes)

    @property
    def settings(self):
        return self.session.settings

    def element(self, name):
        return self.session.screen._shown.get(name, {})

    def text(self, name):
        """Return what can be read in an element."""
        element = self.element(name)
        return _Text(element.get("html", element.get("text", "")), self.element("page")["later"]).text

    def drawing(self, plot):
        return self.session.drawings[plot]()

    def layer(self, name):
        plot, layer = name.split(".")
        return next(each for each in self.drawing(plot).layers if each.name == layer)

    def seen(self, name):
        """Return the marks of "plot.layer" as x + iy. There must be some, and all inside the frame."""
        layer = self.layer(name)
        left, right, bottom, top = self.drawing(name.split(".")[0]).box
        assert len(layer.x), name
        assert ((left <= layer.x) & (layer.x <= right) & (bottom <= layer.y) & (layer.y <= top)).all(), name
        return layer.x + 1j * np.asarray(layer.y)
