"""From a key press on a slider to the painted spectrum and roots in Chromium, by stage. And what a visit costs.

python -m benchmarks.page [COMMIT] also measures an earlier commit, in the same run.
"""

import pickle
import sys
import time
from dataclasses import replace

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from threadpoolctl import threadpool_limits

from benchmarks.timing import run_at
from dashboard.page.work import jobs
from dashboard.settings.moves import locate
from dashboard.settings.values import Settings
from tests.browser.driver import Visitor, launch, serving

STEPS = 21
VISITS = 10

# Notes when each parcel from the server was complete.
LISTEN = """const Plain = WebSocket;
window.WebSocket = class extends Plain {
    constructor(...settings) {
        super(...settings);
        this.addEventListener('message', ({data}) => {
            if (typeof data === 'string') window.labelled = performance.now();
            window.heard = performance.now();
        });
    }
};"""

# Resolves once both plots have painted new data and the browser has shown that frame.
ARM = """() => {
    const plots = [['spectrum', 'spectrum.bethe'], ['roots', 'roots.selected']].map(([plot, source]) => [
        [...Bokeh.index.query(view => view.model.type === 'Figure' && view.model.name === plot)][0],
        [...Bokeh.documents[0].all_models].find(model => model.name === source)]);
    const times = {};
    document.addEventListener('keydown', event => { times.pressed = event.timeStamp }, {capture: true, once: true});
    const once = signal => new Promise(done => {
        const slot = () => { signal.disconnect(slot); done() };
        signal.connect(slot);
    });
    const changed = view => {
        Object.assign(times, {labelled, heard, changed: performance.now()});
        return once(view.repainted);
    };
    window.painted = Promise.all(plots.map(([view, source]) =>
        once(source.properties.data.change).then(() => changed(view))))
        .then(() => new Promise(done => setTimeout(done)))
        .then(() => [times.pressed, times.labelled, times.heard, times.changed, performance.now()]);
}"""


def megabytes(pid: int) -> float:
    """Return the resident memory of a server and its workers."""
    server = psutil.Process(pid)
    return sum(process.memory_info().rss for process in (server, *server.children())) / 2**20


def solving(L):
    """Return the median milliseconds that a worker needs for one step, with nothing else running."""
    settings, times = Settings(L=L, n=L // 2), []
    previous = jobs.picture(locate(settings), None).pickled
    with threadpool_limits(1 if L <= jobs.QUICK_SITES else None):
        for step in range(1, STEPS):
            start = time.perf_counter()
            picture = jobs.picture(locate(replace(settings, alpha=settings.alpha + step / 100)), previous)
            previous = pickle.loads(pickle.dumps(picture)).pickled
            times.append(time.perf_counter() - start)
    return 1000 * np.median(times)


def steps(browser, server, L):
    visitor, marks = Visitor(browser, server.url, f"L={L}&n={L // 2}"), []
    visitor.page.add_init_script(LISTEN)
    visitor.page.reload()
    visitor.settle()
    for _ in range(STEPS):
        visitor.page.evaluate(ARM)
        visitor.slider("alpha").press("ArrowRight")
        marks.append(visitor.page.evaluate("window.painted"))
        visitor.settle()
    totals = np.ptp(marks, axis=1)
    waiting, transfer, bokeh, paint = np.median(np.diff(marks), axis=0)
    print(f"L={L}: median {np.median(totals):.0f} ms, worst {max(totals):.0f} ms; {megabytes(server.pid):.0f} MB")
    print(f"     server {waiting:.0f}, transfer {transfer:.0f}, Bokeh {bokeh:.0f}, paint {paint:.0f}")
    print(f"     the server's solve, timed again by itself: {solving(L):.0f}")
    visitor.page.close()


def visits(browser, server):
    process, costs = psutil.Process(server.pid), []
    for number in range(VISITS):
        before = sum(process.cpu_times()[:2])
        visitor = Visitor(browser, server.url, f"tab=explore&beta=0.{number + 11}")
        costs.append(sum(process.cpu_times()[:2]) - before)
        visitor.page.close()
    print(f"a visit costs the server {np.median(costs):.2f} s")


def main(commit=None) -> None:
    with serving() as server, sync_playwright() as playwright:
        browser = launch(playwright)
        for L in (6, 8, 10):
            steps(browser, server, L)
        visits(browser, server)
    if commit:
        run_at(commit, "benchmarks.page")


if __name__ == "__main__":
    main(*sys.argv[1:])
