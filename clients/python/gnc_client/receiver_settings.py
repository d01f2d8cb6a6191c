"""The filter's settings for a receiver of which only its file is known."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gncd.v1.gnss_pb2 import GnssRanges

_KEPT_SATELLITES = 32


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
        "antenna": {"sigma_m": {"radial": 1.0, "cross": 0.5}},
        "channels": at_once,
    }
    if not (receiver.has_phase or receiver.broadcast):
        # The biases are the hardware's, so a satellite keeps its channel from pass to pass.
        ranging["channels"] = max(min(len(names), _KEPT_SATELLITES), at_once)
        ranging["bias_correlation_s"] = 1e6 if receiver.single_frequency else 2e5
    if receiver.single_frequency:
        # Precise clocks leave in the group delay between the bands.
        ranging |= {"ionosphere": {}, "bias_sigma_m": 1.0 if receiver.broadcast else 2.0}
    if receiver.has_phase:
        ranging["carrier"] = {
            "ambiguity_walk_m2_s": 1e-4
            if receiver.broadcast
            else None
            if receiver.has_antennas
            else 1e-6,
            "wind_up_m": 0.190 if receiver.single_frequency else 0.107,
        }
    return {"ranging": ranging}
