"""Where GNSS satellites are, from precise orbits or from an almanac."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from gnc_client.formats.sp3 import Sp3, Track
from gnc_client.interpolation import interpolate
from gncd.arrays import Array, IntArray
from gncd.astro.constants import GM_EARTH, SPEED_OF_LIGHT
from gncd.astro.elements import state_from_elements
from gncd.astro.frames import Frame, convert_states, rotation_from_gcrf
from gncd.astro.time import SECOND
from gncd.jit.kernel import kernel

_MEDIAN_CHI_SQUARE = 0.455
_TYPICAL_CLOCK_M2_S = 3e-5
_LONGEST_CLOCK_GAP_S = 1800


class Constellation(Protocol):
    @property
    def names(self) -> Sequence[str]: ...

    def states(self, epochs_ns: IntArray) -> Array:
        """[satellite, epoch, GCRF state]; NaN where it is not known."""


class Transmitter(NamedTuple):
    """One satellite at some epochs. Its state or its clock is NaN where that is not known."""

    states: Array  # GCRF
    clocks_m: Array  # with the relativistic part
    interpolation: Array | None  # of the clock: rows of the fields of InterpolatedClock
    issues: IntArray  # where this changes, the orbit and the clock may jump
    group_delays_m: Array | float = 0.0  # of the first band's code against the clock


class Transmitters(Protocol):
    @property
    def span_ns(self) -> tuple[int, int]: ...

    def transmitter(self, name: str, epochs_ns: IntArray) -> Transmitter: ...


class ClockSeries(NamedTuple):
    epochs_ns: IntArray
    offsets_s: Array


Series = TypeVar("Series", Track, ClockSeries)


def relativistic_clock_m(states: Array) -> Array:
    """-2 r.v / c, which neither precise nor broadcast clocks include."""
    term: Array = -2 * (states[:, :3] * states[:, 3:]).sum(axis=1) / SPEED_OF_LIGHT
    return term


class PreciseOrbits:
    """Any number of SP3 files, joined. While clock files last, their clocks are used."""

    def __init__(
        self, files: Sequence[Sp3], clocks: Sequence[Mapping[str, ClockSeries]] = ()
    ) -> None:
        self._tracks, self._clocks = _joined([file.tracks for file in files]), _joined(clocks)
        self.names, self.span_ns = sorted(self._tracks), _span_ns(self._tracks)
        self.clock_span_ns = _span_ns(self._clocks) if clocks else None

    def states(self, epochs_ns: IntArray) -> Array:
        return np.array([self._states(name, epochs_ns) for name in self.names])

    def transmitter(self, name: str, epochs_ns: IntArray) -> Transmitter:
        """Of the centre of mass."""
        states, sources = self._states(name, epochs_ns), np.zeros(len(epochs_ns), np.int64)
        clocks = np.full((len(epochs_ns), 4), np.nan)
        if track := self._tracks.get(name):
            clocks = _interpolated_clock(ClockSeries(track.epochs_ns, track.clocks_s), epochs_ns)
        if span := self.clock_span_ns:
            inside, own = (span[0] <= epochs_ns) & (epochs_ns <= span[1]), self._clocks.get(name)
            clocks[inside] = _interpolated_clock(own, epochs_ns[inside]) if own else np.nan
            sources[inside] = 1
        return Transmitter(
            states, clocks[:, 0] + relativistic_clock_m(states), clocks[:, 1:], sources
        )

    def _states(self, name: str, epochs_ns: IntArray) -> Array:
        track = self._tracks.get(name)
        if track is None or len(track.epochs_ns) < 10:
            return np.full((len(epochs_ns), 6), np.nan)
        known_ns = track.epochs_ns
        after = np.clip(known_ns.searchsorted(epochs_ns), 1, len(known_ns) - 1)
        covered = (epochs_ns >= known_ns[0]) & (epochs_ns <= known_ns[-1])
        covered &= known_ns[after] - known_ns[after - 1] <= 1.5 * np.median(np.diff(known_ns))
        in_itrf = interpolate(known_ns, track.positions_m, epochs_ns)[0]
        states = convert_states(epochs_ns, in_itrf, Frame.ITRF, Frame.GCRF)
        states[~covered] = np.nan
        return states


def _interpolated_clock(clock: ClockSeries, epochs_ns: IntArray) -> Array:
    """Rows of its offset in metres, on a straight line, and of the fields of InterpolatedClock.

    With white frequency noise q, a value is off the line between its neighbours, a before and b
    after, by a variance of q a b / (a + b). The clock's own values give q that way.
    """
    if len(clock.epochs_ns) < 2:
        return np.full((len(epochs_ns), 4), np.nan)
    known_s, t = ((ns - clock.epochs_ns[0]) / SECOND for ns in (clock.epochs_ns, epochs_ns))
    offsets_m, steps_s = SPEED_OF_LIGHT * clock.offsets_s, np.diff(known_s)
    a, b = steps_s[:-1], steps_s[1:]
    squares = np.diff(np.diff(offsets_m) / steps_s) ** 2 * a * b / (a + b)
    squares = squares[np.isfinite(squares)]
    noise = np.median(squares) / _MEDIAN_CHI_SQUARE if len(squares) > 4 else _TYPICAL_CLOCK_M2_S
    last = np.clip(known_s.searchsorted(t, "right") - 1, 0, len(steps_s) - 1)
    rows = np.column_stack(
        [
            np.interp(t, known_s, offsets_m, np.nan, np.nan),
            t - known_s[last],
            known_s[last + 1] - t,
            np.full(len(t), min(noise, 1.0)),
        ]
    )
    rows[steps_s[last] > max(_LONGEST_CLOCK_GAP_S, 1.5 * float(np.median(steps_s)))] = np.nan
    return rows


def _span_ns(series: Mapping[str, Series]) -> tuple[int, int]:
    ends = [int(end) for own in series.values() for end in own.epochs_ns[[0, -1]]]
    return min(ends), max(ends)


def _joined(files: Sequence[Mapping[str, Series]]) -> dict[str, Series]:
    """Where they overlap, the earlier in the list holds."""
    joined: dict[str, Series] = {}
    for name in {name for file in files for name in file}:
        parts = [file[name] for file in files if name in file]
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        kept = np.unique(columns[0], return_index=True)[1]
        joined[name] = type(parts[0])(*(column[kept] for column in columns))
    return joined


@dataclass(frozen=True)
class Almanac:
    """Two-body orbits whose nodes drift.

    A row is near-circular elements of date, then that rate.
    """

    names: Sequence[str]
    epochs_ns: IntArray
    rows: Array

    def states(self, epochs_ns: IntArray) -> Array:
        states = _keplerian(self.rows, (epochs_ns - self.epochs_ns[:, None]) / SECOND)
        of_date = rotation_from_gcrf(int(self.epochs_ns[0]), Frame.TOD)
        turned: Array = (states.reshape(-1, 3) @ of_date).reshape(states.shape)
        return turned


@kernel
def _keplerian(rows: Array, elapsed_s: Array) -> Array:
    states = np.empty((len(rows), elapsed_s.shape[1], 6))
    for k, row in enumerate(rows):
        for j, t in enumerate(elapsed_s[k]):
            elements = row[:6].copy()
            elements[4] += row[6] * t
            elements[5] += np.sqrt(GM_EARTH / row[0] ** 3) * t
            state = state_from_elements(elements)
            state[3], state[4] = state[3] - row[6] * state[1], state[4] + row[6] * state[0]
            for i in range(6):
                states[k, j, i] = state[i]
    return states
