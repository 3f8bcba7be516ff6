"""All that reaches into the internals of Bokeh, Panel and Tornado. Run its tests before raising their bounds.

A patch that no longer fits is left out, and the log says once what is lost by that. The one exception is
`divert_requests`, which guards the server: without it nothing is served.
"""

import logging
import sysconfig
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

import bokeh.io.doc
import panel as pn
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from panel.custom import JSComponent
from panel.io import reload

from dashboard.common.assets import asset
from dashboard.page.parcels import Packer


@cache
def _warn(loss: str, cause: str) -> None:
    versions = f"Bokeh {bokeh.__version__} and Panel {pn.__version__}"
    logging.getLogger(__name__).warning("%s: a patch does not fit %s (%s).", loss, versions, cause)


@contextmanager
def _or_else(loss: str) -> Iterator[None]:
    """Go on after a patch that finds something missing, and say what is lost."""
    try:
        yield
    except (AttributeError, ImportError) as error:
        _warn(loss, str(error))


def _replace(owner: Any, name: str, new: Any) -> None:
    """Set an attribute that must exist. Setting one that nobody reads would fail in silence."""
    getattr(owner, name)
    setattr(owner, name, new)


def patch_libraries() -> None:
    """Mend them and make them quicker, once in each process."""
    with _or_else("A visit will cost more"):
        _remember_defaults()
    with _or_else("A slider's move will cost more"):
        _replace(import_module("bokeh.protocol.messages.patch_doc"), "Serializer", _ThriftySerializer)
        settings.simple_ids.set_value(settings.simple_ids())  # or each array that is sent looks at the environment
        JSComponent._server_event  # noqa: B018  # which `Bridge` replaces
    with _or_else("One visitor's failure may reach others"):
        bokeh.io.doc._PATCHED_CURDOCS  # noqa: B018
        _replace(bokeh.io.doc, "patch_curdoc", as_current)
    with _or_else("Workers may hang after an edit under --dev"):
        # It forgets the modules that the page has imported. A second multiprocessing would close the first one's pipes.
        reload.DEFAULT_FOLDER_DENYLIST.append(sysconfig.get_path("stdlib"))
    for library in ("bokeh.server.views.ws", "panel.io.document"):  # to leave at any moment is no fault
        logging.getLogger(library).addFilter(lambda record: "as connection was closed" not in str(record.msg))


def _remember_defaults() -> None:
    """Bokeh works out a property's default whenever it is read, which is a third of the cost of a visit.

    A default that Bokeh calls stable, and that no theme replaces, is the same for all models of a class.
    """
    work_out = PropertyDescriptor._get_default
    stable: dict[tuple[type, str], Any] = {}

    def default(self: Any, model: Any) -> Any:
        if "__themed_values__" in vars(model):
            return work_out(self, model)
        key = type(model), self.name
        if key in stable:
            return stable[key]
        value = work_out(self, model)
        if self.name not in model._unstable_default_values:
            stable[key] = value
        return value

    _replace(PropertyDescriptor, "_get_default", default)


class _ThriftySerializer(Serializer):
    """Makes a reference to a model that the browser has only when one is needed, and not to all for every message."""

    def __init__(self, *, references: set[Model], **options: Any) -> None:
        super().__init__(**options)
        self._known = references

    def has_ref(self, obj: Any) -> bool:
        return self.get_ref(obj) is not None

    def get_ref(self, obj: Any) -> Any:
        if isinstance(obj, Model) and obj in self._known:
            return obj.ref
        return super().get_ref(obj)


@contextmanager
def one_census(document: Document) -> Iterator[None]:
    """Bokeh visits all of a page's models whenever one is added. Let it do that once, at the end, if at all."""
    models: Any = document.models
    is_due = False

    def put_off() -> None:
        nonlocal is_due
        is_due = True

    with _or_else("A new plot will cost more"):
        _replace(models, "recompute", put_off)
    try:
        yield
    finally:
        vars(models).pop("recompute", None)
        if is_due:
            models.recompute()


@contextmanager
def as_current(document: Any) -> Iterator[None]:
    """Make a document Bokeh's current one for a while.

    Bokeh's own `patch_curdoc` leaves it current after an exception: for all visitors, and after its own has gone.
    """
    stack = getattr(bokeh.io.doc, "_PATCHED_CURDOCS", [])  # `patch_libraries` has said so if it is missing
    entry = weakref.ref(document)
    stack.append(entry)
    try:
        yield
    finally:
        del stack[max(place for place, each in enumerate(stack) if each is entry)]


def send_in_parcels(document: Any) -> None:
    """Have all that goes to a document's browsers packed into parcels."""
    with _or_else("A slow line may be taken for a lost one"):
        for connection in document.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)  # or Nagle's algorithm would hold a parcel's last piece back
            line = connection._socket.ws_connection
            _replace(line, "write_message", Packer(line.write_message))


def divert_requests(handler_for: Callable[[Any], type | None]) -> None:
    """Have this process's server answer a request with the handler that a function names for it, if it names one.

    Raises
    ------
    RuntimeError
        If Bokeh's server no longer has the method for that. It would answer every request, so it must not start.
    """
    usual = getattr(BokehTornado, "find_handler", None)
    if usual is None:
        raise RuntimeError(f"With Bokeh {bokeh.__version__} the server cannot check the names that it answers under.")

    def find_handler(server: BokehTornado, request: Any, **options: Any) -> Any:
        handler = handler_for(request)
        return server.get_handler_delegate(request, handler) if handler else usual(server, request, **options)

    _replace(BokehTornado, "find_handler", find_handler)


class Bridge(JSComponent):
    """Carries JSON text to and from assets/scripts/connection.js."""

    _esm = asset("scripts/bridge.js")
    listener: Callable[[str], None]

    def send(self, text: str) -> None:
        self._send_msg(text)

    def _handle_msg(self, data: Any) -> None:
        self.listener(data)

    def _server_event(self, doc: Document, event: Any) -> None:
        """Take a message at once. Panel would count it in and out of a busy indicator, which the page does not have."""
        if event.event_name == "data_event":
            self._handle_msg(event.data)

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        """It shows nothing. Panel's own style sheet might be asked of a CDN."""
        return super()._get_properties(doc) | {"stylesheets": []}
