"""Recordings: every message of a flight in an MCAP file, which Foxglove opens."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from mcap.exceptions import McapError
from mcap.records import Channel, Message, Metadata
from mcap.stream_reader import StreamReader
from mcap_protobuf.writer import Writer
from zstandard import ZstdError

from gncd.errors import BadInput
from gncd.v1.flight_loop_pb2 import FlyRequest, FlyResponse
from gncd.v1.stream_pb2 import Checkpoint

FORMAT_VERSION = 1
REQUESTS, RESPONSES, CHECKPOINTS = "/gncd/requests", "/gncd/responses", "/gncd/checkpoints"

# Log times are TAI since 1970, because viewers count from there.
_TAI_1970_TO_2000_NS = 946_684_800 * 10**9


class Recorder:
    """An observer for `Client.fly`. Messages are stamped with flight time, not the wall clock."""

    def __init__(self, path: Path, start_ns: int) -> None:
        self._file = path.open("wb")
        self._writer = Writer(self._file, chunk_size=2**16)
        self._writer._writer.add_metadata("gncd", {"format_version": str(FORMAT_VERSION)})
        self._epoch_ns = start_ns

    def __call__(self, request: Any, response: Any) -> None:
        if request.HasField("step") and not response.HasField("rejection"):
            self._epoch_ns = max(self._epoch_ns, request.step.epoch_tai_ns)
        time_ns = self._epoch_ns + _TAI_1970_TO_2000_NS
        self._writer.write_message(REQUESTS, request, time_ns, time_ns)
        self._writer.write_message(RESPONSES, response, time_ns, time_ns)

    def add_checkpoint(self, checkpoint: Checkpoint) -> None:
        """Of the flight so far. The file is whole up to here, even if the process is killed."""
        time_ns = self._epoch_ns + _TAI_1970_TO_2000_NS
        self._writer.write_message(CHECKPOINTS, checkpoint, time_ns, time_ns)
        self._writer._writer.flush()  # type: ignore[no-untyped-call]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._writer.finish()  # type: ignore[no-untyped-call]
        self._file.close()


@dataclass
class Recording:
    """Reads the requests of a flight, each with its response, for as far as the file is whole."""

    path: Path
    cut_short: bool = False

    def exchanges(self) -> Iterator[tuple[FlyRequest, FlyResponse]]:
        """Each request with its response, in order."""
        return (entry for entry in self.entries() if isinstance(entry, tuple))

    def entries(self) -> Iterator[tuple[FlyRequest, FlyResponse] | Checkpoint]:
        """With each checkpoint after the exchange that it follows."""
        topics, request, version = {}, FlyRequest(), ""
        for record in self._records():
            if isinstance(record, Metadata) and record.name == "gncd":
                version = record.metadata.get("format_version", "")
            elif isinstance(record, Channel):
                topics[record.id] = record.topic
            elif not isinstance(record, Message):
                continue
            elif version not in map(str, range(1, FORMAT_VERSION + 1)):
                raise BadInput(
                    str(self.path),
                    f"has the format version '{version}'; this release reads up to {FORMAT_VERSION}"
                    if version
                    else "is not a recording of gncd",
                )
            elif topics.get(record.channel_id) == REQUESTS:
                request = FlyRequest.FromString(record.data)
            elif topics.get(record.channel_id) == RESPONSES:
                yield request, FlyResponse.FromString(record.data)
            elif topics.get(record.channel_id) == CHECKPOINTS:
                yield Checkpoint.FromString(record.data)

    def _records(self) -> Iterator[Any]:
        with self.path.open("rb") as file:
            if file.peek(5)[:5] != b"\x89MCAP":
                raise BadInput(str(self.path), "is not an MCAP file")
            try:
                yield from StreamReader(file, validate_crcs=True, record_size_limit=2**29).records
            except (McapError, ValueError, struct.error, ZstdError):
                self.cut_short = True
