"""The names under which the server answers.

A web site can point its own name at this machine (DNS rebinding). The browser then takes the page for a part of that
site, and lets the site's scripts use it. Only the name in each request gives that away.
"""

import ipaddress
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from tornado.httputil import split_host_and_port
from tornado.web import RequestHandler

from dashboard.page.internals import divert_requests


def is_allowed(name: str, hosts: Iterable[str]) -> bool:
    """Return whether to answer under a name. A numeric address cannot be pointed elsewhere, and always will do.

    >>> [is_allowed(name, ["Lectern:80"]) for name in ("localhost", "[::1]", "lectern", "lectern.example.org")]
    [True, True, True, False]
    """
    try:
        ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        patterns = ["localhost", *(split_host_and_port(host.lower())[0] for host in hosts)]
        return any(fnmatchcase(name, pattern) for pattern in patterns)
    return True


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        name = re.sub(r"[^\w.-]", "?", self.request.host_name)  # it is offered as a part of a command
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(f"Bethe Explorer does not answer under the name {name}. To allow it, start it with --host {name}\n")


def answer_only_to(hosts: list[str]) -> None:
    """Have this process's server refuse every request under another name."""
    divert_requests(lambda request: None if is_allowed(request.host_name, hosts) else _Refusal)
