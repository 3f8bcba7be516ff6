"""The short cuts through Bokeh change nothing that it would send."""

from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import Document
from bokeh.models import Scatter
from bokeh.themes import Theme

from dashboard.page.thrift import one_census, remember_defaults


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
