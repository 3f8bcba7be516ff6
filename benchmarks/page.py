"""From a key press on a slider to the painted spectrum and roots, in Chromium, and the server's memory."""

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from tests.browser.driver import Visitor, launch, serving

# Resolves once both plots have painted new data and the browser has shown that frame.
ARM = """() => {
    const plots = [['spectrum', 'spectrum.bethe'], ['roots', 'roots.selected']].map(([plot, source]) => [
        [...Bokeh.index.query(view => view.model.type === 'Figure' && view.model.name === plot)][0],
        [...Bokeh.documents[0].all_models].find(model => model.name === source)]);
    let pressed;
    document.addEventListener('keydown', event => { pressed = event.timeStamp }, {capture: true, once: true});
    const once = signal => new Promise(done => {
        const slot = () => { signal.disconnect(slot); done() };
        signal.connect(slot);
    });
    window.painted = Promise.all(plots.map(([view, source]) =>
        once(source.properties.data.change).then(() => once(view.repainted))))
        .then(() => new Promise(done => setTimeout(done))).then(() => performance.now() - pressed);
}"""


def megabytes(pid: int) -> float:
    """Return the resident memory of a server and its workers."""
    server = psutil.Process(pid)
    return sum(process.memory_info().rss for process in (server, *server.children())) / 2**20


def main() -> None:
    with serving() as server, sync_playwright() as playwright:
        browser = launch(playwright)
        for L in (6, 8, 10):
            visitor, times = Visitor(browser, server.url, f"L={L}&n={L // 2}"), []
            for _ in range(21):
                visitor.page.evaluate(ARM)
                visitor.slider("alpha").press("ArrowRight")
                times.append(visitor.page.evaluate("window.painted"))
                visitor.settle()
            print(f"L={L}: median {np.median(times):.0f} ms, worst {max(times):.0f} ms; {megabytes(server.pid):.0f} MB")
            visitor.page.close()


if __name__ == "__main__":
    main()
