"""UoSAT-12 on real hardware: each case, and the settling time and RMS that it must meet."""

from typing import NamedTuple

WINGS = "vehicle.flexible_modes=[{}]".format(
    ", ".join(
        f"{{frequency_hz=1, damping_ratio=0.005, axis_body={axis}, inertia_fraction=0.35}}"
        for axis in ([1, 0, 0], [0, 1, 0], [0, 0, 1])
    )
)
FRICTION = "plant.wheel_coulomb_friction_n_m=0.002", "plant.wheel_viscous_friction_n_m=0.005"
ERRORS = "plant.wheel_misalignment_deg=0.3", "plant.tachometer_sigma_n_m_s=0.001"
EVERYTHING = WINGS, "vehicle.command_delay_s=0.2", *FRICTION, *ERRORS
_FRICTION = {"coulomb_n_m": 0.002, "viscous_n_m": 0.005}
_EVERYTHING = _FRICTION | {
    "delay_steps": 1,
    "misalignment_deg": 0.3,
    "tachometer_sigma_n_m_s": 0.001,
}


def tumbling(deg_s):
    rate = [deg_s / 3**0.5] * 3
    return (
        f"plant.initial_rate_deg_s={rate}",
        "star_tracker.max_rate_deg_s=1",
        "attitude_tracking.safe_mode={}",
    )


class Case(NamedTuple):
    settled_s: float
    rms_deg: float
    changes: tuple[str, ...]  # to uosat-12-sensors
    basilisk: dict[str, float]  # the same, for examples/basilisk_bridge.py


CASES = {
    "rigid": Case(60.5, 0.00035, (), {}),
    "delay": Case(100, 0.001, ("vehicle.command_delay_s=1",), {"delay_steps": 5}),
    "friction": Case(80, 0.001, FRICTION, _FRICTION),
    "wings": Case(110, 0.002, EVERYTHING[:2], {"delay_steps": 1, "wing_hz": 1}),
    "everything": Case(110, 0.002, EVERYTHING, _EVERYTHING | {"wing_hz": 1}),
    "soft-wings": Case(
        110,
        0.002,
        (*EVERYTHING, "plant.flexible_frequency_scale=0.8"),
        _EVERYTHING | {"wing_hz": 0.8},
    ),
    "stiff-wings": Case(
        110,
        0.002,
        (*EVERYTHING, "plant.flexible_frequency_scale=1.2"),
        _EVERYTHING | {"wing_hz": 1.2},
    ),
    "gyro-scale": Case(
        80, 0.001, ("gyro.scale_error_ppm=[1000, -1000, 1000]",), {"gyro_scale_error": 0.001}
    ),
    "tumbling-3": Case(100, 0.001, tumbling(3), {"tumble_deg_s": 3}),
    "tumbling-10": Case(130, 0.001, tumbling(10), {"tumble_deg_s": 10}),
}
