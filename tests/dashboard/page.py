"""The page's own views and workers, with no server and no browser."""

import json
import logging
import queue
import threading
import time
from contextlib import suppress
from functools import partial
from html.parser import HTMLParser

import numpy as np
from bokeh.document import Document

from dashboard.page.app import views_of
from dashboard.page.session import Session
from tests.dashboard.reading import COURSE, read_link

PATIENCE = 300  # seconds for all that follows from one action


class Loop(logging.Handler):
    """Stands in for the event loop, which all pages share. What the page logs is kept in `faults`."""

    def __init__(self):
        super().__init__(logging.WARNING)
        self.ready, self.timers, self.faults = queue.SimpleQueue(), [], []
        logging.getLogger("dashboard").addHandler(self)

    def emit(self, record):
        self.faults.append(self.format(record))

    def call_soon_threadsafe(self, function, *arguments):
        self.ready.put(partial(function, *arguments))

    def call_later(self, seconds, function, *arguments):
        timer = threading.Timer(seconds, self.call_soon_threadsafe, [function, *arguments])
        timer.start()
        self.timers = [timer, *filter(threading.Thread.is_alive, self.timers)]

    def call_coroutine(self, function):
        with suppress(StopIteration):
            function().send(None)

    def run(self, goes_on):
        deadline = time.monotonic() + PATIENCE
        while goes_on() or not self.ready.empty():
            assert time.monotonic() < deadline, "The page never came to rest."
            with suppress(queue.Empty):
                self.ready.get(timeout=0.02)()
        faults, self.faults = self.faults, []
        assert not faults, "\n".join(faults)


LOOP = Loop()


class _Text(HTMLParser):
    def __init__(self, html, hidden_topics):
        super().__init__()
        self.hidden_topics, self.hidden, self.text = hidden_topics, [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        if tag != "br":
            self.hidden.append(dict(attributes).get("data-topic") in self.hidden_topics)

    def handle_startendtag(self, tag, attributes):
        pass

    def handle_endtag(self, tag):
        self.hidden.pop()

    def handle_data(self, data):
        if not any(self.hidden):
            self.text += data


class Page:
    """Takes settings, or a link's query. `kept` is what a reloaded or a duplicated browser tab would bring along."""

    def __init__(self, settings, kept="", wait=None, course=COURSE):
        if isinstance(settings, str):
            settings = read_link(settings, course)[0]
        self.session = Session(Document(), settings, course, partial(views_of, []))
        self.events = []
        screen = self.session.screen
        screen._loop = LOOP
        screen.document.add_next_tick_callback = LOOP.call_coroutine
        screen.bridge._send_msg = lambda text: self.events.extend(json.loads(text).get("events", ()))
        screen.queue = screen.post
        self.send("start", kept, wait=wait)

    def wait(self, seconds=None):
        """Run the event loop until the page is at rest, or for so long."""
        if seconds is None:
            LOOP.run(lambda: self.session.busy or any(timer.is_alive() for timer in LOOP.timers))
        else:
            end = time.monotonic() + seconds
            LOOP.run(lambda: time.monotonic() < end)

    def do(self, action, *arguments, wait=None):
        """Run an action as the event loop would, and wait for all that follows from it."""
        self.session.screen.post(partial(action, *arguments))
        self.wait(wait)

    def send(self, command, *arguments, wait=None):
        self.do(self.session.screen._commands[command], *arguments, wait=wait)

    def move(self, **changes):
        self.do(partial(self.session.move, **changes))

    def told(self, event):
        """Return the details of each such event that the browser has been sent."""
        return [details for name, details in self.events if name == event]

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
