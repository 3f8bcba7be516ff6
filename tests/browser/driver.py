"""Start the real server on loopback and drive its page in Chromium. The benchmarks use this too."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np

ROOT = Path(__file__).parents[2]
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PANEL_SERVE = (sys.executable, "-m", "panel", "serve", "dashboard", "--address=127.0.0.1")
_SOURCE = "[...Bokeh.documents[0].all_models].find(model => model.name === name)"
_COLUMNS = "Object.fromEntries(Object.entries(source.data).map(([key, values]) => [key, Array.from(values)]))"
_VIEW = "[...Bokeh.index.query(view => view.model.type === 'Figure' && view.model.name === name)][0]"


def find_chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serving(command=PANEL_SERVE, cwd=ROOT, port=None):
    """Yield the server's process, with its `url` and a function `output` that returns its log."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        process = subprocess.Popen([*command, f"--port={port}"], cwd=cwd, stdout=log, stderr=log)
        process.url, process.output = f"http://localhost:{port}/dashboard", Path(log.name).read_text
        try:
            deadline = time.monotonic() + 60
            while "running at" not in process.output():
                assert process.poll() is None and time.monotonic() < deadline, process.output()
                time.sleep(0.1)
            yield process
        finally:
            process.terminate()
            process.wait()


class Visitor:
    def __init__(self, browser, url, query="tab=explore", **options):
        self._watch(browser.new_page(**{"viewport": {"width": 1280, "height": 720}, **options}), url)
        self.page.goto(f"{url}?{query}")
        self.settle()

    @classmethod
    def of(cls, page, url):
        """Return the visitor of a page that is open already."""
        visitor = cls.__new__(cls)
        visitor._watch(page, url)
        return visitor

    def _watch(self, page, url):
        self.page = page
        self.page.set_default_timeout(60_000)
        self.errors, self.outside, origin = [], [], url.rsplit("/", 1)[0]
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("request", lambda r: r.url.startswith((origin, "data:", "blob:")) or self.outside.append(r.url))

    def settle(self):
        """Wait until the server has been idle for a while and the address is up to date."""
        self.page.evaluate("window.idleSince = performance.now()")
        self.page.wait_for_function(
            """() => {
                const plots = window.Bokeh?.documents[0]?.roots().filter(root => root.type === 'Figure') ?? [];
                const drawn = plots.every(plot => Bokeh.documents[0].views_manager.get(plot)?.has_finished());
                const idle = drawn && document.querySelector('#busy')?.dataset.state === 'idle';
                // A page that has reloaded itself meanwhile has no idleSince, and may be idle at the first look.
                if (!idle || !window.idleSince) window.idleSince = performance.now();
                return performance.now() - window.idleSince > 350;
            }"""
        )

    def until(self, **settings):
        """Wait until the address holds these settings, and the work for them is done."""
        wanted = {key: str(value) for key, value in settings.items()}
        self.page.wait_for_function(
            "wanted => Object.entries(wanted).every(([k, v]) => new URLSearchParams(location.search).get(k) === v)",
            arg=wanted,
        )
        self.settle()

    @property
    def settings(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def data(self, name, by_state=True):
        """Return a data source's columns, with rows that belong to states in the order of the states."""
        columns = self.page.evaluate(f"name => {{ const source = {_SOURCE}; return {_COLUMNS} }}", name)
        order = np.argsort(columns["state"], kind="stable") if by_state and "state" in columns else slice(None)
        return {key: np.array(values)[order] for key, values in columns.items()}

    def record(self, name):
        """Keep each new content of a data source, for `recorded`."""
        self.page.wait_for_function(f"name => Boolean({_SOURCE})", arg=name)  # a tab's plots are built when it opens
        self.settle()
        script = f"""name => {{
            const source = {_SOURCE};
            window.recorded = [];
            source.properties.data.change.connect(() => recorded.push({_COLUMNS}));
        }}"""
        self.page.evaluate(script, name)

    def recorded(self):
        return [{key: np.array(values) for key, values in data.items()} for data in self.page.evaluate("recorded")]

    def plot(self, name, expression):
        """Return the value of a JavaScript expression of a Bokeh `plot`."""
        return self.page.evaluate(f"name => {{ const plot = {_VIEW}.model; return {expression} }}", name)

    def points(self, name):
        data = self.data(name)
        return data["x"] + 1j * data["y"]

    def ranges(self, name):
        return self.plot(name, "[plot.x_range, plot.y_range].flatMap(range => [range.start, range.end])")

    def pixel(self, name, value):
        """Return where on the screen a plot shows a complex value."""
        script = f"""([name, x, y]) => {{
            const view = {_VIEW}, box = view.el.getBoundingClientRect();
            return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)];
        }}"""
        return self.page.evaluate(script, [name, value.real, value.imag])

    def click_at(self, name, value):
        self.page.mouse.click(*self.pixel(name, value))

    def press(self, label):
        if label in ("Theory", "XXZ & matrices", "Export"):
            self.page.locator("#more summary").click()
        self.page.get_by_role("button", name=label, exact=True).click()

    def choose_preset(self, title):
        self.page.locator("#preset summary").click()
        self.press(title)

    def slider(self, name):
        return self.page.get_by_role("slider", name=name, exact=True)

    def box(self, name):
        return self.page.locator(f"#{name}_box")

    def type(self, name, text):
        self.box(name).fill(text)
        self.box(name).press("Enter")

    def drag(self, name, *shares, steps=25):
        """Drag a slider's handle to each of these shares of its track."""
        slider = self.slider(name)
        box, start = slider.bounding_box(), slider.evaluate("e => (e.value - e.min) / (e.max - e.min)")
        y = box["y"] + box["height"] / 2
        self.page.mouse.move(box["x"] + 8 + start * (box["width"] - 16), y)
        self.page.mouse.down()
        for share in shares:
            self.page.mouse.move(box["x"] + 8 + share * (box["width"] - 16), y, steps=steps)
        self.page.mouse.up()

    def download(self, locator):
        with self.page.expect_download() as caught:
            locator.click()
        return Path(caught.value.path()).read_bytes()
