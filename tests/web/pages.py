"""Ways to fill a page, and to read its canvases."""

import json

from playwright.sync_api import expect

from app.engine.problem import as_document
from app.problems import PROBLEMS
from tests.support.server import eventually

# Pixels inside a run of one colour. They come back as text, which Playwright passes far faster than arrays.
_SPOTS = """(canvas, name) => {
  const wanted = parseInt(getComputedStyle(canvas).getPropertyValue(`--${name}`).slice(1), 16);
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const is = (n) => data[4 * n + 3] === 255 && (data[4 * n] << 16 | data[4 * n + 1] << 8 | data[4 * n + 2])
    === wanted;
  const spots = [];
  for (let n = 0; n < data.length / 4; n++) {
    if ([-2, -1, 0, 1, 2].every((step) => is(n + step))) spots.push([n % width, Math.floor(n / width)]);
  }
  return JSON.stringify(spots);
}"""
DROP = """(zone, text) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], "dropped.json"));
  zone.dispatchEvent(new DragEvent("drop", { dataTransfer }));
}"""


def generated(kind, renamed=None, **recipe):
    problem = PROBLEMS[kind]
    text = json.dumps(as_document(problem.generate(problem.recipe_type(**recipe))))
    for old, new in (renamed or {}).items():
        text = text.replace(json.dumps(old), json.dumps(new))
    return json.loads(text)


def open_job(tab, server, instance, solver, **request):
    """Returns the solution that the page shows."""
    job = server.submit({"instance": instance, "solver": solver, **request}, wait=60)
    tab.goto(f"{server.url}/#/jobs/{job['id']}")
    expect(tab.locator("#gantt canvas[style]")).to_be_visible()
    return server.solution(job)


def spots(tab, picture, colour):
    """Where a picture has one of the style sheet's colours, from the top left, once it has any."""
    return eventually(lambda: json.loads(tab.locator(f"#{picture} canvas").evaluate(_SPOTS, colour)))


def tip_at(tab, picture, x, y):
    tab.locator(f"#{picture} canvas").hover(position={"x": x + 1, "y": y + 1})
    return tab.locator(f"#{picture} .tip:visible").inner_text()


def upload(tab, name, data):
    tab.get_by_label("Instance file").set_input_files({"name": name, "mimeType": "", "buffer": data})


def download(tab, label, folder):
    with tab.expect_download() as started:
        tab.get_by_role("button", name=label).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path
