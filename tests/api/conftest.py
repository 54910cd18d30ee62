import pytest

from tests.support.browser import page
from tests.support.server import Server

__all__ = ["page"]


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    limits = {"max_body_bytes": 1_000_000, "max_discharge_containers": 300}
    with Server(tmp_path_factory.mktemp("api"), **limits) as running:
        yield running


@pytest.fixture
def server(shared_server):
    """It has one worker, so an endless job holds every later one in the queue."""
    yield shared_server
    for status in ("queued", "running"):
        for job in shared_server.http.get("/v1/jobs", params={"status": status}).json()["items"]:
            shared_server.cancel(job)
    assert "Traceback" not in shared_server.log()
