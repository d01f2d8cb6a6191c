"""Reads a serialised SensorFrame for the nominal step.

It declines whatever is unusual, well before that is wrong. To reject it is the codec's job.
"""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray, Octets
from gncd.astro.frames import FRAME_NUMBERS, Frame, convert_rows
from gncd.astro.rotations import put_quaternion
from gncd.astro.sky import Sky
from gncd.astro.vectors import norm, put
from gncd.attitude.nominal.tracking import Sensed
from gncd.jit.kernel import kernel
from gncd.jit.wire import components, double, doubles, fields, integer, tags_of
from gncd.model.estimates import unit_quaternion
from gncd.navigation.attitude_kernels import COLUMNS, GYRO, SENSOR, STAR, VALUES
from gncd.navigation.measurements.gnss_fixes import POSITION_SIGMA, VELOCITY_SIGMA
from gncd.navigation.nominal.attitude import Samples
from gncd.navigation.nominal.drag_free import Felt
from gncd.navigation.nominal.orbit import Fixes
from gncd.v1 import common_pb2, drag_free_pb2, flight_loop_pb2, navigation_pb2

_FRAME, _MEASUREMENTS = tags_of(flight_loop_pb2.SensorFrame), tags_of(navigation_pb2.Measurements)
_FIX, _FELT = tags_of(navigation_pb2.GnssFix), tags_of(drag_free_pb2.AccelerometerSample)
_GYRO, _STAR = tags_of(navigation_pb2.GyroSample), tags_of(navigation_pb2.StarTrackerSample)
_CODES = {common_pb2.Frame.Value(f"FRAME_{frame}"): n for frame, n in FRAME_NUMBERS.items()}
_NUMBERS = tuple(_CODES[code] for code in range(1, len(_CODES) + 1))
_GCRF = FRAME_NUMBERS[Frame.GCRF]
_NEVER = -(2**62)


class Expected(NamedTuple):
    """What the settings say of a frame."""

    position_sigma_m: float
    velocity_sigma_m_s: float
    wheels: int
    longest_step_ns: int
    until_ns: int  # when the services have something new to do


class Contents(NamedTuple):
    epoch_ns: int
    fixes: Fixes
    samples: Samples
    felt: Felt
    sensed: Sensed


class _Span(NamedTuple):
    """From the last step, which is not in it, to this one."""

    last_ns: int
    epoch_ns: int


@kernel
def _read_fix(own: Expected, message: Octets, sky: Sky, row: Array) -> int:
    """Into a row, in the GCRF. Gives its epoch, or _NEVER if it is not nominal."""
    epoch_ns, code, has_velocity = _NEVER, 0, False
    position = velocity = 0.0, 0.0, 0.0
    sigma_m, sigma_m_s = own.position_sigma_m, own.velocity_sigma_m_s
    for tag, value in fields(message):
        if tag == _FIX.epoch_tai_ns:
            epoch_ns = integer(value)
        elif tag == _FIX.frame:
            code = integer(value)
        elif tag == _FIX.position_m:
            position = components(value)[:3]
        elif tag == _FIX.velocity_m_s:
            velocity, has_velocity = components(value)[:3], True
        elif tag == _FIX.position_sigma_m:
            sigma_m = double(value)
        elif tag == _FIX.velocity_sigma_m_s:
            sigma_m_s = double(value)
    usual = 6.4e6 < norm(position) < 1e9 and norm(velocity) < 1.5e4 and 0 < code <= len(_NUMBERS)
    if not (usual and 1e-4 <= sigma_m <= 1e5 and 1e-7 <= sigma_m_s <= 100):
        return _NEVER
    state: Array = np.empty((1, 6))
    put(state[0], 0, position)
    put(state[0], 3, velocity)
    if _NUMBERS[code - 1] != _GCRF:
        times = np.array([(epoch_ns - sky.origin_ns) / 1e9])
        state = convert_rows(sky, times, state, _NUMBERS[code - 1], _GCRF)
    for k in range(6):
        row[k] = state[0, k]
    row[POSITION_SIGMA], row[VELOCITY_SIGMA] = sigma_m, sigma_m_s if has_velocity else 0.0
    return epoch_ns


@kernel
def _read_sample(message: Octets, is_gyro: bool, row: Array) -> int:
    """Likewise."""
    epoch_tag = _GYRO.epoch_tai_ns if is_gyro else _STAR.epoch_tai_ns
    epoch_ns, usual, row[SENSOR] = _NEVER, False, GYRO if is_gyro else STAR
    for tag, value in fields(message):
        if tag == epoch_tag:
            epoch_ns = integer(value)
        elif is_gyro and tag == _GYRO.rate_body_rad_s:
            rate = components(value)[:3]
            usual = norm(rate) < 1
            put(row, VALUES, rate)
        elif not is_gyro and tag == _STAR.attitude:
            w, x, y, z = q = components(value)
            usual = abs(w * w + x * x + y * y + z * z - 1) < 1e-3
            put_quaternion(row, VALUES, unit_quaternion(q))
    return epoch_ns if usual else _NEVER


@kernel
def _read_accelerometer(message: Octets, before: int) -> Felt:
    """Its epoch is _NEVER if it is not nominal."""
    epoch_ns, linear, angular = _NEVER, (np.nan, 0.0, 0.0), (np.nan, 0.0, 0.0)
    usual = True
    for tag, value in fields(message):
        if tag == _FELT.epoch_tai_ns:
            epoch_ns = integer(value)
        elif tag == _FELT.linear_body_m_s2:
            linear = components(value)[:3]
        elif tag == _FELT.angular_body_rad_s2:
            angular = components(value)[:3]
        else:
            usual = False
    usual &= norm(linear) < 1 and norm(angular) < 1
    return Felt(before + 1, epoch_ns if usual else _NEVER, linear, angular)


@kernel
def _in_order(epochs_ns: IntArray, rows: Array, span: _Span) -> bool:
    """Sorts them by time, a gyro's before a star's. False if one is not new, or comes twice."""
    for k in range(len(rows)):
        if not span.last_ns < epochs_ns[k] <= span.epoch_ns:
            return False
        for at in range(k, 0, -1):
            later = epochs_ns[at] - epochs_ns[at - 1] or rows[at - 1, SENSOR] - rows[at, SENSOR]
            if later == 0:
                return False
            if later > 0:
                break
            epochs_ns[at - 1], epochs_ns[at] = epochs_ns[at], epochs_ns[at - 1]
            for j in range(COLUMNS):
                rows[at - 1, j], rows[at, j] = rows[at, j], rows[at - 1, j]
    return True


@kernel
def _read_measurements(
    own: Expected, message: Octets, span: _Span, sky: Sky
) -> tuple[bool, Fixes, Samples, Felt]:
    entries = fields(message)
    fix_epochs_ns, fixes = np.empty(len(entries), np.int64), np.empty((len(entries), 1, 8))
    epochs_ns, rows = np.empty(len(entries), np.int64), np.zeros((len(entries), COLUMNS))
    nominal, fixed, sampled, before_ns = True, 0, 0, span.last_ns
    felt = Felt(0, _NEVER, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
    for tag, value in entries:
        if tag == _MEASUREMENTS.gnss_fixes:
            fix_ns = fix_epochs_ns[fixed] = _read_fix(own, value, sky, fixes[fixed, 0])
            nominal &= before_ns < fix_ns <= span.epoch_ns
            fixed, before_ns = fixed + 1, fix_ns
        elif tag in (_MEASUREMENTS.gyro, _MEASUREMENTS.star_tracker):
            epochs_ns[sampled] = _read_sample(value, tag == _MEASUREMENTS.gyro, rows[sampled])
            sampled += 1
        elif tag == _MEASUREMENTS.accelerometer:
            felt = _read_accelerometer(value, felt.samples)
            nominal &= span.last_ns < felt.epoch_ns <= span.epoch_ns
        else:
            nominal = False
    nominal &= _in_order(epochs_ns[:sampled], rows[:sampled], span)
    return (
        nominal,
        Fixes(fix_epochs_ns[:fixed], fixes[:fixed]),
        Samples(epochs_ns[:sampled], rows[:sampled]),
        felt,
    )


@kernel
def read_frame(own: Expected, frame: Octets, last_ns: int, sky: Sky) -> tuple[bool, Contents]:
    """The first result is whether it is nominal."""
    nominal, epoch_ns, measurements, momenta = True, _NEVER, frame[:0], doubles(frame[:0])
    has_field, field_t = False, (0.0, 0.0, 0.0)
    for tag, value in fields(frame):
        if tag == _FRAME.measurements:
            measurements = value
        elif tag == _FRAME.wheel_momentum_n_m_s:
            momenta = doubles(value)
        elif tag == _FRAME.magnetic_field_body_t:
            has_field, field_t = True, components(value)[:3]
        elif tag == _FRAME.epoch_tai_ns:
            epoch_ns = integer(value)
        else:
            nominal = False
    for momentum in momenta:
        nominal &= abs(float(momentum)) < 1e5
    usual, fixes, samples, felt = _read_measurements(
        own, measurements, _Span(last_ns, epoch_ns), sky
    )
    nominal &= usual and len(momenta) == own.wheels
    nominal &= last_ns < epoch_ns < own.until_ns and epoch_ns - last_ns <= own.longest_step_ns
    return nominal, Contents(epoch_ns, fixes, samples, felt, Sensed(momenta, has_field, field_t))
