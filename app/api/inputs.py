"""What routes read from a request: the body, within its limit, and the common parameters."""

from collections.abc import Sequence
from typing import Annotated, Generic, Protocol, TypeVar

from fastapi import Depends, HTTPException, Query, Request
from starlette.concurrency import run_in_threadpool

from app.api.compression import inflate
from app.api.dependencies import TheService
from app.documents.faults import Fault, quote, refuse, suggest
from app.documents.results import Result
from app.problems import problem_named
from app.service.service import SMALL_BODY
from app.store.ids import ID_PATTERN

LONGEST_WAIT = 3600


async def read_body(request: Request, service: TheService) -> bytes:
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip"):
        cause = f"the Content-Encoding {quote(encoding)} is not supported; send gzip or plain JSON"
        raise HTTPException(415, cause, {"Accept-Encoding": "gzip"})
    limit = service.settings.max_body_bytes
    too_large = HTTPException(413, f"the body is over the limit of {limit} bytes (QUAYPLAN_MAX_BODY_BYTES)")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    chunks, size = [], 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > limit:
            raise too_large
        chunks.append(chunk)
    if encoding == "identity":
        return b"".join(chunks) if size <= SMALL_BODY else await run_in_threadpool(b"".join, chunks)
    body = await run_in_threadpool(inflate, chunks, limit + 1)
    if len(body) > limit:
        raise HTTPException(413, f"once decompressed, {too_large.detail}")
    return body


async def refuse_unknown_parameters(request: Request) -> None:
    """A misspelt `wait` or filter would otherwise be ignored without a word."""
    known = [parameter.alias for parameter in request.scope["route"].dependant.query_params]
    unknown = (name for name in request.query_params if name not in known)
    refuse(Fault(name[:200], "unknown query parameter" + suggest(name, known)) for name in unknown)


def known_kind(kind: str | None) -> str | None:
    return None if kind is None else problem_named(kind).kind


Body = Annotated[bytes, Depends(read_body)]
Wait = Annotated[
    float,
    Query(ge=0, le=LONGEST_WAIT, allow_inf_nan=False, description="Seconds to wait for the job to finish."),
]
Limit = Annotated[int, Query(ge=1, le=500, description="The most items on a page.")]
Cursor = Annotated[str | None, Query(pattern=ID_PATTERN, description="The previous page's `next_cursor`.")]


class _HasId(Protocol):
    id: str


Item = TypeVar("Item")


class Page(Result, Generic[Item]):
    items: list[Item]
    """Newest first."""
    next_cursor: str | None
    """Null on the last page."""


def next_cursor(found: Sequence[_HasId], limit: int) -> str | None:
    """`found` is the answer to a query for one more than `limit`."""
    return found[limit - 1].id if len(found) > limit else None
