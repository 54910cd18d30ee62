import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from app import __version__
from app.problems import PROBLEMS
from tests.problems.solving import generated


def test_version(quayplan):
    assert quayplan("--version") == (0, f"quayplan {__version__}\n", "")


def test_help_imports_no_heavy_library():
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules)); import app.cli.main as m; m.main()"
    )
    words = subprocess.check_output([sys.executable, "-P", "-c", script, "--help"], text=True).split()
    assert "generate" in words
    assert not {"numpy", "pydantic", "rich", "fastapi"} & set(words)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_kind_is_generated_solved_and_checked(quayplan, kind):
    assert "--output" in quayplan("generate", kind, "--help").out
    assert quayplan("generate", kind, "--output", "i.json") == (0, "", "")
    assert json.loads(Path("i.json").read_text()) == generated(kind)
    assert quayplan("solve", "i.json", "--time-limit", 0.2, "--output", "s.json")[:2] == (0, "")
    checked = quayplan("check", "i.json", "s.json")
    assert checked.code == 0
    assert checked.json["objective"] == json.loads(Path("s.json").read_text())["objective"]


def test_flags_reach_the_generator(quayplan):
    made = quayplan("generate", "discharge", "--containers", 6, "--trucks", 2, "--family", "stowed").json
    assert (len(made["containers"]), made["trucks"], made["containers"][1]["after"]) == (6, 2, ["C1"])


def test_solve_prints_json_and_reports_beside_it(quayplan, ship):
    solved = quayplan("solve", "ship.json", "--time-limit", 0.5, "--seed", 7)
    assert (solved.code, solved.json["objective"], solved.json["seed"]) == (0, 210, 7)
    assert "objective 210 s" in solved.err
    assert solved.json["bounds"][0]["explanation"] in solved.err
    assert solved.err.splitlines()[-1].split() == ["T1", "200", "s", "95%", "10", "s", "5%", "0", "s", "0%"]


def test_solve_reads_standard_input(quayplan, ship, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(ship).encode("utf-16"))))
    assert quayplan("solve", "-", "--solver", "johnson").json["solver"] == "johnson"


def test_start_from_keeps_a_better_plan(quayplan):
    quayplan("generate", "discharge", "--containers", 12, "--output", "i.json")
    search = ["--solver", "ga", "--parameter", "generations=50", "--parameter", "mutation_rate=0.3"]
    quayplan("solve", "i.json", *search, "--output", "s.json")
    rule = ["solve", "i.json", "--solver", "johnson"]
    earlier = json.loads(Path("s.json").read_text())["objective"]
    resumed = quayplan(*rule, "--start-from", "s.json").json["objective"]
    assert resumed <= earlier < quayplan(*rule).json["objective"]


def test_check_exits_with_1_for_an_invalid_plan(quayplan, ship):
    plan = quayplan("solve", "ship.json", "--solver", "johnson").json["plan"]
    Path("plan.json").write_text(json.dumps({"moves": plan["moves"][:1]}))
    checked = quayplan("check", "ship.json", "plan.json")
    assert checked.code == 1
    assert [violation["rule"] for violation in checked.json["violations"]] == ["missing_container"]


def test_a_large_fleet_is_summarised(quayplan, ship):
    Path("ship.json").write_text(json.dumps(ship | {"trucks": 40}))
    report = quayplan("solve", "ship.json", "--solver", "johnson").err
    assert "truck (mean of 40)" in report
    assert "T1" not in report


def test_an_id_stays_text(quayplan, ship):
    name = "[/bold]\x1b[2J\x9b\n"
    Path("ship.json").write_text(json.dumps(ship | {"trucks": [{"id": name}]}))
    solved = quayplan("solve", "ship.json", "--solver", "johnson")
    assert solved.json["plan"]["moves"][0]["truck"] == name
    assert r"[/bold]\x1b[2J\x9b\n" in solved.err
    assert all(line.isprintable() for line in (solved.out + solved.err).split("\n"))
