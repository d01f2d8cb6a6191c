"""A receiver's signals, joined with the satellites' orbits, clocks and antennas, as messages."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from gnc_client.constellation import Transmitter, Transmitters
from gnc_client.formats.antex import Antennas
from gnc_client.gnss_signals import Signal
from gncd.arrays import Array
from gncd.astro.signals import yaw_steering_axes
from gncd.astro.sky import SUN, Sky, look_up, sky_between
from gncd.astro.vectors import add, put, rotate_back, take
from gncd.codec.values import write_vector
from gncd.jit.kernel import kernel
from gncd.v1.common_pb2 import FRAME_GCRF
from gncd.v1.gnss_pb2 import GnssRanges


@dataclass
class GnssEpochs:
    epochs: list[GnssRanges] = field(default_factory=list)
    without_orbit: Counter[str] = field(default_factory=Counter)  # ranges left out, by satellite
    without_antenna: list[str] = field(default_factory=list)
    phases: int = 0


def gnss_epochs(
    signals: Mapping[str, Signal], orbits: Transmitters, antennas: Antennas | None = None
) -> GnssEpochs:
    every_ns = np.unique(np.concatenate([signal.epochs_ns for signal in signals.values()]))
    epochs = {ns: GnssRanges(epoch_tai_ns=ns, frame=FRAME_GCRF) for ns in every_ns.tolist()}
    found = GnssEpochs()
    for name, signal in sorted(signals.items()):
        sender = orbits.transmitter(name, signal.epochs_ns)
        if lacking := int(np.isnan(sender.clocks_m).sum()):
            found.without_orbit[name] = lacking
        if antennas and lacking < len(signal.epochs_ns):
            parts = (
                w * antennas.offsets_m(name, b, signal.epochs_ns) for b, w in signal.weights.items()
            )
            offsets_m = np.sum(list(parts), axis=0)
            found.without_antenna += [name] * bool(np.isnan(offsets_m).any())
            sky = sky_between(signal.epochs_ns[0], signal.epochs_ns[-1])
            _move_to_antenna(
                sky, sky.times(signal.epochs_ns), np.nan_to_num(offsets_m), sender.states
            )
        found.phases += _add_ranges(epochs, name, signal, sender)
    found.epochs = [epoch for epoch in epochs.values() if epoch.ranges]
    return found


@kernel
def _move_to_antenna(sky: Sky, times: Array, offsets_m: Array, states: Array) -> None:
    """In place, by offsets in the satellite's body."""
    for k, t in enumerate(times):
        r = take(states[k], 0)
        body = yaw_steering_axes(r, look_up(sky, t, SUN))
        put(states[k], 0, add(r, rotate_back(body, take(offsets_m[k], 0))))


def _add_ranges(
    epochs: dict[int, GnssRanges], name: str, signal: Signal, sender: Transmitter
) -> int:
    """Gives the number of phases."""
    none = np.full(len(signal.epochs_ns), np.nan)
    delays_m = sender.group_delays_m if len(signal.weights) == 1 else 0.0
    optional = {
        "range_rate_m_s": none if signal.rates_m_s is None else signal.rates_m_s,
        "range_sigma_m": none if signal.code_sigmas_m is None else signal.code_sigmas_m,
        "carrier_phase_m": none if signal.phases_m is None else signal.phases_m + sender.clocks_m,
    }
    jumps = np.diff(sender.issues, prepend=sender.issues[0]) != 0
    codes_m, lost = (
        signal.codes_m + sender.clocks_m - delays_m,
        jumps | (False if signal.lost_lock is None else signal.lost_lock),
    )
    for k in np.flatnonzero(np.isfinite(codes_m)).tolist():
        added = epochs[signal.epochs_ns.item(k)].ranges.add(
            satellite=name, pseudorange_m=codes_m.item(k)
        )
        write_vector(added.position_m, sender.states[k, :3].tolist())
        write_vector(added.velocity_m_s, sender.states[k, 3:].tolist())
        for key, values in optional.items():
            if not math.isnan(value := values.item(k)):
                setattr(added, key, value)
        if added.HasField("carrier_phase_m"):
            added.lost_lock = lost.item(k)
            if sender.interpolation is not None:
                clock = added.clock
                clock.since_s, clock.until_s, clock.noise_m2_s = sender.interpolation[k].tolist()
    return int(np.isfinite(optional["carrier_phase_m"]).sum())
