"""The commonest messages of a flight, from and to numpy arrays."""

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame
from gncd.codec.estimates import read_orbit_state
from gncd.codec.values import read_timeline, write_state
from gncd.v1.flight_loop_pb2 import FlightCommands, SensorFrame
from gncd.v1.navigation_pb2 import NavigationState


def frame_of_fixes(epochs_ns: IntArray, fixes: Array, frame: Frame | str) -> SensorFrame:
    """A step at the last of these epochs. A row is a position, or a position and a velocity."""
    message, axes = SensorFrame(epoch_tai_ns=int(epochs_ns[-1])), Frame.named(frame)
    for epoch_ns, row in zip(epochs_ns, fixes, strict=True):
        write_state(message.measurements.gnss_fixes.add(), int(epoch_ns), np.asarray(row), axes)
    return message


def estimated_state(navigation: NavigationState) -> Array | None:
    """The position and velocity in the GCRF, or None while Navigation does not trust them."""
    return read_orbit_state(navigation)


def mean_force_rtn(commands: FlightCommands, start_ns: int, end_ns: int) -> Array:
    """What the firings should give between two epochs: radial, along-track and cross-track."""
    force = read_timeline(commands.thrust.expected_force, "expected_force")
    mean: Array = force.averaged(np.array([start_ns, end_ns])).values[0]
    return mean
