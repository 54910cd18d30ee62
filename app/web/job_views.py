"""A stored job's report, and the data of its page."""

import json

from app.service.exports import solved
from app.store.database import Database
from app.store.records import Job
from app.web.report import report_html
from app.web.view import plan_view


def report(database: Database, job: Job, owner: str) -> bytes:
    return report_html(*solved(database, job, owner), title=job.name or job.id)


def view(database: Database, job: Job, owner: str) -> bytes:
    return json.dumps(plan_view(*solved(database, job, owner)), separators=(",", ":")).encode()
