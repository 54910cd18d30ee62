"""Fixtures that drive the Chromium found on PATH."""

import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright


# Not for the whole run: while Playwright is open, no other test can start an event loop.
@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program) as launched:
        yield launched


@pytest.fixture
def page(browser):
    """A page with storage of its own, which may open a file and load only from loopback."""
    outside = []

    def keep_local(route):
        address = urlsplit(route.request.url)
        opened_file = address.scheme == "file" and route.request.is_navigation_request()
        if address.hostname == "127.0.0.1" or opened_file:
            route.continue_()
        else:
            outside.append(route.request.url)
            route.abort()

    with browser.new_page() as tab:
        tab.route("**/*", keep_local)
        yield tab
    assert outside == []
