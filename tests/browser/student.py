"""A visitor who speaks the page's websocket protocol. Thirty browsers do not fit on a small machine."""

import asyncio
import io
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from dashboard.page.parcels import LABEL

_PING_SECONDS = 1.25  # as in assets/scripts/connection.js


class Student:
    """`beta` is this visitor's own, so the cache never helps, and another's settings would be noticed."""

    def __init__(self, url, L, beta):
        self.url, self.query, self.beta = url, f"L={L}&n={L // 2}&beta={beta}", beta
        self.times, self.strangers, self.sent = [], 0, 0
        self.painted, self.heard = asyncio.Event(), 0.0
        self.longest_silence = 0.0

    async def send(self, kind, content):
        for part in ({"msgid": str(time.monotonic()), "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(part))

    async def event(self, name, **values):
        data = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        await self.send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]})

    async def command(self, command, *arguments):
        self.sent += 1
        text = json.dumps({"number": self.sent, "command": command, "arguments": arguments})
        await self.event("data_event", model={"id": self.bridge}, data=text)

    async def arrive(self):
        """Load the page and its scripts with an empty cache. Return the seconds to the page and to the picture."""
        start, client = time.monotonic(), AsyncHTTPClient(max_clients=200)
        page = (await client.fetch(f"{self.url}?{self.query}", request_timeout=120)).body.decode()
        shown, folder = time.monotonic() - start, self.url.rpartition("/")[0]
        scripts = re.findall(r'<script[^>]* src="([^"]+)"', page)
        await asyncio.gather(*(client.fetch(f"{folder}/{path}", streaming_callback=lambda _: None) for path in scripts))
        token = re.search(r'"token":"([^"]+)"', page)[1]
        self.socket = await websocket_connect(self.url.replace("http", "ws") + "/ws", subprotocols=["bokeh", token])
        self.socket.protocol.set_nodelay(True)  # as browsers do
        await self.socket.read_message()
        await self.send("PULL-DOC-REQ", {})
        while not (isinstance(text := await self.socket.read_message(), str) and text.startswith('{"doc"')):
            pass
        self.bridge = next(root["id"] for root in json.loads(text)["doc"]["roots"] if "ESM" in root["name"])
        self.heard, self.tasks = time.monotonic(), [asyncio.create_task(task) for task in (self.listen(), self.ping())]
        await self.event("document_ready")
        await self.command("start", str(id(self)))
        await asyncio.wait_for(self.painted.wait(), 120)
        return shown, time.monotonic() - start

    async def messages(self):
        """Yield the server's texts, out of their parcels."""
        while (message := await self.socket.read_message()) is not None:
            self.longest_silence = max(self.longest_silence, time.monotonic() - self.heard)
            self.heard = time.monotonic()
            if isinstance(message, str) and message.startswith(LABEL):
                contents, parcel = json.loads(message.removeprefix(LABEL)), b""
                while len(parcel) < sum(length for length, _ in contents):
                    parcel += await self.socket.read_message()
                stream = io.BytesIO(parcel)
                for length, binary in contents:
                    content = stream.read(length)
                    if not binary:
                        yield content.decode()

    async def listen(self):
        async for text in self.messages():
            if text.startswith('{"events"'):
                self.strangers += any(float(beta) != self.beta for beta in re.findall(r"&beta=([\d.]+)", text))
                if re.search(r'\\"spectrum\\": \{[^}]*\\"stale\\": false', text):
                    self.painted.set()

    async def ping(self):
        while True:
            await asyncio.sleep(_PING_SECONDS)
            if time.monotonic() - self.heard > _PING_SECONDS / 2:
                await self.command("ping")

    async def move(self, alpha):
        """Move a slider, and note the time until the new spectrum has come."""
        self.painted.clear()
        start = time.monotonic()
        await self.command("move", f"alpha={alpha}")
        await asyncio.wait_for(self.painted.wait(), 60)
        self.times.append(time.monotonic() - start)

    def leave(self):
        for task in self.tasks:
            task.cancel()
        self.socket.close()
