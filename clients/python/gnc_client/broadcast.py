"""GNSS orbits and clocks from the navigation message (IS-GPS-200, table 20-IV)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gnc_client.constellation import Transmitter, relativistic_clock_m
from gncd.arrays import Array, IntArray
from gncd.astro.constants import SPEED_OF_LIGHT
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import DAY, SECOND, TimeScale, day_and_time

_EARTH_RATE = 7.2921151467e-5
_GM = {"G": 3.986005e14, "J": 3.986005e14, "E": 3.986004418e14}
_VALID_NS = 7500 * SECOND  # to either side of the reference time
_WEEK_S, _FIRST_SUNDAY = 604800, 1  # 2000-01-02


class KeplerianElements(NamedTuple):
    """In the order of a RINEX record."""

    c_rs: float
    delta_n: float
    mean_anomaly: float
    c_uc: float
    e: float
    c_us: float
    root_a: float
    toe_s: float  # into the week
    c_ic: float
    node: float
    c_is: float
    inclination: float
    c_rc: float
    perigee: float
    node_rate: float
    inclination_rate: float


class Broadcast(NamedTuple):
    system: str
    clock_epoch_ns: int
    clock_polynomial: tuple[float, float, float]
    group_delay_s: float
    elements: KeplerianElements

    @property
    def epoch_ns(self) -> int:
        """Of the elements: their second of the week that is nearest to the clock's epoch."""
        day, time_ns = day_and_time(self.clock_epoch_ns, TimeScale.GPS)
        ahead_s = self.elements.toe_s - ((day - _FIRST_SUNDAY) % 7 * DAY + time_ns) / SECOND
        return self.clock_epoch_ns + round(
            ((ahead_s + _WEEK_S / 2) % _WEEK_S - _WEEK_S / 2) * SECOND
        )

    def positions_itrf(self, t: Array) -> Array:
        """Of the antenna, so many seconds after `epoch_ns`."""
        k, a = self.elements, self.elements.root_a**2
        eccentric = mean = k.mean_anomaly + ((_GM[self.system] / a**3) ** 0.5 + k.delta_n) * t
        for _ in range(6):
            eccentric = eccentric - (eccentric - k.e * np.sin(eccentric) - mean) / (
                1 - k.e * np.cos(eccentric)
            )
        u = k.perigee + np.arctan2((1 - k.e**2) ** 0.5 * np.sin(eccentric), np.cos(eccentric) - k.e)
        sine, cosine = np.sin(2 * u), np.cos(2 * u)
        r = a * (1 - k.e * np.cos(eccentric)) + k.c_rs * sine + k.c_rc * cosine
        i = k.inclination + k.inclination_rate * t + k.c_is * sine + k.c_ic * cosine
        u = u + k.c_us * sine + k.c_uc * cosine
        node = k.node + (k.node_rate - _EARTH_RATE) * t - _EARTH_RATE * k.toe_s
        level = r * (np.cos(u) + 1j * np.sin(u) * np.cos(i)) * np.exp(1j * node)
        return np.column_stack([level.real, level.imag, r * np.sin(u) * np.sin(i)])


class BroadcastOrbits:
    """Any number of files, joined. Each epoch takes the message that is nearest in time."""

    def __init__(self, files: Sequence[Mapping[str, Sequence[Broadcast]]]) -> None:
        self.names = sorted({name for file in files for name in file})
        self._messages = {
            name: dict(sorted({m.epoch_ns: m for f in files for m in f.get(name, ())}.items()))
            for name in self.names
        }
        every_ns = [epoch_ns for own in self._messages.values() for epoch_ns in own]
        self.span_ns = min(every_ns) - _VALID_NS, max(every_ns) + _VALID_NS

    def transmitter(self, name: str, epochs_ns: IntArray) -> Transmitter:
        count, messages = len(epochs_ns), self._messages.get(name, {})
        states, clocks_s = np.full((count, 6), np.nan), np.full(count, np.nan)
        known_ns, delays_s = np.array(list(messages), dtype=np.int64), np.zeros(count)
        nearest = (known_ns[:-1] + np.diff(known_ns) // 2).searchsorted(epochs_ns)
        for k, (epoch_ns, message) in enumerate(messages.items()):
            own = (nearest == k) & (np.abs(epochs_ns - epoch_ns) <= _VALID_NS)
            t = (epochs_ns[own] - epoch_ns) / SECOND
            now, before, after = (message.positions_itrf(t + h) for h in (0, -0.5, 0.5))
            states[own] = np.hstack([now, after - before])
            elapsed_s = (epochs_ns[own] - message.clock_epoch_ns) / SECOND
            clocks_s[own] = np.polyval(message.clock_polynomial[::-1], elapsed_s)
            delays_s[own] = message.group_delay_s
        states = convert_states(epochs_ns, states, Frame.ITRF, Frame.GCRF)
        clocks_m = SPEED_OF_LIGHT * clocks_s + relativistic_clock_m(states)
        return Transmitter(states, clocks_m, None, nearest, SPEED_OF_LIGHT * delays_s)
