"""Recordings: every message of a flight in an MCAP file, which Foxglove opens."""

from pathlib import Path
from typing import Any, Self

from mcap_protobuf.writer import Writer

FORMAT_VERSION = 1
REQUESTS, RESPONSES = "/gncd/requests", "/gncd/responses"

# Log times are TAI since 1970, because viewers count from there.
_TAI_1970_TO_2000_NS = 946_684_800 * 10**9


class Recorder:
    """An observer for `Client.fly`. Messages are stamped with flight time, not the wall clock."""

    def __init__(self, path: Path, start_ns: int) -> None:
        self._file = path.open("wb")
        self._writer = Writer(self._file, chunk_size=2**18)
        self._writer._writer.add_metadata("gncd", {"format_version": str(FORMAT_VERSION)})
        self._epoch_ns = start_ns

    def __call__(self, request: Any, response: Any) -> None:
        self._epoch_ns = (
            max(self._epoch_ns, request.step.epoch_tai_ns)
            if request.HasField("step")
            else self._epoch_ns
        )
        time_ns = self._epoch_ns + _TAI_1970_TO_2000_NS
        self._writer.write_message(REQUESTS, request, time_ns, time_ns)
        self._writer.write_message(RESPONSES, response, time_ns, time_ns)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._writer.finish()  # type: ignore[no-untyped-call]
        self._file.close()
