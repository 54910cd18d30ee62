from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import APIRouter, Header, Request, Response
from fastapi.sse import KEEPALIVE_COMMENT, EventSourceResponse, format_sse_event

from app.api.access import Owner, still_admitted
from app.api.dependencies import TheService
from app.api.errors import documented
from app.service.service import Service
from app.store import jobs
from app.store.errors import NotFoundError
from app.store.records import Job

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

KEEPALIVE_SECONDS = 15.0
UNBUFFERED = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
EVENT = {
    "type": "object",
    "properties": {
        "event": {"enum": ["progress", "end"]},
        "id": {"type": "string", "pattern": "^[0-9]+$"},
        "data": {"type": "string", "contentMediaType": "application/json"},
    },
}
REPLIES: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/event-stream": {"schema": EVENT}}},
    204: {"description": "The job has finished, and its last event was already seen"},
}

LastEventId = Annotated[
    int, Header(alias="Last-Event-ID", ge=0, lt=2**31, description="Resume after this event.")
]


@router.get("/{job_id}/events", response_class=Response, responses=REPLIES | documented(404))
async def get_events(
    service: TheService, owner: Owner, request: Request, job_id: str, seen: LastEventId = 0
) -> Response:
    """Server-sent events: `progress` for each change, then one `end`.

    The data of each is `{status, objective, lower_bound, gap, at}`.
    """
    job = await service.store(jobs.get_job, job_id, owner)
    if job.finished and seen >= job.last_event:
        # The one answer that stops a browser's EventSource from reconnecting.
        return Response(status_code=204)
    return EventSourceResponse(_stream(service, request, job, min(seen, job.last_event)), headers=UNBUFFERED)


async def _stream(service: Service, request: Request, job: Job, seen: int) -> AsyncIterator[bytes]:
    while not service.watcher.closed and await still_admitted(request, service):
        if seen < job.last_event:
            events = await service.store(jobs.events_after, job.id, seen)
            for event in events:
                seen, name = event.number, "end" if event.finished else "progress"
                yield format_sse_event(data_str=event.model_dump_json(), event=name, id=str(seen))
            if not events or events[-1].finished:
                return
            continue
        try:
            job, before = await service.watcher.changed(job, KEEPALIVE_SECONDS), job
        except NotFoundError:
            return
        if job is before:
            yield KEEPALIVE_COMMENT
