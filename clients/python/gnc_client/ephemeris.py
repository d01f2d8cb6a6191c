"""An orbit as arrays, with all that is needed to make sense of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gnc_client.interpolation import interpolate
from gncd.arrays import Array, IntArray
from gncd.astro.earth_orientation import EarthOrientation
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import TimeScale, format_epoch
from gncd.codec.values import write_state
from gncd.errors import BadInput
from gncd.v1.common_pb2 import OrbitState
from gncd.v1.vehicle_pb2 import Vehicle


@dataclass(frozen=True)
class Ephemeris:
    """Epochs in TAI nanoseconds, and a row in metres and metres per second for each.

    Rows of three are positions alone. `time_scale` is only how the epochs are written as text.
    """

    epochs_ns: IntArray
    states: Array
    frame: Frame
    time_scale: TimeScale = TimeScale.UTC
    name: str = "UNKNOWN"
    object_id: str = "UNKNOWN"
    covariances_gcrf: Array | None = None
    segment_starts: tuple[int, ...] = ()  # rows, after the first, that follow a discontinuity
    vehicle: Vehicle | None = None
    notes: tuple[str, ...] = ()  # what a user should know about these numbers
    theory: Callable[[IntArray], Array] | None = None  # of an element set: TEME states at any epoch

    def __post_init__(self) -> None:
        if self.states.shape not in ((len(self.epochs_ns), 3), (len(self.epochs_ns), 6)):
            raise BadInput("states", "must have one row of three or six numbers for each epoch")
        if not len(self.epochs_ns):
            raise BadInput("states", "there are none")

    @property
    def has_velocities(self) -> bool:
        return len(self.states[0]) == 6

    @property
    def segments(self) -> list[tuple[int, int]]:
        """The first row of each, and the row after its last."""
        return list(pairwise([0, *self.segment_starts, len(self.states)]))

    def in_frame(self, frame: Frame, orientation: EarthOrientation | None = None) -> "Ephemeris":
        columns = self.states.shape[1]
        padded = np.pad(self.states, [(0, 0), (0, 6 - columns)])
        converted = convert_states(self.epochs_ns, padded, self.frame, frame, orientation)
        return replace(self, states=converted[:, :columns], frame=frame)

    def at(self, epochs_ns: IntArray) -> "Ephemeris":
        """With velocities, at other epochs: by its theory, or by interpolation within a segment."""
        states = np.full((len(epochs_ns), 6), np.nan)
        if self.theory:
            states = convert_states(epochs_ns, self.theory(epochs_ns), Frame.TEME, self.frame)
        for first, end in [] if self.theory else self.segments:
            known_ns = self.epochs_ns[first:end]
            inside = (epochs_ns >= known_ns[0]) & (epochs_ns <= known_ns[-1])
            if self.has_velocities or len(known_ns) > 1:
                states[inside] = np.hstack(
                    interpolate(known_ns, self.states[first:end], epochs_ns[inside])
                )[:, :6]
        if (outside := np.isnan(states[:, 0])).any():
            when, start, stop = (
                format_epoch(e, self.time_scale)
                for e in (epochs_ns[outside][0], *self.epochs_ns[[0, -1]])
            )
            raise BadInput(
                "",
                f"the orbit has no state at {when} {self.time_scale}; "
                f"it runs from {start} to {stop}",
            )
        return replace(
            self, epochs_ns=epochs_ns, states=states, covariances_gcrf=None, segment_starts=()
        )

    def labelled_as(self, other: "Ephemeris") -> "Ephemeris":
        return replace(
            self, name=other.name, object_id=other.object_id, time_scale=other.time_scale
        )

    def state(self, row: int = 0) -> OrbitState:
        if not self.has_velocities:
            raise BadInput(
                "",
                "the orbit holds positions alone, and a velocity is needed; `gncctl od` finds it",
            )
        message = OrbitState()
        write_state(message, int(self.epochs_ns[row]), self.states[row], self.frame)
        return message
