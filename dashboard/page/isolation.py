"""Keeps visitors apart where Bokeh and Panel would let them share something."""

import logging
import sysconfig
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bokeh.io.doc
import panel as pn
from panel.io import reload


@contextmanager
def as_current(document: Any) -> Iterator[None]:
    """Make a document Bokeh's current one for a while.

    Bokeh's own `patch_curdoc` leaves it current after an exception: for all visitors, and after its own has gone.
    """
    stack = bokeh.io.doc._PATCHED_CURDOCS
    entry = weakref.ref(document)
    stack.append(entry)
    try:
        yield
    finally:
        del stack[max(place for place, each in enumerate(stack) if each is entry)]


def keep_visitors_apart() -> None:
    """Mend the libraries, once in each process."""
    bokeh.io.doc.patch_curdoc = as_current  # type: ignore[assignment]
    for library in ("bokeh.server.views.ws", "panel.io.document"):  # to leave at any moment is no fault
        logging.getLogger(library).addFilter(lambda record: "as connection was closed" not in str(record.msg))
    # After an edit, `--dev` forgets the modules that the page has imported. A second copy of multiprocessing would
    # close the pipes of the first, so Python's own modules must stay.
    reload.DEFAULT_FOLDER_DENYLIST.append(sysconfig.get_path("stdlib"))


def refuse_shared_sessions() -> None:
    """Overrule `--reuse-sessions`, which would write later visitors' pages from the first one's live plots."""
    if pn.config.reuse_sessions:
        logging.getLogger(__name__).warning("--reuse-sessions is ignored: each visitor has a page of their own.")
        pn.config.param.update(reuse_sessions=False)
