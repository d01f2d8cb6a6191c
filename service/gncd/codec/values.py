"""Reads and writes the common messages. Each reader refuses what it cannot use, by field name.

Here and on other paths that every step takes, a repeated field is sliced into a list before it is
iterated, for protobuf ends an iteration by raising an error, which is slow.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gncd.arrays import Array
from gncd.astro.constants import EARTH_POLAR_RADIUS
from gncd.astro.frames import Frame, convert_state
from gncd.astro.rotations import Quat
from gncd.astro.time import EARLIEST, LATEST
from gncd.astro.timeline import Timeline
from gncd.astro.vectors import Vec
from gncd.errors import BadInput
from gncd.model.segments import Segment, Segments, Span, timeline_of
from gncd.model.vectors import bounded, direction_of
from gncd.v1 import common_pb2

_FARTHEST_M = 1.5e9  # the edge of the Earth's sphere of influence
_FASTEST_M_S = 2e4
_STRONGEST_N = 1e7
_MAX_SEGMENTS = 10_000

FRAME_CODES: dict[Frame, Any] = {frame: common_pb2.Frame.Value(f"FRAME_{frame}") for frame in Frame}
_FRAMES = {code: frame for frame, code in FRAME_CODES.items()}


def check_epoch(epoch_ns: int, field: str) -> int:
    if not EARLIEST <= epoch_ns < LATEST:
        raise BadInput(field, "is outside the years 1972 to 2099")
    return epoch_ns


def read_epoch(message: Any, field: str = "epoch_tai_ns") -> int:
    epoch_ns: int = getattr(message, field)
    if not (epoch_ns or message.HasField(field)):
        raise BadInput(field, "is required")
    return epoch_ns if EARLIEST <= epoch_ns < LATEST else check_epoch(epoch_ns, field)


def read_number(message: Any, field: str, default: float, low: float, high: float) -> float:
    value: float = getattr(message, field) if message.HasField(field) else default
    if not low <= value <= high:
        raise BadInput(field, f"is {value:g}; it must be from {low:g} to {high:g}")
    return value


def read_frame(code: int, field: str = "frame") -> Frame:
    if code not in _FRAMES:
        raise BadInput(field, f"is required, and never assumed: one of {', '.join(Frame)}")
    return _FRAMES[code]


def read_vector(message: Any, field: str, largest: float) -> Vec:
    vector = getattr(message, field)
    values = vector.x, vector.y, vector.z
    if 0 < math.hypot(*values) <= largest:
        return values
    if not message.HasField(field):
        raise BadInput(field, "is required")
    return bounded(values, field, largest)


def read_direction(message: Any, field: str) -> Vec:
    return direction_of(read_nonzero(message, field))


def read_nonzero(message: Any, field: str) -> Vec:
    vector = read_vector(message, field, 1e15)
    if math.hypot(*vector) < 1e-15:
        raise BadInput(field, "is zero, so it has no direction")
    return vector


def vector_values(message: common_pb2.Vector3) -> Vec:
    """As it stands, unchecked."""
    return message.x, message.y, message.z


def read_mass(message: Any) -> float | None:
    return read_number(message, "mass_kg", 0, 1e-4, 1e7) if message.HasField("mass_kg") else None


def read_quaternion(message: Any, field: str) -> Quat:
    """As it stands, once it is known to be nearly of unit length."""
    q = getattr(message, field)
    values = q.w, q.x, q.y, q.z
    if not abs((length := math.hypot(*values)) - 1) < 1e-3:
        raise BadInput(field, f"has length {length:g}, and must be a unit quaternion")
    return values


def read_force(message: Any, field: str) -> Vec:
    vector = getattr(message, field)
    return bounded((vector.radial, vector.along, vector.cross), field, _STRONGEST_N)


def read_position(message: Any) -> Vec:
    position = read_vector(message, "position_m", _FARTHEST_M)
    distance = math.hypot(*position)
    if distance < EARTH_POLAR_RADIUS:
        cause = f"is {distance:.0f} m from the centre, inside the Earth (the unit is metres)"
        raise BadInput("position_m", cause)
    return position


def read_velocity(message: Any, position: Vec) -> Vec:
    """Far out, the turning of an Earth-fixed frame adds much to the speed."""
    return read_vector(message, "velocity_m_s", _FASTEST_M_S + 1e-4 * math.hypot(*position))


def read_state(message: common_pb2.OrbitState) -> tuple[int, Array]:
    """The epoch and the GCRF state."""
    epoch_ns, frame = read_epoch(message), read_frame(message.frame)
    position = read_position(message)
    state = np.array(position + read_velocity(message, position))
    if frame is not Frame.GCRF:
        state = convert_state(epoch_ns, state, frame, Frame.GCRF)
    x, y, z, vx, vy, vz = state.tolist()
    if math.hypot(y * vz - z * vy, z * vx - x * vz, x * vy - y * vx) < 1:
        raise BadInput("velocity_m_s", "is zero or vertical, so there is no orbit plane")
    return epoch_ns, state


def read_interval(message: Any) -> tuple[int, int]:
    start_ns, end_ns = read_epoch(message, "start_tai_ns"), read_epoch(message, "end_tai_ns")
    if end_ns <= start_ns:
        raise BadInput("end_tai_ns", "must be after the start")
    return start_ns, end_ns


def read_spans(intervals: Sequence[Any], field: str) -> tuple[Span, ...]:
    spans = []
    try:
        for interval in intervals[:]:
            spans.append(read_interval(interval))
    except BadInput as error:
        raise error.inside(f"{field}[{len(spans)}]") from None
    return tuple(spans)


def read_segments(messages: Sequence[Any], field: str, torque: bool = False) -> Segments:
    """Of ForceSegments, or of TorqueSegments."""
    if len(messages) > _MAX_SEGMENTS:
        raise BadInput(field, f"has {len(messages)} segments; the limit is {_MAX_SEGMENTS}")
    segments = []
    try:
        for message in messages[:]:
            segments.append(Segment(*read_interval(message), _segment_value(message, torque)))
    except BadInput as error:
        raise error.inside(f"{field}[{len(segments)}]") from None
    return tuple(segments)


def read_timeline(messages: Sequence[Any], field: str) -> Timeline:
    """Of ForceSegments."""
    return timeline_of(read_segments(messages, field))


def _segment_value(segment: Any, torque: bool) -> Vec:
    if torque:
        return read_vector(segment, "torque_body_n_m", _STRONGEST_N)
    return read_force(segment, "force_rtn_n")


def write_vector(message: common_pb2.Vector3, vector: Iterable[float]) -> None:
    message.x, message.y, message.z = vector


def write_quaternion(message: common_pb2.Quaternion, q: Iterable[float]) -> None:
    message.w, message.x, message.y, message.z = q


def write_rtn(message: common_pb2.Rtn, vector: Iterable[float]) -> None:
    message.radial, message.along, message.cross = vector


def add_span(repeated: Any, start_ns: int, end_ns: int) -> Any:
    """A new entry with its times set. This is quicker than keywords to `add`."""
    entry = repeated.add()
    entry.start_tai_ns, entry.end_tai_ns = start_ns, end_ns
    return entry


def write_state(message: Any, epoch_ns: int, state: Array, frame: Frame = Frame.GCRF) -> None:
    """Into an OrbitState or a GnssFix; a fix may have a position alone."""
    values = state.tolist()
    message.epoch_tai_ns, message.frame = epoch_ns, FRAME_CODES[frame]
    write_vector(message.position_m, values[:3])
    if len(values) > 3:
        write_vector(message.velocity_m_s, values[3:])


def state_values(message: common_pb2.OrbitState) -> Array:
    """Position and velocity as they stand, unchecked."""
    r, v = message.position_m, message.velocity_m_s
    return np.array([r.x, r.y, r.z, v.x, v.y, v.z])


def write_spans(intervals: Any, spans: Iterable[Span]) -> None:
    for span in spans:
        add_span(intervals, *span)


def write_forces(messages: Any, segments: Segments) -> None:
    for start_ns, end_ns, force in segments:
        write_rtn(add_span(messages, start_ns, end_ns).force_rtn_n, force)


def write_torques(messages: Any, segments: Segments) -> None:
    for start_ns, end_ns, torque in segments:
        write_vector(add_span(messages, start_ns, end_ns).torque_body_n_m, torque)
