"""Thirty visitors on loopback, each moving a slider at L = 6 every two seconds for a minute.

Thirty browsers do not fit beside the server on a small machine, so each visitor speaks the page's own
websocket protocol. No two ever ask for the same position, so the cache does not help. With the argument
`heavy`, one more visitor moves a slider at L = 10 all the while.
"""

import asyncio
import json
import re
import sys
import time

import numpy as np
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from benchmarks.page import megabytes
from tests.browser.driver import serving

VISITORS, MOVES, PERIOD = 30, 30, 2.0


def models(node):
    """Yield every Bokeh model in a serialised document."""
    if isinstance(node, dict) and node.get("type") == "object":
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from models(child)


class Student:
    def __init__(self, url, L, beta):
        self.url, self.query, self.beta = url, f"L={L}&n={L // 2}&beta={beta}", beta
        self.times, self.strangers, self.updated = [], 0, asyncio.Event()

    async def send(self, kind, content):
        for part in ({"msgid": str(time.monotonic()), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def event(self, name, **values):
        data = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        await self.send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]})

    async def arrive(self):
        page = (await AsyncHTTPClient().fetch(f"{self.url}?{self.query}", request_timeout=120)).body.decode()
        token = re.search(r'"token":"([^"]+)"', page)[1]
        self.socket = await websocket_connect(self.url.replace("http", "ws") + "/ws", subprotocols=["bokeh", token])
        await self.socket.read_message()
        await self.send("PULL-DOC-REQ", {})
        while not (isinstance(text := await self.socket.read_message(), str) and text.startswith('{"doc"')):
            pass
        found = list(models(json.loads(text)))
        self.sources = {
            m["id"] for m in found if m.get("attributes", {}).get("name") in ("spectrum.bethe", "roots.selected")
        }
        self.slider = next(
            m["id"] for m in found if m["name"].endswith("ReactiveESM") and '"name", "alpha"' in json.dumps(m)
        )
        self.waiting, self.listener = set(self.sources), asyncio.create_task(self.listen())
        await self.event("document_ready")
        await asyncio.wait_for(self.updated.wait(), 60)

    async def listen(self):
        while (text := await self.socket.read_message()) is not None:
            if isinstance(text, str) and text.startswith('{"events"'):
                self.strangers += any(float(beta) != self.beta for beta in re.findall(r"&beta=([\d.]+)", text))
                self.waiting -= {source for source in self.waiting if f'"id":"{source}"' in text}
                if not self.waiting:
                    self.updated.set()

    async def work(self, delay):
        start = time.monotonic() + delay
        for move in range(MOVES):
            await asyncio.sleep(start + PERIOD * move - time.monotonic())
            self.waiting, sent = set(self.sources), time.monotonic()
            self.updated.clear()
            await self.event(
                "data_event", model={"id": self.slider}, data={"type": "map", "entries": [["value", 0.71 + move / 100]]}
            )
            await asyncio.wait_for(self.updated.wait(), 30)
            self.times.append(time.monotonic() - sent)


async def lesson(server, heavy):
    students = [Student(server.url, 6, round(0.3 + k / 100, 2)) for k in range(VISITORS)]
    everyone, start = students + [Student(server.url, 10, 0.9)] * heavy, time.monotonic()
    for student in everyone:
        await student.arrive()
    print(f"arrived in {time.monotonic() - start:.0f} s")
    await asyncio.sleep(2)
    delays = np.random.default_rng(0).uniform(0, PERIOD, len(everyone))
    await asyncio.gather(*(student.work(delay) for student, delay in zip(everyone, delays, strict=True)))
    times = np.concatenate([student.times for student in students])
    print(
        f"{len(times)} updates: median {np.median(times):.2f} s, "
        f"95% {np.quantile(times, 0.95):.2f} s, worst {times.max():.2f} s"
    )
    print(
        f"others' settings seen: {sum(student.strangers for student in everyone)}; {megabytes(server.pid):.0f} MB",
        end="",
    )
    for student in everyone:
        student.socket.close()
    await asyncio.sleep(50)
    print(f", and {megabytes(server.pid):.0f} MB 50 s after they left")


def main():
    with serving() as server:
        asyncio.run(lesson(server, "heavy" in sys.argv))
        print("errors in the log:", len(re.findall("Traceback|ERROR", server.output())))


if __name__ == "__main__":
    main()
