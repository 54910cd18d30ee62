"""Files for `quayplan submit`, and what it leaves behind."""

import csv
import json
from pathlib import Path


def put(name, document):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(json.dumps(document))


def summary(folder="out"):
    with open(Path(folder, "summary.csv"), encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def jobs_on(server, **filters):
    return server.http.get("/v1/jobs", params={"limit": 500, **filters}).json()["items"]
