"""Serve the page, on this machine or to a room."""

import argparse
import errno
import os
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from dashboard.common import room
from dashboard.formats.lesson_file import content_of, own_lessons

USUAL_PORT = 5006
_PORTS_TRIED = 50
_EVERY_ADDRESS = ("0.0.0.0", "::", "")


def free_port(address: str, asked: int | None) -> int:
    """Return the port that was asked for, or the first free one from the usual port on."""
    ports = [asked] if asked else range(USUAL_PORT, USUAL_PORT + _PORTS_TRIED)
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for port in ports:
        try:
            socket.create_server((address, port), family=family).close()
        except OverflowError:
            raise ValueError(f"--port must be at most 65535, got {port}.") from None
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise OSError(
                    f"Cannot listen on {address}, port {port}: {os.strerror(abs(error.errno or 0))}."
                ) from None
        else:
            return port
    raise OSError(f"Port {ports[0]} is taken. Choose another with --port.")


def _open_when_ready(host: str, port: int) -> None:
    for _ in range(300):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(f"http://{host}:{port}/dashboard")
            return


def serve(options: argparse.Namespace) -> int:
    """Run `panel serve` until it is stopped."""
    if options.lessons:
        own_lessons(content_of(options.lessons), options.lessons.name)  # a mistake stops the command here
    port = free_port(options.address, options.port)
    everywhere = options.address in _EVERY_ADDRESS
    is_ipv4 = ":" not in options.address
    own = [options.address] if is_ipv4 else []
    if everywhere:
        own = room.network_addresses()
    names = [host if ":" in host else f"{host}:{port}" for host in dict.fromkeys([*options.host, *own])]
    public = [f"http://{name}/dashboard" for name in names if not room.is_loopback(name.rpartition(":")[0])]
    local = options.address if own and not everywhere and not room.is_loopback(options.address) else "localhost"
    if options.port is None and port != USUAL_PORT:
        print(f"Port {USUAL_PORT} is taken, so this is on port {port}.")
    print(f"On this machine:    http://{local}:{port}/dashboard")
    if public:
        room.address = public[0]
        print(f"Give the students:  {'  or  '.join(public)}\nThe page's Join button shows that as a QR code.")
    elif everywhere:
        print("This machine is on no network, so nobody else can reach the page.")
    sys.stdout.flush()

    # These take seconds to import, which solve and sweep do not need and the first visitor should not wait for.
    from panel.command import main as panel_main

    import dashboard.page.app  # noqa: F401
    from dashboard.cli.hosts import answer_only_to

    answer_only_to([options.address, *options.host])
    hosts = [f"localhost:{port}", f"127.0.0.1:{port}", f"{options.address}:{port}", *names]
    origins = [f"--allow-websocket-origin={host}" for host in dict.fromkeys(hosts) if host.count(":") == 1]
    folder = str(Path(__file__).resolve().parents[1])
    sys.argv = ["panel", "serve", folder, f"--address={options.address}", f"--port={port}", *origins]
    if options.lessons:
        sys.argv += ["--args", f"--lessons={options.lessons.absolute()}"]
    if not options.no_browser:
        threading.Thread(target=_open_when_ready, args=(local, port), daemon=True).start()
    panel_main()
    return 0
