"""Turns a scenario's densities and bandwidths into the constants of one step."""

import numpy as np
from scipy.linalg import expm

from gnc_sim.scenario.load import Scenario
from gnc_sim.scenario.schema import DragFree
from gnc_sim.truth.drag_free.dynamics import Model
from gnc_sim.truth.structure import true_inertia
from gncd.arrays import Array
from gncd.codec.vehicle import read_body
from gncd.model.vehicle import with_inverse

_DAMPING = 0.7


def shaped_noise(numerators: Array, corners_hz: Array, period_s: float) -> tuple[Array, Array]:
    """The decay and the draw of noises whose density is numerator / hypot(f, corner)."""
    return np.exp(-2 * np.pi * corners_hz * period_s), np.pi * numerators * np.sqrt(2 * period_s)


def _lags(plant: DragFree, period_s: float) -> Array:
    """Exact over a step, for a steady command and disturbance."""
    thruster, sensor = (
        2 * np.pi * plant.thruster_bandwidth_hz,
        2 * np.pi * plant.sensor_bandwidth_hz,
    )
    # Thruster and its rate, sensor and its rate, command, disturbance, the thruster's mean.
    a = np.zeros((7, 7))
    a[0, 1], a[1, [0, 1, 4]] = thruster, np.array([-1, -2 * _DAMPING, 1]) * thruster
    a[2, 3], a[3, [0, 2, 3, 5]] = sensor, np.array([1, -1, -2 * _DAMPING, 1]) * sensor
    a[6, 0] = 1 / period_s
    return np.ascontiguousarray(expm(a * period_s)[[0, 1, 2, 3, 6], :6])


def build_model(scenario: Scenario, plant: DragFree) -> Model:
    period_s, errors = scenario.setup.step_s, scenario.setup.plant
    numerators = [
        plant.density_ripple,
        plant.cross_wind_ripple,
        0.05 * plant.vertical_wind_density,
        0.1 * plant.ion_noise_n,
    ]
    numerators += [0.005 * plant.sensor_noise] * 6
    decays, coloured = shaped_noise(
        np.array(numerators), np.array([2e-3, 2e-3, 0.05, 1e-3, *[0] * 6]), period_s
    )
    white = [
        plant.ion_noise_n,
        *[plant.lateral_noise_n] * 2,
        *plant.torque_noise_n_m,
        *[plant.sensor_noise] * 6,
    ]
    return Model(
        float(period_s),
        *with_inverse(true_inertia(scenario)),
        read_body(scenario.vehicle).drag_m2 * errors.drag_scale,
        float(errors.thrust_scale),
        (plant.cross_wind_m_s[0], plant.cross_wind_m_s[1]),
        (plant.steady_cross_force_n, plant.steady_yaw_torque_n_m, plant.dipole_a_m2),
        decays,
        np.append(coloured, np.array(white) / np.sqrt(2 * period_s)),
        _lags(plant, period_s),
        np.repeat([0.0, plant.angular_bias_rad_s2], 3),
    )
