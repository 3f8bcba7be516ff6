"""The processor time of one slider move at L = 6, with its eigenvector, in the server and in its workers.

python -m benchmarks.move [COMMIT] also measures an earlier commit, in the same run.
"""

import asyncio
import sys

import numpy as np
import psutil

from benchmarks.timing import run_at
from tests.browser.driver import serving
from tests.browser.student import Student

WARM_UP, MOVES = 10, 60
PAUSE = 0.15  # seconds, in which the eigenvector is finished


def processor_seconds(pid):
    server = psutil.Process(pid)
    own, *workers = (sum(process.cpu_times()[:2]) for process in (server, *server.children(recursive=True)))
    return np.array([own, sum(workers)])


async def moves(server):
    student = Student(server.url, 6, 0.56)
    await student.arrive()
    await asyncio.sleep(5)  # for the other workers to start
    for step in range(WARM_UP + MOVES):
        if step == WARM_UP:
            before = processor_seconds(server.pid)
        await student.move(round(0.71 + step / 100, 2))
        await asyncio.sleep(PAUSE)
    own, workers = 1000 * (processor_seconds(server.pid) - before) / MOVES
    print(f"{own + workers:.1f} ms a move: server {own:.1f}, workers {workers:.1f}.", end=" ")
    print(f"The spectrum came after {1000 * np.median(student.times):.0f} ms.", flush=True)
    student.leave()


def main(commit=None):
    with serving() as server:
        asyncio.run(moves(server))
    if commit:
        run_at(commit, "benchmarks.move")


if __name__ == "__main__":
    main(*sys.argv[1:])
