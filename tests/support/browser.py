"""Fixtures that drive the Chromium found on PATH."""

import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture
def page():
    """A page that may open a file, and load only from loopback. Anything else fails the test."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("chromium is not on PATH")
    outside = []

    def keep_local(route):
        address = urlsplit(route.request.url)
        opened_file = address.scheme == "file" and route.request.is_navigation_request()
        if address.hostname == "127.0.0.1" or opened_file:
            route.continue_()
        else:
            outside.append(route.request.url)
            route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        tab = browser.new_page()
        tab.route("**/*", keep_local)
        yield tab
        browser.close()
    assert outside == []
