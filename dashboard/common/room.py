"""The addresses by which the students in a room reach this machine."""

import ipaddress
import socket

import psutil

_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "utun", "tun", "vethernet", "bridge")

address: str | None = None  # the page's address for the room, which the command sets before it serves


def is_loopback(host: str) -> bool:
    """Return whether only this machine can reach a host."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def network_addresses() -> list[str]:
    """Return this machine's IPv4 addresses on the networks that are up, those of virtual machines and tunnels last."""
    up = [name for name, status in psutil.net_if_stats().items() if status.isup]
    found = psutil.net_if_addrs()
    return [
        entry.address
        for name in sorted(up, key=lambda name: name.lower().startswith(_VIRTUAL))
        for entry in found.get(name, ())
        if entry.family == socket.AF_INET and not is_loopback(entry.address)
    ]
