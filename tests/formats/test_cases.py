"""Small files that stand for kinds of misreading, through the command line."""

import json
from pathlib import Path

import pytest

from app.cli.main import main

CASES = Path(__file__).with_name("cases")
LIST = ("--terminal", str(CASES / "list.terminal.json"))
NUMBERS = ["TSTU0000011", "TSTU0000027", "TSTU0000032"]


@pytest.fixture
def run(tmp_path, capsys):
    def run(name, *flags):
        code = main(["import", str(CASES / name), "--output", str(tmp_path), *flags])
        boxes = [
            box for path in tmp_path.glob("*.json") for box in json.loads(path.read_text())["containers"]
        ]
        return code, boxes, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("name", "flags", "ids", "said"),
    [
        ("summary-rows.csv", LIST, NUMBERS, "skipped: rows 5, 7 to 9: unlike the containers' rows"),
        ("title-label.csv", LIST, NUMBERS, "header in row 4"),
        ("transhipment.edi", ("--port", "SGSIN"), [f"TEST000000{n}" for n in "123"], "transhipment"),
        (
            "delete-message.edi",
            ("--port", "SGSIN"),
            ["TEST0000001", "TEST0000002"],
            "deletes (1): TEST0000003",
        ),
        ("unbundled-flats.edi", ("--port", "SGSIN"), ["TEST0000001", "TEST0000002"], "share a cell"),
        (
            "two-terminals.edi",
            ("--port", "SGSIN"),
            ["TEST0000001", "TEST0000002"],
            "TER1 (1 box), TER2 (1 box)",
        ),
        (
            "two-terminals.edi",
            ("--port", "SGSIN", "--port-terminal", "ter2"),
            ["TEST0000002"],
            "on board: TER1",
        ),
        ("two-terminals.edi", (), [], "terminals in SGSIN: TER1"),
    ],
)
def test_what_is_read(run, name, flags, ids, said):
    code, boxes, report = run(name, *flags)
    assert (code, sorted(box["id"] for box in boxes)) == (0, ids)
    assert said in report


@pytest.mark.parametrize("flags", [("--port", "BHBAH", "--port", "BHKBS"), ("--port", "BHBAH,BHKBS")])
def test_a_port_with_two_codes(run, flags):
    _, boxes, report = run("two-port-codes.edi", *flags)
    assert (len(boxes), "restows, which" in report) == (4, False)


@pytest.mark.parametrize(("flags", "arrivals"), [((), [82_805, 90_005]), (("--start", "23:00"), [5, 7205])])
def test_a_time_past_24_hours_in_ods(run, flags, arrivals):
    terminal = Path(__file__).parents[2] / "examples" / "templates" / "bay_allocation.terminal.json"
    _, boxes, _ = run("over-24-hours.ods", "--terminal", str(terminal), *flags)
    assert [box["arrival"] for box in boxes] == arrivals


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("head-cut.edi", (), "EDIFACT with no UNH; its start is probably cut off"),
        ("laden-lanes.lif.json", (), "cannot keep to roads for laden or for empty vehicles only"),
        ("two-terminals.edi", ("--port", "SGSIN", "--port-terminal", "TER3"), "TER1, TER2"),
        ("transhipment.edi", ("--port", "SGSIN", "--port-terminal", "TER1"), "names no terminal"),
    ],
)
def test_what_is_refused(run, name, flags, cause):
    code, _, report = run(name, *flags)
    assert code == 2
    assert cause in report


def test_a_repeated_flag_is_not_dropped_in_silence(capsys):
    assert (
        main(
            ["generate", "discharge", "--containers", "9", "--containers", "2", "--seed", "1", "--seed", "1"]
        )
        == 0
    )
    printed = capsys.readouterr()
    assert len(json.loads(printed.out)["containers"]) == 2
    assert printed.err.count("\n") == 1
    assert "--containers is given twice" in printed.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<model><Point><treeViewName>P</treeViewName></Point></model>", "openTCS version 3 or 4"),
        (
            '<model version="9.0.0"><points><point name="P"/></points></model>',
            "format ('9.0.0') that cannot be read",
        ),
        ('{"origins": [{"originId": "A", "layouts": []}]}', "LIF version 2"),
        (
            (CASES / "laden-lanes.lif.json").read_text().replace("vehicleType", "mobileRobotType"),
            "LIF version 2",
        ),
    ],
)
def test_a_layout_of_another_version_is_refused_for_that(run, tmp_path, text, cause):
    (tmp_path / "layout").write_text(text)
    assert cause in run(tmp_path / "layout")[2]


def test_a_stray_byte_in_json_is_named_by_its_line(run, tmp_path):
    (tmp_path / "instance").write_bytes('{"kind": "Köln",\n"trucks": "#"}'.encode().replace(b"#", b"\xe9"))
    assert "damaged in line 2" in run(tmp_path / "instance")[2]
