"""A few made-up steps that make every kernel compile, or load, before a real flight needs it."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

import numpy as np

from gncd.astro.elements import state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame
from gncd.astro.propagation import propagate
from gncd.astro.time import DAY, SECOND
from gncd.attitude.laws import LAWS as ATTITUDE_LAWS
from gncd.codec.services import CODECS
from gncd.codec.values import write_state
from gncd.jit.parallel import Job, Progress, run_compiling, runs_from_cache
from gncd.loop.nominal.flights import KINDS, step_none
from gncd.server.host import SERVICES
from gncd.v1 import attitude_tracking_pb2, navigation_pb2, orbit_control_pb2, thrust_planning_pb2

_STATE = [6.9e6, 0.001, 0.0, 1.7, 0.5, 0.0]
_THRUSTER = {"name": "main", "direction_body": {"x": 1}, "max_thrust_n": 1, "isp_s": 1000}
_VEHICLE = {"mass_kg": 1000, "drag_area_m2": 1, "radiation_area_m2": 1, "thrusters": [_THRUSTER]}
_WHEEL = {"max_torque_n_m": 0.1, "max_momentum_n_m_s": 1}
_VEHICLE |= {
    "inertia_kg_m2": {"xx": 10, "yy": 10, "zz": 10},
    "wheels": [{"name": axis, "axis_body": {axis: 1}, **_WHEEL} for axis in "xyz"],
    "max_dipole_a_m2": dict.fromkeys("xyz", 1),
}
_NEWTON = {"radial": 1, "along": 1, "cross": 1}
_LIMITS: dict[str, Any] = {
    "positive_n": _NEWTON,
    "negative_n": _NEWTON,
    "no_burn": {"in_eclipse": True},
}
# Leaves few burns to choose from, which keeps a search short.
_BRIEFLY = {"windows": [{"start_tai_ns": 900 * SECOND, "end_tai_ns": DAY}]}
_BODY_LIMITS = {"positive_n": {"x": 1}, "negative_n": {}, "epoch_tai_ns": 0, "attitude": {"w": 1}}
_TARGET = {"name": "pole", "geodetic": {"latitude_rad": 1.45, "longitude_rad": 0}}
_MPC, _LQR = {"step_s": 60, "horizon_steps": 3}, {"control_weight_s4_m2": 1e14}
_ORBIT_LAWS: list[dict[str, Any]] = [
    {"min_fuel": {}},
    {"drag_free": {"max_force_n": _NEWTON}},
    {"ladder": {"mpc_1": _MPC, "mpc_2": _MPC, "lqr_1": _LQR, "lqr_2": _LQR}},
]

Flight = tuple[Any, list[Any]]  # settings and steps
Flights = Callable[[], Iterator[Flight]]


def _estimate(offset_m: float = 0.0) -> navigation_pb2.NavigationState:
    estimate = navigation_pb2.NavigationState(epoch_tai_ns=0)
    estimate.orbit.status = navigation_pb2.NAVIGATION_STATUS_TRACKING
    write_state(
        estimate.orbit.state, 0, state_from_elements(np.array(_STATE)) + offset_m * np.eye(6)[0]
    )
    for part in (estimate.disturbance.linear_body_m_s2, estimate.disturbance.angular_body_rad_s2):
        for vector in (part.disturbance, part.disturbance_change, part.commanded, part.measured):
            vector.SetInParent()
    return estimate


def _with_attitude(epoch_ns: int = 0) -> navigation_pb2.NavigationState:
    """Of a body that is held in space."""
    estimate = _estimate()
    estimate.epoch_tai_ns = estimate.orbit.state.epoch_tai_ns = epoch_ns
    estimate.attitude.MergeFrom(
        navigation_pb2.AttitudeEstimate(
            status=estimate.orbit.status, attitude={"w": 1}, rate_body_rad_s={}
        )
    )
    return estimate


def _fixes_and_stars() -> navigation_pb2.NavigationStep:
    epochs_ns = np.arange(6) * SECOND
    states = propagate(ForceModel(2), epochs_ns, state_from_elements(np.array(_STATE)))
    step = navigation_pb2.NavigationStep(epoch_tai_ns=6 * SECOND)
    for epoch_ns, state in zip(epochs_ns.tolist(), states, strict=True):
        write_state(step.measurements.gnss_fixes.add(), epoch_ns, state[:3], Frame.EME2000)
    step.measurements.star_tracker.add(epoch_tai_ns=0, attitude={"w": 1})
    for epoch_ns in (0, SECOND):
        step.measurements.gyro.add(epoch_tai_ns=epoch_ns, rate_body_rad_s={})
        step.measurements.coarse_sun_sensor.add(epoch_tai_ns=epoch_ns, direction_body={"x": 1})
    return step


def _filters() -> Iterator[Flight]:
    yield navigation_pb2.NavigationSettings(), [_fixes_and_stars()]


def _ranging() -> Iterator[Flight]:
    ranged = navigation_pb2.NavigationStep(epoch_tai_ns=0)
    ranged.measurements.gnss_ranges.add(epoch_tai_ns=0, frame="FRAME_GCRF").ranges.add(
        satellite="G01", pseudorange_m=2e7, position_m={"x": 2.6e7}, velocity_m_s={}
    )
    for ranging in ({}, {"first_orbit": _estimate().orbit.state}):
        yield navigation_pb2.NavigationSettings(orbit={"ranging": ranging}), [ranged]


def _disturbances() -> Iterator[Flight]:
    later = navigation_pb2.NavigationStep(epoch_tai_ns=7 * SECOND)
    later.measurements.star_tracker.add(epoch_tai_ns=7 * SECOND, attitude={"w": 1})
    yield (
        navigation_pb2.NavigationSettings(vehicle=_VEHICLE, drag_free={}),
        [_fixes_and_stars(), later],
    )


def _orbit_settings(**law: Any) -> orbit_control_pb2.OrbitControlSettings:
    return orbit_control_pb2.OrbitControlSettings(
        vehicle=_VEHICLE, limits=_LIMITS, reference={"state": _estimate().orbit.state}, **law
    )


def _orbit_law(law: dict[str, Any]) -> Iterator[Flight]:
    for offset_m in (0.0, 2000.0):
        step = orbit_control_pb2.OrbitControlStep(navigation=_estimate(offset_m))
        yield _orbit_settings(**law), [step]


def _real_thrusters() -> Iterator[Flight]:
    step = orbit_control_pb2.OrbitControlStep(
        navigation=_estimate(), limits=_LIMITS | {"body": _BODY_LIMITS}
    )
    yield _orbit_settings(), [step]
    step = orbit_control_pb2.OrbitControlStep(
        navigation=_estimate(500.0),
        limits=_LIMITS | {"on_off_min_on_time_s": 1, "no_burn": _BRIEFLY},
    )
    yield _orbit_settings(), [step]


def _avoidance() -> Iterator[Flight]:
    step = orbit_control_pb2.OrbitControlStep(navigation=_estimate())
    other = step.conjunctions.add(name="other", hard_body_radius_m=10).secondary
    met = propagate(
        ForceModel(2), np.array([0, 60 * SECOND]), state_from_elements(np.array(_STATE))
    )
    write_state(other.state, 60 * SECOND, met[-1] * [1.00001, 1.00001, 1.00001, -1, -1, -1])
    other.covariance_rtn.extend([100, 0, 100, 0, 0, 100])
    yield _orbit_settings(), [step]


def _thrust_step(estimate: navigation_pb2.NavigationState) -> Any:
    force = {"start_tai_ns": 0, "end_tai_ns": SECOND, "force_rtn_n": _NEWTON}
    return thrust_planning_pb2.ThrustPlanningStep(navigation=estimate, force=[force])


def _turning() -> list[Any]:
    steps = [_thrust_step(_with_attitude(epoch_ns)) for epoch_ns in (0, 1)]
    for step in steps:
        step.navigation.ClearField("disturbance")
        step.attitude_period_s = 1
    return steps


def _allocation() -> Iterator[Flight]:
    settings = thrust_planning_pb2.ThrustPlanningSettings(
        vehicle=_VEHICLE, no_burn={"in_eclipse": True}
    )
    steps = [_thrust_step(_estimate())]
    yield settings, steps
    yield settings, _turning()
    yield thrust_planning_pb2.ThrustPlanningSettings(vehicle=_VEHICLE, continuous={}), steps


def _thruster_faults() -> Iterator[Flight]:
    watched = [_thrust_step(_estimate()) for _ in range(2)]
    for step, epoch_ns in zip(watched, (0, 200 * SECOND), strict=True):
        orbit = step.navigation.orbit
        step.navigation.epoch_tai_ns = orbit.state.epoch_tai_ns = epoch_ns
        step.navigation.ClearField("disturbance")
        orbit.gravity_degree, orbit.covariance_gcrf[:] = 2, np.eye(6)[np.tril_indices(6)].tolist()
    yield thrust_planning_pb2.ThrustPlanningSettings(vehicle=_VEHICLE), watched


def _transfer() -> Iterator[Flight]:
    mission = {"phases": [{"transfer": {"a_m": 7e6, "i_rad": _STATE[3]}}], "command_span_s": 60}
    yield thrust_planning_pb2.ThrustPlanningSettings(vehicle=_VEHICLE, mission=mission), _turning()


def _reaching_a_slot() -> Iterator[Flight]:
    slot = thrust_planning_pb2.ThrustPlanningSettings(
        vehicle=_VEHICLE, mission={"phases": [{"reach_slot": {}}]}
    )
    write_state(
        slot.mission.reference.state, 0, state_from_elements(np.add(_STATE, [300, 0, 0, 0, 0, 0]))
    )
    yield slot, [_thrust_step(_estimate())]


def _pointing_steps() -> list[Any]:
    steps = [
        attitude_tracking_pb2.AttitudeTrackingStep(
            navigation=_with_attitude(epoch_ns),
            wheel_momentum_n_m_s=[0, 0, 0],
            magnetic_field_body_t={"x": 1e-5},
        )
        for epoch_ns in (0, SECOND // 5, 2 * SECOND // 5)
    ]
    steps[0].burn_pointing.add(direction_rtn=_NEWTON, axis_body={"x": 1}, yaw_then_pitch=True)
    return steps


def _attitude_law(law: str) -> Iterator[Flight]:
    chosen: dict[str, Any] = {
        law: {} if law in ATTITUDE_LAWS else {"max_torque_n_m": dict.fromkeys("xyz", 1)}
    }
    settings = attitude_tracking_pb2.AttitudeTrackingSettings(
        vehicle=_VEHICLE, goals=[{"target": _TARGET}], **chosen
    )
    yield settings, _pointing_steps()


def _imaging() -> Iterator[Flight]:
    imaging: dict[str, Any] = {"targets": [_TARGET], "min_sun_elevation_rad": -1.5}
    imaging["keep_out"] = {"axis_body": {"z": -1}, "angle_rad": 0.4}
    settings = attitude_tracking_pb2.AttitudeTrackingSettings(
        vehicle=_VEHICLE, goals=[{"target": _TARGET}], imaging=imaging
    )
    yield settings, _pointing_steps()


def _safe_mode() -> Iterator[Flight]:
    mode = {"frequency_hz": 1, "axis_body": {"x": 1}, "inertia_fraction": 0.3}
    real = _VEHICLE | {"command_delay_s": 0.2, "flexible_modes": [mode]}
    blind = [
        attitude_tracking_pb2.AttitudeTrackingStep(
            navigation={"epoch_tai_ns": k * 100 * SECOND, "orbit": {"status": 1}, "coarse": coarse},
            wheel_momentum_n_m_s=[k / 100, 0, 0],
            magnetic_field_body_t={"x": 1e-5},
        )
        for k, coarse in enumerate([None, *[{"rate_body_rad_s": {}, "sun_body": {"x": 1}}] * 2], 1)
    ]
    settings = attitude_tracking_pb2.AttitudeTrackingSettings(vehicle=real, safe_mode={})
    yield settings, _pointing_steps() + blind


# Several processes compile these at once. Those that share kernels are next to one another.
_FLIGHTS: dict[str, list[Flights]] = {
    "attitude": [
        *(partial(_attitude_law, law) for law in ["drag_free", *ATTITUDE_LAWS]),
        _safe_mode,
        _imaging,
    ],
    "thrust": [_allocation, _transfer, _reaching_a_slot, _thruster_faults],
    "orbit": [*(partial(_orbit_law, law) for law in _ORBIT_LAWS), _real_thrusters, _avoidance],
    "navigation": [_disturbances, _filters, _ranging],
}


def _fly(name: str, flights: Flights) -> None:
    for settings, steps in flights():
        service = SERVICES[name](settings)
        state = service.start()
        for step in steps:
            state, _ = service.step(state, CODECS[name].read_step(step))


def warm_up_jobs(names: Collection[str]) -> list[Job]:
    return [
        partial(_fly, name, some) for name in _FLIGHTS if name in names for some in _FLIGHTS[name]
    ]


def nominal_jobs(names: Collection[str]) -> list[Job]:
    return [partial(step_none, services) for services in KINDS if {"loop", *services} <= set(names)]


def warm_up(names: Collection[str], progress: Progress = lambda *_: None) -> None:
    """The nominal steps are only loaded, if they are cached; see nominal_kernels.py."""
    run_compiling(warm_up_jobs(names), progress)
    for job in nominal_jobs(names):
        runs_from_cache(job)
