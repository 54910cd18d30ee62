import json
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("slove", "invalid choice: 'slove'"),
        ("solve", "required: FILE"),
        ("solve absent.json", "absent.json: cannot be read: No such file"),
        ("solve .", ".: cannot be read: Is a directory"),
        ("solve cut.json", "cut.json: invalid JSON at line 1, column 9: the document ends too early"),
        ("solve nan.json", "nan.json: containers[0].travel_time (id 'near'): must be a finite number"),
        ("solve ship.json --time-limit 0", "--time-limit: must be above 0"),
        ("solve ship.json --time-limit nan", "--time-limit: must be a finite number"),
        ("solve ship.json --threads many", "--threads: must be a whole number, not 'many'"),
        ("solve ship.json --solver jonson", "did you mean 'johnson'?"),
        ("solve ship.json --parameter population", "expected NAME=VALUE"),
        ("solve ship.json --solver ga --parameter population=1", "--parameter population: must be at least"),
        ("solve ship.json --solver ga --parameter populaton=9", "did you mean 'population'?"),
        ("solve ship.json --start-from nan.json", "nan.json: moves: is required"),
        ("solve ship.json --output absent/s.json", "absent/s.json: cannot be written: No such file"),
        ("solve ship.json --output .", ".: cannot be written: Is a directory"),
        ("solve ship.json --output ./ship.json", "is the instance itself"),
        ("check ship.json cut.json", "cut.json: invalid JSON"),
        ("generate", "required: KIND"),
        ("generate discharge --containers 0", "--containers: must be at least 1"),
        ("generate discharge --family neat", "--family: must be 'random' or 'stowed'"),
    ],
)
def test_bad_input_gets_one_line_before_any_solving(quayplan, ship, monkeypatch, command, message):
    monkeypatch.setattr("app.cli.solve.warm_up", lambda *_: pytest.fail("the solve began"))
    Path("cut.json").write_text('{"kind":')
    Path("nan.json").write_text(json.dumps(ship).replace("50", "NaN"))
    code, out, err = quayplan(*command.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
