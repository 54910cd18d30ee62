"""Reading a request's body, within its limit. A large one waits on disk for its request process."""

import gzip
import zlib
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, closing
from io import BytesIO
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO, Annotated, Any, TypeVar

from fastapi import Depends, HTTPException, Request
from starlette.concurrency import run_in_threadpool

from app.api.dependencies import TheService
from app.api.errors import RETRY_LATER
from app.documents.faults import Fault, InputError, quote
from app.service.service import Service

R = TypeVar("R")

# Reading this much takes a few milliseconds, and a quick job should not queue behind an upload.
SMALL_BODY = 32 * 1024
_BLOCK = 2**20


class Upload:
    """Sent to a request process, it arrives there as its bytes."""

    def __init__(self) -> None:
        self.size = 0
        self._held = bytearray()
        self._file: IO[bytes] | None = None

    @property
    def is_small(self) -> bool:
        return self.size <= SMALL_BODY

    async def add(self, chunk: bytes) -> None:
        self.size += len(chunk)
        self._held += chunk
        if len(self._held) >= _BLOCK:
            await run_in_threadpool(self._write)

    async def end(self) -> None:
        if not self.is_small:
            await run_in_threadpool(self._write)

    def stream(self) -> IO[bytes]:
        return open(self._file.name, "rb") if self._file else BytesIO(self._held)

    def start(self, most: int = SMALL_BODY) -> bytes:
        with self.stream() as stream:
            return stream.read(most)

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _write(self) -> None:
        try:
            self._file = self._file or NamedTemporaryFile(prefix="quayplan-upload-")  # noqa: SIM115
            self._file.write(self._held)
            self._file.flush()
        except OSError as error:
            raise HTTPException(
                503, f"the body cannot be kept in the temporary folder: {error.strerror}", RETRY_LATER
            ) from None
        self._held.clear()

    def __reduce__(self) -> tuple[Callable[..., bytes], tuple[Any, ...]]:
        return (Path.read_bytes, (Path(self._file.name),)) if self._file else (bytes, (bytes(self._held),))


@asynccontextmanager
async def read_body(request: Request, limit: int) -> AsyncIterator[Upload]:
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip"):
        cause = f"the Content-Encoding {quote(encoding)} is not supported; send gzip or plain JSON"
        raise HTTPException(415, cause, {"Accept-Encoding": "gzip"})
    too_large = f"the body is over the limit of {limit} bytes (QUAYPLAN_MAX_BODY_BYTES)"
    if int(request.headers.get("content-length", 0)) > limit:
        raise HTTPException(413, too_large)
    with closing(Upload()) as sent, closing(Upload()) as plain:
        await _fill(sent, request.stream(), limit, too_large)
        if encoding == "gzip":
            await _fill(plain, _inflated(sent), limit, f"once decompressed, {too_large}")
        yield plain if encoding == "gzip" else sent


async def _fill(upload: Upload, chunks: AsyncIterator[bytes], limit: int, too_large: str) -> None:
    async for chunk in chunks:
        if upload.size + len(chunk) > limit:
            raise HTTPException(413, too_large)
        await upload.add(chunk)
    await upload.end()


async def _inflated(upload: Upload) -> AsyncIterator[bytes]:
    try:
        with upload.stream() as packed, gzip.GzipFile(fileobj=packed) as stream:
            while block := await run_in_threadpool(stream.read, _BLOCK):
                yield block
    except EOFError:
        raise InputError([Fault("", "the gzip body is truncated")]) from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError([Fault("", f"the gzip body is corrupt: {error}")]) from None


async def _body(request: Request, service: TheService) -> AsyncIterator[Upload]:
    async with read_body(request, service.settings.max_body_bytes) as upload:
        yield upload


Body = Annotated[Upload, Depends(_body)]


async def take_in(service: Service, operation: Callable[..., R], body: Upload, *arguments: Any) -> R:
    if body.is_small:
        return await service.store(operation, body.start(), *arguments)
    return await service.intake_pool.run(operation, body, *arguments)
