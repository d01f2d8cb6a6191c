"""Short flights of drawn vehicles, sensors and faults: none may be wrong for long in silence."""

import numpy as np
import pytest

from gnc_sim.scoring.scorer import runs_of
from helpers import flight, missed, record

pytestmark = pytest.mark.verify

FLIGHTS_OF_EACH = 24


def drawn_sensors(rng, step_s):
    return [
        f"gnss={{period_s={rng.choice([1, 10, 30])}, latency_s={rng.choice([0, 0.5, 5])}, "
        f"position_sigma_m={10 ** rng.uniform(-1, 1.2)}, "
        f"velocity_sigma_m_s={10 ** rng.uniform(-2.5, -0.7)}}}",
        f"star_tracker={{period_s={step_s}, across_sigma_arcsec={10 ** rng.uniform(0, 1.3)}}}",
        f"gyro={{period_s={step_s}, random_walk_deg_sqrt_h={10 ** rng.uniform(-3, -0.8)}}}",
    ]


def drawn_fault(rng, duration_s, kinds):
    kind, sizes = list(kinds.items())[rng.integers(len(kinds))]
    start_s = rng.uniform(0.05, 0.4) * duration_s
    end_s = start_s + rng.choice([0.1, 1]) * duration_s
    size, chance = 10 ** rng.uniform(*sizes), rng.choice([0.05, 1.0], p=[0.3, 0.7])
    name = ', name="y"' * (kind == "wheel_failure")
    return (
        f'faults=[{{kind="{kind}", size={size}, start_s={start_s}, end_s={end_s}, '
        f"probability={chance}{name}}}]"
    )


GNSS_FAULTS = {"gnss_outage": (0, 0), "gnss_bias": (1, 3.5), "gnss_outliers": (1, 4)}
ATTITUDE_FAULTS = GNSS_FAULTS | {
    "star_tracker_outage": (0, 0),
    "star_tracker_bias": (-4, -1.5),
    "star_tracker_outliers": (-3, -1),
    "gyro_outage": (0, 0),
    "gyro_bias": (-5, -2),
    "gyro_outliers": (-3, -1),
    "steps_late": (-0.5, 1),
}


def pointing(rng):
    """Beyond half a degree for three minutes."""
    scale, torque = 10 ** rng.uniform(-0.7, 0.7), 10 ** rng.uniform(-4, -1.3)
    changes = [
        "duration_s=900",
        "step_s=0.5",
        f"vehicle.inertia_kg_m2={{xx={40 * scale}, yy={45 * scale}, zz={30 * scale}}}",
        f"plant.inertia_scale={rng.uniform(0.7, 1.4, 3).tolist()}",
        f"plant.steady_torque_n_m={(torque * rng.normal(size=3)).tolist()}",
        f"plant.initial_rotation_deg={rng.normal(0, 30, 3).tolist()}",
        f"attitude_tracking={{{rng.choice(['sqp', 'cgmres'])}={{}}}}",
        *drawn_sensors(rng, 0.5),
        drawn_fault(rng, 900, ATTITUDE_FAULTS | {"wheel_failure": (0, 0)}),
    ]

    def wrong(telemetry):
        """The first slew is not wrong while it goes on closing."""
        errors = telemetry["pointing_error_deg"]
        return (errors > 0.5) & (errors >= np.minimum.accumulate(errors) * 1.001), 180

    return "uosat-12-sensors", changes, wrong


def keeping(rng):
    """A fifth beyond the tube for three orbits."""
    radius_m = 10 ** rng.uniform(1.3, 2.5)
    changes = [
        "duration_s=60000",
        f"orbit.a_m={rng.uniform(6.72e6, 7.0e6)}",
        f"vehicle.mass_kg={10 ** rng.uniform(2, 3.3)}",
        f"orbit_control.min_fuel.tube.radius_m={radius_m}",
        f"plant.thrust_scale={rng.choice([0, 0.3, 0.97, 1.05, 2.5])}",
        f"environment.f107={rng.uniform(70, 300)}",
        drawn_sensors(rng, 1)[0].replace("period_s=1,", "period_s=10,"),
        drawn_fault(rng, 60000, GNSS_FAULTS | {"stray_burn": (-7, -3.5)}),
    ]
    return (
        "terrasar-x-tube-250",
        changes,
        lambda telemetry: (telemetry["ground_track_error_m"] > 1.2 * radius_m, 17000),
    )


def imaging(rng):
    """Exposing beyond the camera's limit for ten seconds."""
    changes = ["duration_s=1000", *drawn_sensors(rng, 1), drawn_fault(rng, 1000, ATTITUDE_FAULTS)]
    return (
        "imaging-day",
        changes,
        lambda t: ((t["exposing"] > 0) & (t["pointing_error_deg"] > 0.0045), 10),
    )


def was_said(summary, telemetry, rows):
    """By a standing requirement, or by the replies of that time. The scenario's own do not count,
    as a user need not have written any.
    """
    if any(requirement.reason for requirement in missed(summary)):
        return True
    good = {"optimal", "tracking", "coasting", ""}
    statuses = [column[rows] for name, column in telemetry.items() if name.endswith("_status")]
    return any(set(column) - good for column in statuses)


@pytest.mark.parametrize("draw", [pointing, keeping, imaging])
def test_no_flight_is_wrong_for_long_in_silence(tmp_path, draw):
    wrong_flights, silent = 0, []
    for seed in range(FLIGHTS_OF_EACH):
        name, changes, wrong = draw(np.random.default_rng([seed, len(draw.__name__)]))
        summary, telemetry = flight(tmp_path, name, *changes, seed=seed, record=False)
        outside, long_s = wrong(telemetry)
        times_s = telemetry["t_s"]
        long = [slice(a, b) for a, b in runs_of(outside).T if times_s[b - 1] - times_s[a] >= long_s]
        wrong_flights += bool(long)
        if not all(was_said(summary, telemetry, rows) for rows in long):
            silent.append((seed, changes))
    record(f"sweep-{draw.__name__}", wrong_flights=wrong_flights, silent_flights=len(silent))
    assert not silent
