"""A lecturer moves a slider while thirty students arrive at once. Then all move one every two seconds for a minute.

With the argument `heavy`, one more visitor moves a slider at L = 10 during that minute. With `arrival`, it stops early.
With `hundred`, there are that many students.
"""

import asyncio
import re
import sys
from itertools import count

import numpy as np
import psutil

from benchmarks.page import megabytes
from tests.browser.driver import serving
from tests.browser.student import Student

VISITORS = 100 if "hundred" in sys.argv else 30
MOVES, PERIOD = 30, 2.0


async def arrival(server, students):
    lecturer, process = Student(server.url, 6, 0.95), psutil.Process(server.pid)
    await lecturer.arrive()
    await asyncio.sleep(3)
    before = sum(process.cpu_times()[:2])
    arriving = asyncio.gather(*(student.arrive() for student in students))
    for step in count():
        await lecturer.move(1 + step / 1000)
        if (await asyncio.wait([arriving], timeout=0.3))[0]:
            break
    pages, pictures = np.array(arriving.result()).T
    await asyncio.sleep(1)
    cost = (sum(process.cpu_times()[:2]) - before) / len(students)
    print(f"the lecturer's slider: median {np.median(lecturer.times):.2f} s, worst {max(lecturer.times):.2f} s")
    print(f"the last student has the page after {pages.max():.1f} s and the picture after {pictures.max():.1f} s")
    print(f"a visit costs the server {cost:.2f} s, with the lecturer's moves counted in")
    print(f"the longest that a connected student heard nothing: {max(s.longest_silence for s in students):.1f} s")
    lecturer.leave()


async def work(student, delay):
    start = asyncio.get_running_loop().time() + delay
    for move in range(MOVES):
        await asyncio.sleep(start + PERIOD * move - asyncio.get_running_loop().time())
        await student.move(0.71 + move / 100)


async def lesson(server):
    students = [Student(server.url, 6, round(0.3 + k / 100, 2)) for k in range(VISITORS)]
    await arrival(server, students)
    if "arrival" in sys.argv:
        return
    everyone = students + [Student(server.url, 10, 0.9)] * ("heavy" in sys.argv)
    for student in everyone[VISITORS:]:
        await student.arrive()
    delays = np.random.default_rng(0).uniform(0, PERIOD, len(everyone))
    await asyncio.gather(*map(work, everyone, delays))
    times = np.concatenate([student.times for student in students])
    median, most, worst = np.quantile(times, [0.5, 0.95, 1])
    print(f"{len(times)} updates: median {median:.2f} s, 95% {most:.2f} s, worst {worst:.2f} s")
    print(f"others' settings seen: {sum(student.strangers for student in everyone)}; {megabytes(server.pid):.0f} MB")
    for student in everyone:
        student.leave()
    await asyncio.sleep(50)
    print(f"{megabytes(server.pid):.0f} MB 50 s after they left")


def main():
    with serving() as server:
        asyncio.run(lesson(server))
        print("errors in the log:", len(re.findall("Traceback|ERROR", server.output())))


if __name__ == "__main__":
    main()
