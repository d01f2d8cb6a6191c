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
from gncd.astro.time import EARLIEST, LATEST, SECOND
from gncd.astro.timeline import Timeline
from gncd.astro.vectors import Vec
from gncd.errors import BadInput
from gncd.v1 import common_pb2

_FARTHEST_M = 1.5e9  # the edge of the Earth's sphere of influence
_FASTEST_M_S = 2e4
_STRONGEST_N = 1e7
_MAX_SEGMENTS = 10_000
_LONGEST_STEP_S = 30 * 86400.0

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


def read_step_epoch(message: Any, last_ns: int | None) -> int:
    """The epoch of a step, which must come after the last step's, and not too long after."""
    epoch_ns = read_epoch(message)
    elapsed_s = _LONGEST_STEP_S if last_ns is None else (epoch_ns - last_ns) / SECOND
    if elapsed_s <= 0:
        cause = f"time must run forwards, and this is {abs(elapsed_s):g} s before the last step"
        raise BadInput("epoch_tai_ns", cause if elapsed_s else "is the same as the last step's")
    if elapsed_s > _LONGEST_STEP_S:
        cause = f"is {elapsed_s:g} s after the last step; the limit is {_LONGEST_STEP_S:g} s"
        raise BadInput("epoch_tai_ns", cause)
    return epoch_ns


def read_number(message: Any, field: str, default: float, low: float, high: float) -> float:
    value: float = getattr(message, field) if message.HasField(field) else default
    if not low <= value <= high:
        raise BadInput(field, f"is {value:g}; it must be from {low:g} to {high:g}")
    return value


def read_frame(code: int, field: str = "frame") -> Frame:
    if code not in _FRAMES:
        raise BadInput(field, f"is required, and never assumed: one of {', '.join(Frame)}")
    return _FRAMES[code]


def _bounded(vector: Vec, field: str, largest: float) -> Vec:
    if not math.hypot(*vector) <= largest:
        if not all(map(math.isfinite, vector)):
            raise BadInput(field, f"is {vector}, which is not finite")
        raise BadInput(field, f"has size {math.hypot(*vector):g}; the limit is {largest:g}")
    return vector


def read_vector(message: Any, field: str, largest: float) -> Vec:
    vector = getattr(message, field)
    values = vector.x, vector.y, vector.z
    if 0 < math.hypot(*values) <= largest:
        return values
    if not message.HasField(field):
        raise BadInput(field, "is required")
    return _bounded(values, field, largest)


def read_direction(message: Any, field: str) -> Vec:
    x, y, z = read_vector(message, field, 1e15)
    length = math.hypot(x, y, z)
    if length < 1e-15:
        raise BadInput(field, "is zero, so it has no direction")
    return x / length, y / length, z / length


def read_quaternion(message: Any, field: str) -> Quat:
    """Of exactly unit length and with one sign, so that q and -q read the same to the bit."""
    q = getattr(message, field)
    w, x, y, z = q.w, q.x, q.y, q.z
    length = math.hypot(w, x, y, z)
    if not abs(length - 1) < 1e-3:
        raise BadInput(field, f"has length {length:g}, and must be a unit quaternion")
    length = math.copysign(length, w or x or y or z)
    return w / length + 0.0, x / length + 0.0, y / length + 0.0, z / length + 0.0


def read_force(message: Any, field: str) -> Vec:
    vector = getattr(message, field)
    return _bounded((vector.radial, vector.along, vector.cross), field, _STRONGEST_N)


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


def read_timeline(segments: Sequence[Any], field: str, torque: bool = False) -> Timeline:
    """Of ForceSegments, or of TorqueSegments."""
    if not segments:
        return NO_FORCE
    if len(segments) > _MAX_SEGMENTS:
        raise BadInput(field, f"has {len(segments)} segments; the limit is {_MAX_SEGMENTS}")
    spans, forces = [], []
    try:
        for segment in segments[:]:
            spans.append(read_interval(segment))
            forces.append(_segment_value(segment, torque))
    except BadInput as error:
        raise error.inside(f"{field}[{len(forces)}]") from None
    if len(spans) == 1:
        return Timeline(np.array(spans[0]), np.array(forces))
    starts_ns, ends_ns = np.array(spans).T
    return Timeline.summing(starts_ns, ends_ns, np.array(forces))


NO_FORCE = Timeline()


def read_now(segments: Sequence[Any], field: str, epoch_ns: int, torque: bool = False) -> Vec:
    """A timeline's value at one epoch, without building the timeline."""
    x = y = z = 0.0
    for index, segment in enumerate(segments[:]):
        if segment.start_tai_ns <= epoch_ns < segment.end_tai_ns:
            try:
                a, b, c = _segment_value(segment, torque)
            except BadInput as error:
                raise error.inside(f"{field}[{index}]") from None
            x, y, z = x + a, y + b, z + c
    return x, y, z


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
    """A new entry with its times set. Keywords to `add` would take three times as long."""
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


def write_timeline(segments: Any, timeline: Timeline) -> None:
    edges_ns = timeline.edges_ns.tolist()
    for k, force in enumerate(timeline.values.tolist()):
        if any(force):
            segment = add_span(segments, edges_ns[k], edges_ns[k + 1])
            write_rtn(segment.force_rtn_n, force)
