import pytest

from tests.support.database import database

__all__ = ["database"]


@pytest.fixture
def database_url(tmp_path):
    """The file that a server started in `tmp_path` uses. The cluster's tests cover PostgreSQL."""
    return f"sqlite:///{tmp_path / 'quayplan.db'}"
