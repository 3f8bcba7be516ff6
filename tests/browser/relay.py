"""What may lie between a browser and the server: a slow or broken line, or a proxy. All of it is on loopback."""

import re
import socket
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass


@dataclass
class Line:
    """While it is not `up`, connections lose their data for good and nobody is told."""

    up: bool = True
    bits_per_second: float = float("inf")
    prefix: bytes = b""  # taken off the path of each request, as JupyterHub's proxy does

    def carry(self, source, target):
        broken = False
        with suppress(OSError):
            while data := source.recv(8192):
                broken = broken or not self.up
                time.sleep(8 * len(data) / self.bits_per_second)
                if request := re.match(rb"(GET|HEAD) (/\S*) HTTP/", data):
                    inside = request[2].startswith(self.prefix)
                    data = data.replace(self.prefix, b"", 1) if inside else data.replace(b"/", b"/elsewhere/", 1)
                if not broken:
                    target.sendall(data)
            if not broken:
                target.shutdown(socket.SHUT_WR)


@contextmanager
def wifi(port, server_port, **settings):
    """Relay a port, and yield the `Line`, which may be changed at any time."""
    line, listener, sockets = Line(**settings), socket.create_server(("127.0.0.1", port)), []

    def accept():
        with suppress(OSError):
            while True:
                pair = [listener.accept()[0], socket.create_connection(("127.0.0.1", server_port))]
                sockets.extend(pair)
                for ends in (pair, pair[::-1]):
                    threading.Thread(target=line.carry, args=ends, daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    try:
        yield line
    finally:
        for each in (listener, *sockets):
            each.close()
