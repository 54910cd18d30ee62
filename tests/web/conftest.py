import pytest
from playwright.sync_api import expect

from tests.support.browser import browser, page
from tests.support.server import Server

__all__ = ["browser", "page"]

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("web")) as running:
        yield running
        assert "Traceback" not in running.log()


@pytest.fixture
def refusals():
    """The statuses that a test provokes. Chromium logs each as an error, whatever the page does."""
    return []


@pytest.fixture
def tab(page, refusals):
    """A page on which any other console error fails the test."""
    errors = []
    page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: errors.append(str(error)))
    yield page
    assert [text for text in errors if not any(f"status of {status}" in text for status in refusals)] == []
