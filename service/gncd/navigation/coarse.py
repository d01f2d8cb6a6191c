"""The rate and the Sun's direction without a star tracker, for the safe modes.

A complementary filter (Mahony et al., 2008) on one direction s, which a sensor sees as m:

    s' = -(gyro - bias) x s + (m - s) / T,    bias' = s x m / (T T_bias)

It finds the bias across the Sun line, which is the part that would lose the Sun in an eclipse.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gncd.astro.rotations import from_rotation_vector, inward
from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec, add, cross, norm, scaled, sub, unit
from gncd.model.estimates import CoarseEstimate
from gncd.navigation.attitude_filter import Sample
from gncd.navigation.attitude_kernels import GYRO

_SUN_TIME_S, _BIAS_TIME_S = 20.0, 200.0
_SLOW_RAD_S = 0.02  # any faster, and a scale error would pass for a bias
_SPIKE_RAD_S = 0.015
_LARGEST_CORRECTION_RAD = 0.3
_STALE_SAMPLES, _LEAST_STALE_NS = 3, 3 * SECOND


@dataclass(frozen=True)
class CoarseTrack:
    epoch_ns: int  # of the last gyro sample
    gyro: Vec
    bias: Vec
    gap_ns: int = 0  # before that sample
    held_back: bool = False  # the one after it was taken for a spike
    sun: Vec | None = None
    last_sun_ns: int = 0

    @property
    def rate(self) -> Vec:
        return sub(self.gyro, self.bias)

    def estimate(self, epoch_ns: int) -> CoarseEstimate | None:
        if epoch_ns - self.epoch_ns > max(_STALE_SAMPLES * self.gap_ns, _LEAST_STALE_NS):
            return None
        return CoarseEstimate(
            self.rate, self.sun and _carried(self.sun, self.rate, epoch_ns - self.epoch_ns)
        )


def follow(track: CoarseTrack | None, samples: Sequence[Sample], bias: Vec) -> CoarseTrack | None:
    """Through samples of the gyro and the Sun sensors. `bias` is for a track that starts."""
    for epoch_ns, sensor, values in samples:
        if sensor != GYRO:
            track = track and _with_sun(track, epoch_ns, values[:3])
        elif track is None:
            track = CoarseTrack(epoch_ns, values[:3], bias)
        elif epoch_ns > track.epoch_ns:
            track = _with_gyro(track, epoch_ns, values[:3])
    return track


def _carried(direction: Vec, rate: Vec, span_ns: int) -> Vec:
    return inward(from_rotation_vector(scaled(span_ns / SECOND, rate)), direction)


def _with_gyro(track: CoarseTrack, epoch_ns: int, gyro: Vec) -> CoarseTrack:
    """A jump beyond what tumbling explains is believed only if the next sample has it too."""
    gap_ns = epoch_ns - track.epoch_ns
    tumbling = 2 * norm(track.rate) ** 2 * gap_ns / SECOND
    if math.dist(gyro, track.gyro) > _SPIKE_RAD_S + tumbling and not track.held_back:
        return replace(track, held_back=True)
    mean_rate = sub(scaled(0.5, add(gyro, track.gyro)), track.bias)
    sun = track.sun and _carried(track.sun, mean_rate, gap_ns)
    return CoarseTrack(epoch_ns, gyro, track.bias, gap_ns, False, sun, track.last_sun_ns)


def _with_sun(track: CoarseTrack, epoch_ns: int, seen: Vec) -> CoarseTrack:
    seen = _carried(seen, track.rate, track.epoch_ns - epoch_ns)
    if track.sun is None:
        return replace(track, sun=seen, last_sun_ns=epoch_ns)
    gain = -math.expm1(-min(max(epoch_ns - track.last_sun_ns, 0) / SECOND / _SUN_TIME_S, 1.0))
    error, bias = math.dist(seen, track.sun), track.bias
    if error > _LARGEST_CORRECTION_RAD:
        gain *= _LARGEST_CORRECTION_RAD / error
    elif norm(track.rate) < _SLOW_RAD_S:
        bias = add(bias, scaled(gain / _BIAS_TIME_S, cross(track.sun, seen)))
    sun = unit(add(track.sun, scaled(gain, sub(seen, track.sun))))
    return replace(track, bias=bias, sun=sun, last_sun_ns=max(epoch_ns, track.last_sun_ns))
