import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import Visitor, find_chromium, launch, serving

expect.set_options(timeout=60_000)


@pytest.fixture(scope="package")
def browser():
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "No Chromium found: install it, or set CHROMIUM to its path."
        )
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="package")
def server(browser):
    with serving() as process:
        yield process


@pytest.fixture
def visit(browser, server):
    """Open pages. Afterwards none may have had an error, or have asked another origin for anything."""
    visitors, logged = [], len(server.output())

    def open_page(query="tab=explore", **options):
        visitors.append(Visitor(browser, server.url, query, **options))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        visitor.settle()  # Bokeh logs a traceback if a page closes with messages on their way
        visitor.page.close()
        assert (visitor.errors, visitor.outside) == ([], [])
    assert "Traceback" not in server.output()[logged:]
