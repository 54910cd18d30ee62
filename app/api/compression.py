"""Gzip for replies."""

import gzip
import re

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LEAST_BYTES = 1024
# A fifth of the time of the usual level, for JSON a fifth larger.
LEVEL = 1
ACCEPTS_GZIP = re.compile(r"(^|,)\s*gzip\s*(;\s*q=(1|0\.0*[1-9])[\d.]*\s*)?(,|$)", re.IGNORECASE)


class CompressReplies:
    """Compresses in a thread, and only replies that come in one piece: an event must not wait in a buffer."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        wanted = ACCEPTS_GZIP.search(Headers(scope=scope).get("accept-encoding", ""))
        held: list[Message] = []

        async def compressing(message: Message) -> None:
            if message["type"] == "http.response.start" and _worth_it(message):
                MutableHeaders(scope=message).add_vary_header("Accept-Encoding")
                if wanted:
                    return held.append(message)
            elif held:
                start = held.pop()
                if message.get("body") and not message.get("more_body"):
                    message["body"] = await run_in_threadpool(gzip.compress, message["body"], LEVEL, mtime=0)
                    changes = {"Content-Encoding": "gzip", "Content-Length": str(len(message["body"]))}
                    MutableHeaders(scope=start).update(changes)
                await send(start)
            return await send(message)

        return await self._app(scope, receive, compressing)


def _worth_it(start: Message) -> bool:
    headers = Headers(raw=start["headers"])
    # Files come with ranges and tags, which refer to their plain bytes.
    return int(headers.get("content-length", 0)) >= LEAST_BYTES and "etag" not in headers
