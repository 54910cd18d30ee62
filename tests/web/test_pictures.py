import re

import pytest
from playwright.sync_api import expect

from tests.support.server import eventually
from tests.web.pages import generated, open_job, spots, tip_at


def test_the_gantt_chart_sets_waiting_apart_and_zooms_and_pans(tab, server):
    moves = open_job(tab, server, generated("discharge", trucks=1), "johnson")["plan"]["moves"]
    whole = spots(tab, "gantt", "work")
    assert f"Lift · {moves[0]['container']}" in tip_at(tab, "gantt", *whole[0])
    waits = spots(tab, "gantt", "waiting")
    assert "Waiting" in tip_at(tab, "gantt", *waits[len(waits) // 4])

    tab.get_by_role("button", name="Zoom in").click()
    eventually(lambda: spots(tab, "gantt", "work") != whole)
    assert f"Lift · {moves[0]['container']}" not in tip_at(tab, "gantt", *spots(tab, "gantt", "work")[0])
    tab.mouse.down()
    tab.mouse.move(1270, 400)
    tab.mouse.up()
    eventually(lambda: moves[0]["container"] in tip_at(tab, "gantt", *spots(tab, "gantt", "work")[0]))
    tab.keyboard.press("0")
    eventually(lambda: spots(tab, "gantt", "work") == whole)

    tab.locator("#gantt canvas").click(position={"x": whole[0][0] + 1, "y": whole[0][1] + 1})
    assert eventually(lambda: len(spots(tab, "gantt", "work")) < len(whole) / 2), "one box stands out"


def test_fingers_read_and_zoom_the_gantt_chart(tab, server):
    open_job(tab, server, generated("discharge"), "johnson")
    whole, canvas = spots(tab, "gantt", "work"), tab.locator("#gantt canvas")
    canvas.scroll_into_view_if_needed()
    box, screen = canvas.bounding_box(), tab.context.new_cdp_session(tab)

    def touch(phase, *xs):
        points = [{"x": box["x"] + x, "y": box["y"] + whole[0][1] + 5} for x in xs]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{phase}", "touchPoints": points})

    touch("Start", 400, 500)
    touch("Move", 300, 600)
    touch("End")
    eventually(lambda: spots(tab, "gantt", "work") != whole)
    touch("Start", spots(tab, "gantt", "work")[0][0] + 2)
    touch("End")
    expect(tab.locator("#gantt .tip:visible")).to_contain_text("Lift")


def test_a_large_fleet_is_drawn_in_pages(tab, server):
    instance = generated("tandem_dispatch", containers=2000, agvs=160, cranes=40)
    open_job(tab, server, instance, "nearest_vehicle")
    assert tip_at(tab, "gantt", *spots(tab, "gantt", "work")[0]).startswith("QC1 · Quay crane")
    tab.get_by_label("Machines").select_option(label="151 to 200 of 200")
    assert eventually(lambda: "· AGV" in tip_at(tab, "gantt", *spots(tab, "gantt", "work")[0]))


@pytest.mark.parametrize("coordinates", [True, False])
def test_an_agv_moves_over_the_map(tab, server, coordinates):
    instance = generated("agv_routing", containers=1, agvs=1)
    if not coordinates:
        instance["nodes"] = [{"id": node["id"]} for node in instance["nodes"]]
    move = open_job(tab, server, instance, "greedy")["plan"]["moves"][0]
    slider = tab.get_by_role("slider")
    slider.fill(str(int(move["rack_start"]) - 10))
    before = spots(tab, "map", "work")
    assert tip_at(tab, "map", *before[len(before) // 2]).startswith("V1 · AGV\nLaden · C1")
    slider.fill(str(int(move["rack_start"]) - 1))
    eventually(lambda: spots(tab, "map", "work") != before)
    assert re.fullmatch(r"Lane .*\nPasses: 1", tip_at(tab, "map", *before[len(before) // 2]))

    slider.fill("0")
    tab.get_by_label("Speed").select_option("300")
    tab.get_by_role("button", name="Play").click()
    expect(slider).to_have_value(slider.get_attribute("max"))


def test_the_block_shows_stock_against_new_boxes(tab, server):
    instance = generated("bay_allocation", containers=1, bays=2)
    instance["bays"] = [{"id": "land", "stock": 3}, {"id": "water", "heights": [2, 2, 1, 2]}]
    (placement,) = open_job(tab, server, instance, "nearest_bay")["plan"]["placements"]
    x, y = spots(tab, "block", "work")[-1]
    expected = f"{placement['container']}\nBay water, stack 3, tier 2"
    assert tip_at(tab, "block", x - 5, y - 5).startswith(expected)
    assert tip_at(tab, "block", *min(spots(tab, "block", "stock"))) == "Bay land\n3 in stock, 0 new"


def test_the_crane_chart_shows_each_queue_in_its_cranes_colour(tab, server):
    instance = generated(
        "vessel_call", {"QC2": "<b>QC2"}, lifts=200, family="shifts", vehicles=5, variation=0.2
    )
    solution = open_job(tab, server, instance, "even_split")
    for number, crane in enumerate(solution["metrics"]["cranes"]):
        own = spots(tab, "crane-chart", f"crane{number}")
        tip = tip_at(tab, "crane-chart", *own[len(own) // 2]).splitlines()
        assert tip[0] in [queue["id"] for queue in instance["queues"]]
        assert re.fullmatch(rf"{crane['id']} · (Discharge|Load) · \d+ lifts, \d+ moves", tip[1])
        expect(tab.locator("#cranes tbody tr").nth(number)).to_contain_text(crane["id"])
    assert "Off duty from 0:00:00 to 3:00:00" in tip_at(
        tab, "crane-chart", *min(spots(tab, "crane-chart", "stock"))
    )
    expect(tab.locator("#cranes")).to_contain_text("and 90% within")

    canvas = tab.locator("#crane-chart canvas")
    height = canvas.bounding_box()["height"]
    tab.get_by_role("button", name="Taller").click()
    eventually(lambda: canvas.bounding_box()["height"] > 1.8 * height)
