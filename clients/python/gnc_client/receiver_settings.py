"""The filter's settings for a receiver of which only its file is known."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gncd.v1.gnss_pb2 import GnssRanges

_MOST_CHANNELS = 64


class Receiver(NamedTuple):
    single_frequency: bool
    has_phase: bool
    broadcast: bool  # the orbits and clocks
    has_antennas: bool  # the offsets of the satellites' antennas


def ranging_settings(epochs: Sequence[GnssRanges], receiver: Receiver) -> dict[str, Any]:
    """Fields of OrbitFilterSettings."""
    names = {one.satellite for epoch in epochs for one in epoch.ranges}
    at_once = max(len(epoch.ranges) for epoch in epochs)
    ranging: dict[str, Any] = {
        # Any clock that a receiver may have, steered or not.
        "clock_noise_m2_s": 100.0,
        "drift_noise_m2_s3": 1.0,
        "system_offset_sigma_m": 100.0 if {name[0] for name in names} - set("GR") else None,
        # With code alone a satellite keeps its channel, and so its bias, from pass to pass.
        "channels": min(at_once if receiver.has_phase else len(names), _MOST_CHANNELS),
        "antenna": {"sigma_m": {"radial": 1.0, "cross": 0.5}},
    }
    if receiver.single_frequency:
        # The bias is mostly the group delay between the bands.
        ranging |= {"ionosphere": {}, "bias_sigma_m": 2.0, "bias_correlation_s": 50_000.0}
    if receiver.has_phase:
        walk = 1e-4 if receiver.broadcast else None if receiver.has_antennas else 3e-6
        ranging["carrier"] = {"ambiguity_walk_m2_s": walk}
    return {"ranging": ranging}
