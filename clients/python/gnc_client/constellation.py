"""Where GNSS satellites are, from precise orbits or from an almanac."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gnc_client.formats.sp3 import Sp3, Track
from gnc_client.interpolation import interpolate
from gncd.arrays import Array, IntArray
from gncd.astro.constants import GM_EARTH, SPEED_OF_LIGHT
from gncd.astro.elements import state_from_elements
from gncd.astro.frames import Frame, convert_states, rotation_from_gcrf
from gncd.astro.time import SECOND
from gncd.jit.kernel import kernel


class Constellation(Protocol):
    @property
    def names(self) -> Sequence[str]: ...

    def states(self, epochs_ns: IntArray) -> Array:
        """[satellite, epoch, GCRF state]; NaN where it is not known."""


class PreciseOrbits:
    """Any number of SP3 files, joined."""

    def __init__(self, files: Sequence[Sp3]) -> None:
        self.names = sorted({name for file in files for name in file.tracks})
        self._tracks = {
            name: _joined([f.tracks[name] for f in files if name in f.tracks])
            for name in self.names
        }

    def states(self, epochs_ns: IntArray) -> Array:
        return np.array([self.satellite(name, epochs_ns)[0] for name in self.names])

    def satellite(self, name: str, epochs_ns: IntArray) -> tuple[Array, Array]:
        """GCRF states, and the clock in metres with its relativistic part. NaN in gaps."""
        track = self._tracks.get(name)
        if track is None or len(track.epochs_ns) < 10:
            return np.full((len(epochs_ns), 6), np.nan), np.full(len(epochs_ns), np.nan)
        known_ns = track.epochs_ns
        after = np.clip(known_ns.searchsorted(epochs_ns), 1, len(known_ns) - 1)
        covered = (epochs_ns >= known_ns[0]) & (epochs_ns <= known_ns[-1])
        covered &= known_ns[after] - known_ns[after - 1] <= 1.5 * np.median(np.diff(known_ns))
        states = convert_states(
            epochs_ns,
            interpolate(known_ns, track.positions_m, epochs_ns)[0],
            Frame.ITRF,
            Frame.GCRF,
        )
        states[~covered] = np.nan
        clocks_s = np.interp(
            (epochs_ns - known_ns[0]) / SECOND, (known_ns - known_ns[0]) / SECOND, track.clocks_s
        )
        return states, SPEED_OF_LIGHT * clocks_s - 2 * (states[:, :3] * states[:, 3:]).sum(
            axis=1
        ) / SPEED_OF_LIGHT


def _joined(parts: list[Track]) -> Track:
    epochs_ns, kept = np.unique(
        np.concatenate([part.epochs_ns for part in parts]), return_index=True
    )
    fields = "positions_m", "clocks_s"
    return Track(
        epochs_ns,
        *(np.concatenate([getattr(part, field) for part in parts])[kept] for field in fields),
    )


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
