"""The short cuts through Bokeh change nothing that it would send."""

from importlib import import_module

from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import ColumnDataSource, CustomJS, Scatter
from bokeh.protocol import Protocol
from bokeh.themes import Theme

from dashboard.page.thrift import one_census, remember_defaults, send_patches_cheaply


def test_remembered_defaults_are_shared_only_where_that_is_safe(monkeypatch):
    plain = Scatter().properties_with_values()
    monkeypatch.setattr(PropertyDescriptor, "_get_default", PropertyDescriptor._get_default)  # to put it back
    remember_defaults()
    first, second, themed = Scatter(), Scatter(), Scatter()
    assert first.properties_with_values() == second.properties_with_values() == plain
    first.tags.append(1)
    Theme(json={"attrs": {"Scatter": {"size": 17}}}).apply_to_model(themed)
    assert (second.tags, themed.size, second.size) == ([], 17, plain["size"].value)


def test_new_models_have_joined_the_page_after_one_census():
    document, model = Document(), Scatter()
    with one_census(document):
        document.add_root(model)
        assert model.document is None
    assert model.document is document


def test_a_cheap_patch_is_the_plain_one_and_visits_only_its_own_models(monkeypatch):
    document, events = Document(), []
    source, known, *others = (ColumnDataSource({"x": [1]}) for _ in range(20))
    for model in (source, known, *others):
        document.add_root(model)
    document.models.flush_synced()
    document.on_change(events.append)
    source.data = {"x": [2, 3]}
    source.js_on_change("data", CustomJS(code="", args={"known": known, "new": Scatter()}))
    new_models = set(document.models._new_models)

    def patch():
        visited.clear()
        document.models._new_models = set(new_models)
        content = Protocol().create("PATCH-DOC", events).content
        assert not document.models._new_models
        return content, set(visited)

    visited, patches, ref = [], import_module("bokeh.protocol.messages.patch_doc"), Model.ref.fget
    monkeypatch.setattr(Model, "ref", property(lambda model: visited.append(model.id) or ref(model)))
    monkeypatch.setattr(patches, "Serializer", Serializer)
    plain, visited_by_bokeh = patch()
    send_patches_cheaply()
    cheap, visited_by_us = patch()
    assert cheap == plain
    assert others[7].id in visited_by_bokeh - visited_by_us
