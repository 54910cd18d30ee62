import csv
import json
import subprocess

import pytest
from playwright.sync_api import expect

from app.cli.main import main
from tests.problems.tandem_dispatch.test_remarks import TRAP
from tests.support.samples import boxes
from tests.support.server import environment, quayplan_command
from tests.web.pages import download, generated, open_job, spots, tip_at

MARKUP = "</script><!--<script>$title<img src=x>"


def test_ids_stay_text_in_the_page_the_report_and_the_work_list(tab, server, tmp_path):
    instance = generated("agv_routing", {"C1": MARKUP, "QC1": "<script>", "V1": "=1+1"}, containers=1, agvs=1)
    open_job(tab, server, instance, "greedy", name=MARKUP)
    work_list, report = download(tab, "Work list", tmp_path), download(tab, "Report", tmp_path)
    rows = list(csv.DictReader(work_list.read_text("utf-8-sig").splitlines()))
    assert {row["machine"] for row in rows} == {"<script>", "'=1+1", "B1"}

    for address in (tab.url, report.as_uri()):
        tab.goto(address)
        expect(tab.locator("h1")).to_have_text(MARKUP)
        tip = tip_at(tab, "gantt", *spots(tab, "gantt", "work")[-1])
        assert tip.startswith(f"=1+1 · AGV\nLaden · {MARKUP}")
        tab.get_by_role("slider").fill("5")
        assert tip_at(tab, "map", *spots(tab, "map", "ink")[0]).startswith("<script> · Quay crane")
        assert tab.locator("main img, main script").count() == 0
    tab.goto(server.url)
    expect(tab.get_by_role("link", name=MARKUP)).to_be_visible()


def test_solve_writes_a_report_whose_figures_need_no_script(tab, tmp_path):
    (tmp_path / "yard.json").write_text(json.dumps(generated("bay_allocation")))
    flags = ["--solver", "nearest_bay", "--work-list", "work.csv", "--report", "plan.html"]
    command = quayplan_command("solve", "yard.json", *flags)
    solution = json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment()))
    assert (tmp_path / "work.csv").read_bytes().count(b'"stack"') == len(solution["plan"]["placements"])

    tab.goto((tmp_path / "plan.html").as_uri())
    assert spots(tab, "block", "work")
    with tab.context.browser.new_page(java_script_enabled=False) as plain:
        plain.goto(tab.url)
        expect(plain.locator("#gap")).to_have_text(f"{solution['gap']:.2%}")
        expect(plain.locator("#limit")).to_have_text(solution["bounds"][0]["explanation"])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--report", "ship.json"], "is the instance itself"),
        (["--report", "out", "--work-list", "./out"], "already taken by --work-list"),
        (["--work-list", "-"], "already taken by --output"),
        (["--report", "absent/plan.html"], "cannot be written"),
    ],
)
def test_solve_refuses_a_bad_place_before_it_starts(tmp_path, monkeypatch, capsys, flags, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ship.json").write_text(json.dumps(boxes(3)))
    assert main(["solve", "ship.json", *flags]) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["ship.json"]


def test_a_crane_idle_plan_shows_its_finishing_time_and_its_warning(tab, server, tmp_path):
    open_job(tab, server, TRAP, "auto", max_iterations=2000)
    for address in (tab.url, download(tab, "Report", tmp_path).as_uri()):
        tab.goto(address)
        expect(tab.locator("#objective")).to_have_text("68 s")
        expect(tab.locator("#finish")).to_have_text("121 s")
        expect(tab.get_by_text("Least idle time is not the earliest finish")).to_be_visible()
    open_job(tab, server, TRAP | {"objective": "makespan"}, "nearest_vehicle")
    expect(tab.locator("#objective")).to_have_text("105 s")
    assert tab.locator("#finish").count() == 0
