"""What a GNSS receiver measures, as a function of the filter's state.

    path        = |r + antenna - r_satellite| + clock + the satellite clock's error
    pseudorange = path + its system's offset + its satellite's bias + m(E) (I + its own dI)
    phase       = path + ambiguity, into which the antennas' wind-up goes
    rate        = d|r - r_satellite| / dt + drift

The distance allows for the light time, and for the receiver's clock in the time tag. I is the
ionosphere's vertical delay, which only a receiver of one frequency sees. It delays the code as much
as it advances the phase, so there the mean of the two stands for the phase (GRAPHIC; Yunck 1993).
"""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import SPEED_OF_LIGHT
from gncd.astro.signals import ionosphere_mapping, signal_path
from gncd.astro.vectors import dot, orbit_axes, put, take
from gncd.jit.kernel import kernel
from gncd.navigation.measurements.kind import Observation
from gncd.navigation.orbit_states import ABSENT, POSITION, VELOCITY

# A table has a row for each channel: the satellite's GCRF state, then these. An empty row has
# satellite 0, and a range with no sigma of its own has 0.
SATELLITE, RANGE, RATE, HAS_RATE, RANGE_SIGMA, PHASE, HAS_PHASE, LOST_LOCK = range(6, 14)
CLOCK_SINCE, CLOCK_UNTIL, CLOCK_NOISE = range(14, 17)
COLUMNS = 17

GLONASS, _GPS, _GALILEO, _BEIDOU = map(ord, "RGEC")


class StateIndices(NamedTuple):
    """Indices in the filter's state. Those from `system_offsets` on may be ABSENT."""

    clock: int
    drift: int
    glonass_offset: int
    biases: int  # the first of one for each channel
    system_offsets: int  # Galileo's, BeiDou's, and that of the rest
    ionosphere: int
    slant_errors: int  # one for each channel
    antenna: int  # radial, along-track and cross-track
    clock_errors: int  # one for each channel
    ambiguities: int  # likewise


class Receiver(NamedTuple):
    at: StateIndices
    first_channel: int  # of its part of the filter's channels
    channel_count: int
    range_sigma_m: float
    rate_sigma_m_s: float
    bias_sigma_m: float
    glonass_bias_sigma_m: float
    phase_sigma_m: float
    slip_gate_sigma: float
    wind_up_m: float  # for each turn, in the phase as it is used
    slant_error_fraction: float


def satellite_number(name: str) -> int:
    return 100 * ord(name[0]) + int(name[1:])


def satellite_name(number: float) -> str:
    return f"{chr(int(number) // 100)}{int(number) % 100:02d}"


@kernel
def _path(at: StateIndices, measured: Array, channel: int, x: Array) -> tuple[float, float, Array]:
    """The distance, its rate, and the partials of the path by the states that add to it."""
    distance, rate, towards = signal_path(x, x[at.clock], measured)
    partials = np.zeros(len(x))
    put(partials, POSITION, towards)
    partials[at.clock] = 1.0
    if at.antenna != ABSENT:
        for k, axis in enumerate(orbit_axes(take(x, POSITION), take(x, VELOCITY))):
            partials[at.antenna + k] = dot(towards, axis)
    if at.clock_errors != ABSENT:
        partials[at.clock_errors + channel] = 1.0
    return distance, rate, partials


@kernel
def _less_own_states(
    value: float, rate: float, at: StateIndices, partials: Array, x: Array
) -> float:
    """Also amends the clock's partial for the time tag, which the distance has allowed for."""
    residual = value - float((partials[at.clock :] * x[at.clock :]).sum())
    partials[at.clock] -= rate / SPEED_OF_LIGHT
    return residual


@kernel
def _range_variance(receiver: Receiver, measured: Array) -> float:
    return float(measured[RANGE_SIGMA] or receiver.range_sigma_m) ** 2


@kernel
def pseudorange(receiver: Receiver, measured: Array, channel: int, x: Array) -> Observation:
    at, system = receiver.at, measured[SATELLITE] // 100
    distance, rate, partials = _path(at, measured, channel, x)
    partials[at.biases + channel] = 1.0
    if system == GLONASS:
        partials[at.glonass_offset] = 1.0
    elif system != _GPS and at.system_offsets != ABSENT:
        partials[at.system_offsets + (0 if system == _GALILEO else 1 + (system != _BEIDOU))] = 1.0
    if at.ionosphere != ABSENT:
        partials[at.ionosphere] = partials[at.slant_errors + channel] = ionosphere_mapping(
            take(x, POSITION), take(partials, POSITION)
        )
    residual = _less_own_states(measured[RANGE] - distance, rate, at, partials, x)
    return Observation(residual, partials, _range_variance(receiver, measured))


@kernel
def carrier_phase(receiver: Receiver, measured: Array, channel: int, x: Array) -> Observation:
    at, value, variance = receiver.at, measured[PHASE], receiver.phase_sigma_m**2
    distance, rate, partials = _path(at, measured, channel, x)
    partials[at.ambiguities + channel] = 1.0
    if at.ionosphere != ABSENT:
        value = (value + measured[RANGE]) / 2
        variance = (variance + _range_variance(receiver, measured)) / 4
    return Observation(
        _less_own_states(value - distance, rate, at, partials, x), partials, variance
    )


@kernel
def range_rate(receiver: Receiver, measured: Array, x: Array) -> Observation:
    distance, rate, towards = signal_path(x, x[receiver.at.clock], measured)
    partials = np.zeros(len(x))
    put(partials, VELOCITY, towards)
    for i in range(3):
        closing = x[VELOCITY + i] - measured[VELOCITY + i]
        partials[POSITION + i] = (closing - rate * towards[i]) / distance
    partials[receiver.at.drift] = 1.0
    residual = measured[RATE] - rate - x[receiver.at.drift]
    return Observation(residual, partials, receiver.rate_sigma_m_s**2)
