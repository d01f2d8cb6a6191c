"""An orbit as arrays, with all that is needed to make sense of them."""

from dataclasses import dataclass, replace

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame, convert_states
from gncd.astro.time import TimeScale
from gncd.errors import BadInput
from gncd.v1.common_pb2 import OrbitState
from gncd.v1.vehicle_pb2 import Vehicle
from gncd.wire.values import write_state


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

    def __post_init__(self) -> None:
        if self.states.shape not in ((len(self.epochs_ns), 3), (len(self.epochs_ns), 6)):
            raise BadInput("states", "must have one row of three or six numbers for each epoch")
        if not len(self.epochs_ns):
            raise BadInput("states", "there are none")

    @property
    def has_velocities(self) -> bool:
        return len(self.states[0]) == 6

    def in_frame(self, frame: Frame) -> "Ephemeris":
        columns = self.states.shape[1]
        padded = np.pad(self.states, [(0, 0), (0, 6 - columns)])
        converted = convert_states(self.epochs_ns, padded, self.frame, frame)
        return replace(self, states=converted[:, :columns], frame=frame)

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
