"""One flight's stream: each request is answered before the next is read."""

from collections.abc import Awaitable
from typing import Any

import grpc
from google.protobuf.message import DecodeError

from gncd.errors import Unreachable
from gncd.server.admission import SMALL_BYTES, Admission
from gncd.server.instrumented import FAILED, InstrumentedSession


class StreamCall:
    def __init__(self, session: InstrumentedSession, admission: Admission, context: Any) -> None:
        self._session, self._admission, self._context = session, admission, context
        self._call, self._response = session.contract.stream, None

    async def take(self, data: bytes, arrived: float) -> None:
        self._session.arrived = arrived
        if len(data) > SMALL_BYTES:
            with self._admission.message(len(data)):
                await self._answer(data)
        else:
            await self._answer(data)
        self._session.note_replies()

    def flush(self) -> Awaitable[None]:
        response, self._response = self._response, None
        written: Awaitable[None] = self._context.write(response)
        return written

    async def hand_over(self) -> None:
        last = await self._session.handle(self._call.request(want_checkpoint=True))
        if last.HasField("checkpoint"):
            await self._context.write(self._call.response(checkpoint=last.checkpoint))

    async def _answer(self, data: bytes) -> None:
        try:
            self._response = await self._session.handle(self._call.request.FromString(data))
        except DecodeError:
            raise
        except Unreachable as error:
            await self._context.abort(grpc.StatusCode.UNAVAILABLE, str(error))
        except Exception:
            await self._context.abort(grpc.StatusCode.INTERNAL, FAILED)
