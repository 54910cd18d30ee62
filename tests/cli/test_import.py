import json
from pathlib import Path

import pytest

from app.problems import PROBLEMS

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("kind", PROBLEMS)
def test_each_template_imports_and_solves(quayplan, kind):
    template = EXAMPLES / "templates" / kind
    imported = quayplan(
        "import", f"{template}.csv", "--terminal", f"{template}.terminal.json", "--output", "out"
    )
    assert (imported.code, imported.err) == (0, "")
    assert "  read: " in imported.out
    assert quayplan("solve", f"out/{kind}.json", "--max-iterations", 5).json["kind"] == kind


def test_a_bad_file_does_not_stop_the_others(quayplan, ship):
    Path("list.csv").write_text("id,crane_time\nA,1\n")
    Path("wide.json").write_text(json.dumps(ship), "utf-16")
    outcome = quayplan("import", "list.csv", "gone.edi", "wide.json", "--output", "out", "--port", "NLRTM")
    assert outcome.code == 2
    assert [line.split(":")[1] for line in outcome.err.splitlines()] == [" list.csv", " gone.edi"]
    assert "do not apply to this format: port" in outcome.out
    assert json.loads(Path("out/wide.json").read_bytes()) == ship


def test_no_input_or_other_output_is_overwritten(quayplan, ship):
    assert "is one of the inputs" in quayplan("import", "ship.json", "--output", ".").err
    assert "two files are called" in quayplan("import", "ship.json", "old/Ship.csv", "--output", "out").err
