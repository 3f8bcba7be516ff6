"""Spares the event loop, which all visitors share, work that Bokeh would repeat."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.settings import settings


def remember_defaults() -> None:
    """Bokeh works out a property's default whenever it is read, which is a third of the cost of a visit.

    A default that Bokeh calls stable, and that no theme replaces, is the same for all models of a class.
    """
    descriptor: Any = PropertyDescriptor
    work_out = getattr(descriptor, "_get_default", None)
    if work_out is None:
        return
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

    descriptor._get_default = default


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


def send_patches_cheaply() -> None:
    """Spare each message a visit to all of a page's models, and each of its arrays a look at the environment."""
    patches: Any = import_module("bokeh.protocol.messages.patch_doc")
    patches.Serializer = _ThriftySerializer
    settings.simple_ids.set_value(settings.simple_ids())


@contextmanager
def one_census(document: Document) -> Iterator[None]:
    """Bokeh visits all of a page's models whenever one is added. Let it do that once, at the end, if at all."""
    models: Any = document.models
    is_due = False

    def put_off() -> None:
        nonlocal is_due
        is_due = True

    models.recompute = put_off
    try:
        yield
    finally:
        del models.recompute
        if is_due:
            models.recompute()
