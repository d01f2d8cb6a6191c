"""Plants that are kinder than any vehicle: what they cannot hold, and their notes."""

from gnc_sim.scenario.schema import Setup
from gncd.errors import BadInput
from gncd.v1.flight_loop_pb2 import FlightLoopSettings

_ERROR_MODEL = (
    "The plant was idealised: the attitude followed the control model of Elbeltagy et al. (2018), "
    "eq. 43, with no gravity gradient or gyroscopic torque, and took up the goal's angular "
    "acceleration with no torque. No real vehicle does."
)
_LINEAR = (
    "The plant was idealised: it was the linear model of Prieto and Ahmad. It handed over its "
    "exact state, and commands acted at once. No real vehicle offers that."
)
_EXACT_STATE = "The sensors had no error, so the services were given the exact state."


def check_error_model(setup: Setup, settings: FlightLoopSettings, changes: bool) -> None:
    """Eq. 43 is a rigid body that follows listed goals, under its wheels' torque alone."""
    plant, vehicle, tracking = setup.plant, settings.vehicle, settings.attitude_tracking
    if plant.attitude_dynamics != "error_model":
        return
    key = "plant.attitude_dynamics"
    if not settings.HasField("attitude_tracking"):
        raise BadInput(key, "error_model needs attitude_tracking, whose goals it is written about")
    beyond = {
        "drag_free": setup.drag_free,
        "changes": changes,
        "plant.steady_torque_n_m": any(plant.steady_torque_n_m),
        "plant.swinging_torque_n_m": any(plant.swinging_torque_n_m),
        "plant.flexible_modes": plant.flexible_modes,
        "plant.slosh": plant.slosh,
        "vehicle.flexible_modes": vehicle.flexible_modes,
        "vehicle.thrusters": vehicle.thrusters,
        "vehicle.max_dipole_a_m2": vehicle.HasField("max_dipole_a_m2"),
        "attitude_tracking.imaging.targets": tracking.imaging.targets,
        "attitude_tracking.safe_mode": tracking.HasField("safe_mode"),
    }
    if given := [name for name, value in beyond.items() if value]:
        raise BadInput(key, f"error_model has no term for {', '.join(given)}")


def ideal_plant_notes(setup: Setup) -> list[str]:
    if setup.drag_free and setup.drag_free.linear:
        return [_LINEAR]
    gnss, star, gyro = setup.gnss, setup.star_tracker, setup.gyro
    sensor_errors = (
        setup.ranging,
        setup.tracking,
        gnss.position_sigma_m,
        gnss.velocity_sigma_m_s != 0,
        star.across_sigma_arcsec,
        star.about_sigma_arcsec,
        *star.misalignment_arcsec,
        gyro.random_walk_deg_sqrt_h,
        gyro.bias_sigma_deg_h,
        gyro.bias_hourly_walk_deg_h,
        *gyro.scale_error_ppm,
        setup.plant.tachometer_sigma_n_m_s,
        any(fault.kind.startswith(("gnss", "star_tracker", "gyro")) for fault in setup.faults),
    )
    idealised = setup.plant.attitude_dynamics == "error_model"
    return [_ERROR_MODEL] * idealised + [_EXACT_STATE] * (not any(sensor_errors))
