"""Makes Navigation from its settings, and reads the measurements of its steps."""

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from typing import Any

from gncd.astro.reference import Reference
from gncd.codec.estimates import FASTEST_RAD_S, read_motion
from gncd.codec.forces import read_field
from gncd.codec.pointing import read_axis
from gncd.codec.rules import resolve
from gncd.codec.settings import read_optional, read_record
from gncd.codec.values import read_direction, read_epoch, read_quaternion, read_state, read_vector
from gncd.codec.vehicle import read_body, read_inertia
from gncd.errors import BadInput, within
from gncd.model.estimates import unit_quaternion
from gncd.model.vehicle import Body
from gncd.navigation.attitude_filter import AttitudeFilter, AttitudeFilterSettings, Sample
from gncd.navigation.attitude_kernels import COARSE_SUN, EARTH, GYRO, STAR, SUN
from gncd.navigation.cascade import ThrustFilter, without_thrust_states
from gncd.navigation.disturbance import DragFreeFilterSettings
from gncd.navigation.drag_free import AccelerometerSample, DragFreeFilter
from gncd.navigation.messages.measurements import count_repeats, kinds_for, read_batches
from gncd.navigation.orbit_design import OrbitFilterDesign, OrbitFilterSettings, Start
from gncd.navigation.service import Measurements, Navigation
from gncd.v1 import navigation_pb2 as pb

_TYPICAL_BODY = Body(mass_kg=500.0, propellant_kg=0.0, drag_m2=2.5, radiation_m2=2.5)
_LARGE_BYTES = 4000
_EPOCH = attrgetter("epoch_ns")


def open_service(settings: pb.NavigationSettings) -> Navigation:
    settings = resolve(settings)
    vehicle, drag_free = settings.vehicle, None
    with within("attitude"):
        attitude = read_record(AttitudeFilterSettings, settings.attitude)
        star_axis = read_axis(settings.attitude, "star_tracker_axis_body")
    if own := read_optional(DragFreeFilterSettings, "drag_free", settings):
        drag_free = DragFreeFilter(own, attitude, read_inertia(vehicle))
        settings.orbit.forces.drag = settings.orbit.forces.radiation = False
        settings.orbit.thrust_direction_error_rad = 0.0  # the force is measured
    inertia = read_inertia(vehicle) if vehicle.HasField("inertia_kg_m2") else None
    design, thrust_filter = read_orbit_filters(settings)
    return Navigation(
        design,
        drag_free or AttitudeFilter(attitude, star_axis, inertia),
        _Reader(settings),
        vehicle.command_delay_s,
        settings.max_step_s,
        thrust_filter,
    )


def read_orbit_filters(
    settings: pb.NavigationSettings,
) -> tuple[OrbitFilterDesign, ThrustFilter | None]:
    orbit, known, start = settings.orbit, settings.HasField("vehicle"), Start()
    own = read_record(OrbitFilterSettings, orbit)
    if not orbit.HasField("radiation_scale_sigma"):
        own = replace(own, radiation_scale_sigma=0.3 if known else 10.0)
    body = read_body(settings.vehicle) if known else _TYPICAL_BODY
    with within("orbit"):
        field = read_field(orbit.forces)
    for name in filter(orbit.HasField, ("tracking", "ranging")):
        sensor, given = getattr(orbit, name), start.orbit
        if sensor.HasField("first_orbit"):
            with within(f"orbit.{name}.first_orbit"):
                given = Reference(*read_state(sensor.first_orbit), 8)
        start = Start(given, sensor.first_orbit_sigma_m, sensor.trusted_below_m)
    first = without_thrust_states(own) if orbit.cascade else own
    second = ThrustFilter(own, body, field) if orbit.cascade else None
    return OrbitFilterDesign(first, body, field, kinds_for(orbit), start), second


_ATTITUDE_SENSORS: list[tuple[str, float, Callable[[Any], tuple[float, ...]]]] = [
    ("gyro", GYRO, lambda m: (*read_vector(m, "rate_body_rad_s", FASTEST_RAD_S), 0.0)),
    ("star_tracker", STAR, lambda m: unit_quaternion(read_quaternion(m, "attitude"))),
    ("sun_sensor", SUN, lambda m: (*read_direction(m, "direction_body"), 0.0)),
    ("earth_sensor", EARTH, lambda m: (*read_direction(m, "direction_body"), 0.0)),
    ("coarse_sun_sensor", COARSE_SUN, lambda m: (*read_direction(m, "direction_body"), 0.0)),
]


class _Reader:
    def __init__(self, settings: pb.NavigationSettings) -> None:
        self._orbit, self._drag_free = settings.orbit, settings.HasField("drag_free")

    def is_large(self, message: pb.Measurements) -> bool:
        return message.ByteSize() > _LARGE_BYTES

    def read(self, message: pb.Measurements, epoch_ns: int) -> Measurements:
        batches = read_batches(message, self._orbit)
        return Measurements(
            batches,
            _read_attitude_samples(message, epoch_ns),
            _read_accelerometer(message, epoch_ns) if self._drag_free else [],
            count_repeats(message, batches) if batches else 0,
        )


def _read_sample_epoch(message: Any, step_ns: int) -> int:
    if (epoch_ns := read_epoch(message)) > step_ns:
        raise BadInput("epoch_tai_ns", "is after the step's epoch")
    return epoch_ns


def _read_attitude_samples(measurements: pb.Measurements, step_ns: int) -> list[Sample]:
    samples: list[Sample] = []
    for field, sensor, read_values in _ATTITUDE_SENSORS:
        first = len(samples)
        try:
            for message in getattr(measurements, field)[:]:
                epoch_ns = _read_sample_epoch(message, step_ns)
                samples.append(Sample(epoch_ns, sensor, read_values(message)))
        except BadInput as error:
            raise error.inside(f"{field}[{len(samples) - first}]") from None
    samples.sort(key=_EPOCH)
    return samples


def _read_accelerometer(measurements: pb.Measurements, step_ns: int) -> list[AccelerometerSample]:
    samples = []
    try:
        for message in measurements.accelerometer[:]:
            epoch_ns = _read_sample_epoch(message, step_ns)
            linear = read_vector(message, "linear_body_m_s2", 1e3)
            angular = read_vector(message, "angular_body_rad_s2", 1e3)
            drift, turn = (
                read_motion(message, "linear_motion_m"),
                read_motion(message, "angular_motion_rad"),
            )
            samples.append(AccelerometerSample(epoch_ns, linear + angular, drift, turn))
    except BadInput as error:
        raise error.inside(f"accelerometer[{len(samples)}]") from None
    return samples
