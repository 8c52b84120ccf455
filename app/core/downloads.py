"""A reply that is a file, sent as it is read from the database."""

from collections.abc import AsyncIterator, Callable, Generator, Iterator
from dataclasses import dataclass
from urllib.parse import quote

from anyio import CancelScope, to_thread
from fastapi.responses import StreamingResponse
from sqlalchemy import text
from sqlalchemy.orm import Session

from app.core.database import transaction

CHUNK_BYTES = 64 * 1024


@dataclass(frozen=True, slots=True)
class Download:
    """`content` runs after the call's own transaction, in one that sees a single moment and cannot write."""

    name: str
    media_type: str
    content: Callable[[Session], Iterator[bytes]]

    def response(self) -> StreamingResponse:
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(self.name, safe='')}"}
        return StreamingResponse(self._stream(), media_type=self.media_type, headers=headers)

    def _chunks(self) -> Generator[bytes, None, None]:
        with transaction() as db:
            db.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"))
            chunk = bytearray()
            for piece in self.content(db):
                chunk += piece
                if len(chunk) >= CHUNK_BYTES:
                    yield bytes(chunk)
                    chunk.clear()
            yield bytes(chunk)

    async def _stream(self) -> AsyncIterator[bytes]:
        chunks = self._chunks()
        try:
            while (chunk := await to_thread.run_sync(next, chunks, None)) is not None:
                yield chunk
        finally:
            # A caller who hangs up must not leave the connection taken.
            with CancelScope(shield=True):
                await to_thread.run_sync(chunks.close)
