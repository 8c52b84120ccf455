"""A reply that is a file, sent as it is read from the database.

The file goes through a temporary one, so a slow caller holds some disk and never a connection.
"""

import math
import os
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import IO
from urllib.parse import quote

import anyio
from anyio.abc import ObjectReceiveStream, ObjectSendStream
from fastapi import Response
from sqlalchemy import text
from sqlalchemy.orm import Session
from starlette.types import Receive, Scope, Send

from app.core.db.database import transaction
from app.core.errors import TryAgain

CHUNK_BYTES = 64 * 1024
# In one process. Those being read from the database leave most of its 20 connections to bookings.
READ_AT_ONCE = 4
OPEN_AT_ONCE = 32
# A caller who takes no chunk for this long is given up.
STALL_SECONDS = 60.0

_reading, _open = anyio.Semaphore(READ_AT_ONCE), anyio.Semaphore(OPEN_AT_ONCE)


@dataclass(frozen=True, slots=True)
class Download:
    """`content` runs after the call's own transaction, in one that sees a single moment and cannot write."""

    name: str
    media_type: str
    content: Callable[[Session], Iterator[bytes]]

    def response(self) -> Response:
        return _Spooled(self)

    def chunks(self) -> Generator[bytes, None, None]:
        with transaction() as db:
            db.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"))
            chunk = bytearray()
            for piece in self.content(db):
                chunk += piece
                if len(chunk) >= CHUNK_BYTES:
                    yield bytes(chunk)
                    chunk.clear()
            if chunk:
                yield bytes(chunk)


class _Spooled(Response):
    """A failure before the first chunk is a problem document. After it, the reply is cut off unfinished."""

    def __init__(self, download: Download) -> None:
        disposition = f"attachment; filename*=UTF-8''{quote(download.name, safe='')}"
        super().__init__(media_type=download.media_type, headers={"Content-Disposition": disposition})
        del self.headers["content-length"]
        self._download = download

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not _open.value:
            raise TryAgain
        written, to_send = anyio.create_memory_object_stream[int](math.inf)
        async with _open:
            with TemporaryFile() as spool, written, to_send:
                try:
                    async with anyio.create_task_group() as tasks:
                        tasks.start_soon(self._fill, spool, written)
                        tasks.start_soon(_cancel_on_hang_up, receive, tasks.cancel_scope)
                        await self._send(spool, to_send, send)
                        tasks.cancel_scope.cancel()
                except ExceptionGroup as failed:
                    raise failed.exceptions[0] from None

    async def _fill(self, spool: IO[bytes], written: ObjectSendStream[int]) -> None:
        """Tells the size of each chunk that it has written, and then 0."""
        chunks = self._download.chunks()
        async with _reading:
            try:
                while size := await anyio.to_thread.run_sync(_write_next, chunks, spool):
                    await written.send(size)
            finally:
                with anyio.CancelScope(shield=True):
                    await anyio.to_thread.run_sync(chunks.close)
        await written.send(0)

    async def _send(self, spool: IO[bytes], sizes: ObjectReceiveStream[int], send: Send) -> None:
        offset = 0
        async for size in sizes:
            if not offset:
                await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            chunk = await anyio.to_thread.run_sync(os.pread, spool.fileno(), size, offset)
            offset += size
            with anyio.move_on_after(STALL_SECONDS) as waiting:
                await send({"type": "http.response.body", "body": chunk, "more_body": size > 0})
            if waiting.cancelled_caught or not size:
                return


def _write_next(chunks: Iterator[bytes], spool: IO[bytes]) -> int:
    size = spool.write(next(chunks, b""))
    spool.flush()
    return size


async def _cancel_on_hang_up(receive: Receive, scope: anyio.CancelScope) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    scope.cancel()
