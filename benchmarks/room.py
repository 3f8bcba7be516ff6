"""The page in Chromium when the room is unkind. Name the parts to run, of: busy lost slow drag interrupt."""

import signal
import subprocess
import sys
import time
from contextlib import contextmanager, nullcontext
from functools import partial

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.timing import seconds
from physics.numerics.threads import cores
from tests.browser.driver import Visitor, launch, serving

SLOW = {"q": 1, "alpha": 1, "beta": 1, "gamma": 0, "delta": 0}


@contextmanager
def busy_cores():
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(cores())]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()


def until_text(visitor, element, text):
    visitor.page.wait_for_function(
        """([id, text]) => {
            const note = document.getElementById(id);
            return note.textContent.includes(text) && !note.closest('.card').querySelector('[data-stale=true]');
        }""",
        arg=[element, text],
        polling=20,
        timeout=600_000,
    )


def busy(open_page, _):
    def rings(visitor):
        visitor.type("L", "10")
        until_text(visitor, "spectrum_note", "1024 of 1024, largest mismatch")

    def sweep(visitor):
        visitor.press("Run")
        until_text(visitor, "sweep_progress", "200 of 200")

    def long_chain(visitor):
        visitor.press("Long chains")
        until_text(visitor, "gap_note", "L = 100")

    works = {rings: "L=9", sweep: "tab=sweep&L=7&x_points=200", long_chain: "tab=theory&chain=1000"}
    for work, query in works.items():
        times = []
        for beta, load in (
            (0.5, nullcontext()),
            (0.51, nullcontext()),
            (0.52, busy_cores()),
        ):  # the first starts workers
            visitor = open_page(f"{query}&beta={beta}")
            with load:
                times.append(seconds(partial(work, visitor), 1))
            visitor.settle()
            visitor.page.close()
        print(f"{work.__name__}: idle {times[1]:.1f} s, every core busy {times[2]:.1f} s, {times[2] / times[1]:.1f}x")


def lost(open_page, server):
    visitor, process, times = open_page(""), psutil.Process(server.pid), []
    for _ in range(5):
        process.suspend()
        times.append(seconds(partial(visitor.page.wait_for_function, "!lost.hidden", polling=20), 1) + 0.2)
        process.resume()
        visitor.page.locator("#lost").wait_for(state="hidden")
    print(f"a silent server is noticed within {max(times):.1f} s")


def slow(open_page, _):
    for L in (8, 10, 12):
        times = []
        for rates in ({"beta": 0.5}, {}, SLOW):  # the first starts the workers
            visitor = open_page("L=2&n=3&s=0&" + "&".join(f"{name}={value}" for name, value in rates.items()))
            visitor.record("spectrum.bethe")
            start = time.perf_counter()
            visitor.type("L", str(L))
            visitor.page.wait_for_function("recorded.length", polling=10)
            first = time.perf_counter() - start
            until_text(visitor, "spectrum_note", f"of {2**L}")
            times.append((first, time.perf_counter() - start))
            visitor.type("L", "2")
            visitor.settle()
            visitor.page.close()
        (generic, _), (first, settled) = times[1:]
        print(f"L={L}: generic {generic:.2f} s; first picture {first / generic:.1f}x, settled {settled / generic:.1f}x")


def drag(open_page, _):
    for L in (6, 8, 10):
        visitor, behind, delays = open_page(f"L={L}"), [], []
        for end in np.linspace(0.3, 0.9, 5):
            visitor.record("spectrum.bethe")
            visitor.page.evaluate("addEventListener('pointerup', () => { window.released = recorded.length }, true)")
            visitor.drag("alpha", 1, 0.1, end, steps=30)
            delays.append(seconds(partial(until_text, visitor, "spectrum_note", f"of {2**L}"), 1) + 0.2)
            visitor.settle()
            pictures = {data["x"].sum() for data in visitor.recorded()[visitor.page.evaluate("released") :]}
            behind.append(max(len(pictures) - 1, 0))
        print(f"L={L}: at most {max(behind)} old picture after the release, and the last within {max(delays):.1f} s")
        visitor.page.close()


def interrupt(*_):
    script = "from benchmarks.timing import usual; import physics; print(flush=True); physics.solve(*usual(13))"
    times = []
    for pause in (1, 2.5, 4, 5.5):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([sys.executable, "-c", script], **options) as process:
            process.stdout.readline()
            time.sleep(pause)
            start = time.perf_counter()
            process.send_signal(signal.SIGINT)
        times.append(time.perf_counter() - start)
    print(f"Ctrl-C stops a solve at L = 13 within {max(times):.2f} s")


def main():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job's children would ignore it
    parts = {part.__name__: part for part in (busy, lost, slow, drag, interrupt)}
    with serving() as server, sync_playwright() as playwright:
        for name in sys.argv[1:] or parts:
            parts[name](partial(Visitor, launch(playwright), server.url), server)


if __name__ == "__main__":
    main()
