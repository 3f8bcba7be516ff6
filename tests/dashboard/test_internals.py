"""The short cuts through Bokeh change nothing that it would send."""

import logging
from importlib import import_module
from types import SimpleNamespace

import bokeh.io.doc
import pytest
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import ColumnDataSource, CustomJS, Scatter
from bokeh.protocol import Protocol
from bokeh.themes import Theme

from dashboard.cli.hosts import answer_only_to
from dashboard.page import internals
from dashboard.page.internals import one_census, patch_libraries


def test_remembered_defaults_are_shared_only_where_that_is_safe(monkeypatch):
    plain = Scatter().properties_with_values()
    monkeypatch.setattr(PropertyDescriptor, "_get_default", PropertyDescriptor._get_default)  # to put it back
    internals._remember_defaults()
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
    monkeypatch.setattr(internals, "_remember_defaults", lambda: None)
    plain, visited_by_bokeh = patch()
    patch_libraries()
    cheap, visited_by_us = patch()
    assert cheap == plain
    assert others[7].id in visited_by_bokeh - visited_by_us


@pytest.fixture
def losses(monkeypatch):
    said = []
    monkeypatch.setattr(internals, "_warn", lambda loss, _: said.append(loss))
    monkeypatch.setattr(PropertyDescriptor, "_get_default", PropertyDescriptor._get_default)  # to put it back
    return said


def test_every_patch_fits_the_installed_libraries(losses):
    patch_libraries()
    with one_census(Document()):
        assert losses == []


@pytest.mark.parametrize(
    ("owner", "name", "loss"),
    [
        (PropertyDescriptor, "_get_default", "A visit will cost more"),
        (import_module("bokeh.protocol.messages.patch_doc"), "Serializer", "A slider's move will cost more"),
        (bokeh.io.doc, "patch_curdoc", "One visitor's failure may reach others"),
        (bokeh.io.doc, "_PATCHED_CURDOCS", "One visitor's failure may reach others"),
    ],
)
def test_a_patch_that_no_longer_fits_is_reported(owner, name, loss, losses, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr(owner, name)
        patch_libraries()
    assert losses == [loss]


def test_a_socket_that_cannot_be_reached_is_reported_in_the_log(caplog, monkeypatch):
    logger = logging.getLogger(internals.__name__)
    monkeypatch.setattr(logger, "handlers", [caplog.handler])
    monkeypatch.setattr(logger, "propagate", False)  # or the next test's page would be blamed for it
    internals._warn.cache_clear()
    for _ in range(2):
        internals.send_in_parcels(SimpleNamespace(session_context=SimpleNamespace(session=object())))
    (record,) = caplog.records
    assert "A slow line may be taken for a lost one" in record.message and "_subscribed_connections" in record.message


def test_a_server_that_cannot_check_its_names_does_not_start(losses, monkeypatch):
    monkeypatch.setattr(internals, "BokehTornado", type("Changed", (), {}))
    with pytest.raises(RuntimeError, match="cannot check the names"):
        answer_only_to(["lectern"])
    assert losses == []
