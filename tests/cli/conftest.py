import json
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from app.cli.main import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def quayplan(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in a folder of its own."""
    monkeypatch.chdir(tmp_path)
    # Otherwise a search that outlives any test would end the whole run, with exit code 0.
    monkeypatch.setattr("app.cli.solve.search_left_running", lambda: False)

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def program():
    return Path(sys.executable).with_name("quayplan")


@pytest.fixture
def ship(tmp_path):
    """One truck makes both trips: 10 s to lift, 2 x 50 s for the near box, 100 s out with the far one."""
    boxes = [
        {"id": "near", "crane_time": 10, "travel_time": 50},
        {"id": "far", "crane_time": 10, "travel_time": 100},
    ]
    document = {"kind": "discharge", "trucks": 1, "containers": boxes}
    (tmp_path / "ship.json").write_text(json.dumps(document))
    return document
