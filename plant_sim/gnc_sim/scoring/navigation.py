"""How good the orbit estimate is, and whether the filter knows it."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    Metric,
    average,
    count,
    peak,
    root_mean_square,
    settling_time,
    share_outside_3_sigma,
)
from gnc_sim.scoring.scorer import (
    RTN,
    Batch,
    Columns,
    Metrics,
    Scorer,
    begun,
    by_axis,
)
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.frames import rtn_from_inertial
from gncd.codec.estimates import covariance_of, status_label
from gncd.codec.values import state_values

THRUST_PARTS = "percent", "y_arcmin", "z_arcmin"
_POSITION, _VELOCITY = (
    "error of the estimated position (m)",
    "error of the estimated velocity (m/s)",
)
_OVERCONFIDENT_PERCENT = 10.0  # outside 3 sigma, where a Gaussian error has 0.3


class NavigationScorer(Scorer):
    """Every estimate is scored, trusted or not. A row with none is left empty."""

    def __init__(self, scenario: Scenario) -> None:
        self._setup, self._filter = scenario.setup, scenario.settings.navigation.orbit

    def columns(self, batch: Batch) -> Columns:
        estimates = [commands.navigation.orbit for commands in batch.commands]
        given = np.array([estimate.HasField("state") for estimate in estimates])
        errors, covariances = (
            np.full((len(given), 6), np.nan),
            np.tile(np.eye(6), (len(given), 1, 1)),
        )
        for k in np.flatnonzero(given):
            errors[k] = state_values(estimates[k].state) - batch.states[k]
            covariances[k] = covariance_of(estimates[k])
        axes = np.array([rtn_from_inertial(state) for state in batch.states])
        sigmas = np.sqrt(np.einsum("kij,kjl,kil->ki", axes, covariances[:, :3, :3], axes))
        sigmas[~given] = np.nan
        weighted = np.linalg.solve(covariances, errors[:, :, None])[:, :, 0]
        view = {
            "satellites_in_view": batch.of("satellites_in_view"),
            "height_m": np.linalg.norm(batch.states[:, :3], axis=1) - EARTH_RADIUS,
        }
        return (view if self._setup.ranging else {}) | {
            "navigation_status": [status_label(estimate.status) for estimate in estimates],
            "position_error_m": np.linalg.norm(errors[:, :3], axis=1),
            "velocity_error_m_s": np.linalg.norm(errors[:, 3:], axis=1),
            **by_axis("position_error_{}_m", RTN, np.einsum("kij,kj->ki", axes, errors[:, :3])),
            **by_axis("position_sigma_{}_m", RTN, sigmas),
            "nees": np.einsum("ki,ki->k", errors, weighted) / 6,
            "nis": np.array(
                [
                    e.report.innovation_squared / (e.report.degrees_of_freedom or np.nan)
                    for e in estimates
                ]
            ),
            "outliers": np.array([len(estimate.report.outliers_tai_ns) for estimate in estimates]),
        }

    def metrics(self, flight: Columns) -> Metrics:
        steady = flight["t_s"] >= self._setup.scoring.steady_after_s
        view = (
            {
                "mean_satellites_in_view": average(
                    flight, "satellites in view", flight["satellites_in_view"]
                )
            }
            if self._setup.ranging
            else {}
        )
        position, velocity, nees = (
            flight[n] for n in ("position_error_m", "velocity_error_m_s", "nees")
        )
        nis, lost = flight["nis"], flight["navigation_status"] == "lost"
        return view | {
            "steady_position_error_m": root_mean_square(flight, _POSITION, position, steady),
            "steady_velocity_error_m_s": root_mean_square(flight, _VELOCITY, velocity, steady),
            "position_error_rms_m": root_mean_square(flight, _POSITION, position, begun(position)),
            "velocity_error_rms_m_s": root_mean_square(
                flight, _VELOCITY, velocity, begun(velocity)
            ),
            "outside_3_sigma_percent": _outside_3_sigma(flight),
            "mean_nees": average(flight, "NEES", nees, begun(nees)),
            "mean_nis": average(flight, "NIS", nis, ~np.isnan(nis)),
            "outliers": count(flight, "outliers", flight["outliers"]),
            "navigation_lost_steps": count(flight, "steps with the orbit lost", lost),
        }

    def notes(self, flight: Columns) -> list[str]:
        outside = _outside_3_sigma(flight)
        if not outside > _OVERCONFIDENT_PERCENT:
            return []
        note = f"The orbit filter was too sure: {outside:.0f} % of its errors were beyond 3 sigma."
        forces, degree = self._filter.forces, self._setup.environment.gravity_degree
        if forces.HasField("gravity_degree") and forces.gravity_degree < degree:
            note += (
                f" Its field ends at degree {forces.gravity_degree}, and the plant's at {degree};"
                " navigation.orbit.acceleration_noise_m2_s3 should allow for the rest."
            )
        return [note]


def _outside_3_sigma(flight: Columns) -> Metric:
    errors, sigmas = ([flight[f"position_{n}_{a}_m"] for a in RTN] for n in ("error", "sigma"))
    return share_outside_3_sigma(flight, errors, sigmas)


class ThrustKnowledgeScorer(Scorer):
    """The estimate of the thrust's size and direction, against the plant's."""

    def __init__(self, scenario: Scenario) -> None:
        errors = scenario.setup.plant
        tangents = np.tan(np.radians(errors.thrust_angles_deg))
        along = errors.thrust_scale / errors.mass_scale / np.sqrt(1 + tangents @ tangents)
        self._truth = np.array([along, *tangents])

    def columns(self, batch: Batch) -> Columns:
        estimates = [commands.navigation.orbit for commands in batch.commands]
        rows = np.array(
            [
                [e.thrust_scale, *e.thrust_angles_rad, *e.thrust_sigmas]
                if e.thrust_sigmas
                else [np.nan] * 6
                for e in estimates
            ]
        )
        units = np.array([100, *[60 * 180 / np.pi] * 2])
        return {
            **by_axis("thrust_error_{}", THRUST_PARTS, (rows[:, :3] - self._truth) * units),
            **by_axis("thrust_sigma_{}", THRUST_PARTS, rows[:, 3:] * units),
        }

    def metrics(self, flight: Columns) -> Metrics:
        size, *angles = (np.abs(flight[f"thrust_error_{part}"]) for part in THRUST_PARTS)
        sigma, *angle_sigmas = (flight[f"thrust_sigma_{part}"] for part in THRUST_PARTS)
        in_sigmas = (np.array([size, *angles]) / [sigma, *angle_sigmas]).max(axis=0)
        last = flight["t_s"] == flight["t_s"][-1]
        return {
            "thrust_size_sigma_known_s": settling_time(
                flight, "sigma of the thrust's size (%)", sigma, 1
            ),
            "thrust_direction_sigma_known_s": settling_time(
                flight, "sigma of the thrust's direction (arcmin)", np.maximum(*angle_sigmas), 3
            ),
            "final_thrust_error_sigmas": peak(flight, "thrust error (sigmas)", in_sigmas, last),
            "thrust_size_known_s": settling_time(flight, "error of the thrust's size (%)", size, 1),
            "thrust_direction_known_s": settling_time(
                flight, "error of the thrust's direction (arcmin)", np.maximum(*angles), 3
            ),
        }
