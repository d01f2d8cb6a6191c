"""Flights of every thrust law and kind of measurement go on from stored checkpoints."""

import gzip
import struct
from pathlib import Path

import pytest

from gnc_client import Rejected
from gncd.codec import checkpoint
from gncd.codec.values import state_values
from gncd.v1.flight_loop_pb2 import FlightCommands, FlightLoopOpen, SensorFrame
from gncd.v1.stream_pb2 import CheckpointContent

STORED = Path(__file__).parents[1] / "stored"


def stored_flight(path):
    data, parts = gzip.decompress(path.read_bytes()), []
    while data:
        (size,) = struct.unpack_from("<I", data)
        parts.append(data[4 : 4 + size])
        data = data[4 + size :]
    steps = map(SensorFrame.FromString, parts[1::2]), map(FlightCommands.FromString, parts[2::2])
    return FlightLoopOpen.FromString(parts[0]), list(zip(*steps, strict=True))


def impulse_n_s(commands, start_ns, end_ns):
    return sum(
        f.thrust_n * max(min(f.end_tai_ns, end_ns) - max(f.start_tai_ns, start_ns), 0) / 1e9
        for f in commands.thrust.firings
    )


@pytest.mark.parametrize("path", sorted(STORED.glob("resume-*.gz")), ids=lambda path: path.stem)
def test_a_flight_goes_on_as_it_did(client, path):
    opening, steps = stored_flight(path)
    with client.fly(opening.settings, checkpoint=opening.checkpoint) as stream:
        replies = [stream.step(frame) for frame, _ in steps]
    for new, (frame, old) in zip(replies, steps, strict=True):
        now, then = new.navigation.orbit, old.navigation.orbit
        assert (now.status, now.report.used) == (then.status, then.report.used)
        assert state_values(now.state) == pytest.approx(state_values(then.state), abs=0.05, rel=0)
        assert (new.attitude.goal, new.attitude.reserved) == (
            old.attitude.goal,
            old.attitude.reserved,
        )
        if old.HasField("thrust"):
            span = frame.epoch_tai_ns, frame.epoch_tai_ns + 10**10
            assert new.thrust.propellant_kg == pytest.approx(old.thrust.propellant_kg, abs=1e-6)
            assert impulse_n_s(new, *span) == pytest.approx(impulse_n_s(old, *span), rel=0.02)


def test_an_old_checkpoint_that_lacks_a_part_is_called_corrupt(client):
    opening, _ = stored_flight(STORED / "resume-1-pulses.gz")
    content = CheckpointContent.FromString(opening.checkpoint.content)
    content.state.Clear()
    spoilt = checkpoint.seal(content)
    spoilt.format_version = 1
    with pytest.raises(Rejected, match=r"open\.checkpoint: is corrupt"):
        client.fly(opening.settings, checkpoint=spoilt)
