from pathlib import Path

from playwright.sync_api import expect

from tests.web.pages import upload

TEMPLATES = Path(__file__).parents[2] / "examples" / "templates"


def test_a_dropped_work_list_asks_for_the_terminal_and_then_solves(tab, server, refusals):
    refusals.append(422)
    tab.goto(server.url)
    upload(tab, "list.csv", (TEMPLATES / "discharge.csv").read_bytes())
    expect(tab.locator("#file-error")).to_contain_text("terminal's fixed data")
    tab.locator("input[name=terminal]").set_input_files(TEMPLATES / "discharge.terminal.json")
    expect(tab.locator("#import-report")).to_contain_text("Read: ")
    tab.get_by_label("Time limit").fill("1")
    tab.get_by_role("button", name="Solve").click()
    expect(tab.locator("#gantt canvas")).to_be_visible()
