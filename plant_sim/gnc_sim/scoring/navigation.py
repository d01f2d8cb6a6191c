"""How good the orbit estimate is, and whether the filter knows it."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.scorer import (
    RTN,
    Batch,
    Columns,
    Metrics,
    by_axis,
    known,
    largest,
    mean,
    percent_outside_3_sigma,
    rms,
    settled_from,
    since_known,
)
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.frames import rtn_from_inertial
from gncd.codec.estimates import covariance_of, status_label
from gncd.codec.values import state_values

THRUST_PARTS = "percent", "y_arcmin", "z_arcmin"
_OVERCONFIDENT_PERCENT = 10.0  # outside 3 sigma, where a Gaussian error has 0.3


class NavigationScorer:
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
        errors, sigmas = ([flight[f"position_{n}_{a}_m"] for a in RTN] for n in ("error", "sigma"))
        steady = flight["t_s"] >= self._setup.scoring.steady_after_s
        view = (
            {"mean_satellites_in_view": mean(flight["satellites_in_view"])}
            if self._setup.ranging
            else {}
        )
        return view | {
            "steady_position_error_m": rms(flight["position_error_m"][steady]),
            "steady_velocity_error_m_s": rms(flight["velocity_error_m_s"][steady]),
            "position_error_rms_m": rms(since_known(flight["position_error_m"])),
            "velocity_error_rms_m_s": rms(since_known(flight["velocity_error_m_s"])),
            "outside_3_sigma_percent": percent_outside_3_sigma(errors, sigmas),
            "mean_nees": mean(since_known(flight["nees"])),
            "mean_nis": mean(known(flight["nis"])),
            "outliers": flight["outliers"].sum(),
            "navigation_lost_steps": (flight["navigation_status"] == "lost").sum(),
        }

    def notes(self, flight: Columns) -> list[str]:
        outside = self.metrics(flight)["outside_3_sigma_percent"]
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


class ThrustKnowledgeScorer:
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
        last = [
            flight[f"thrust_error_{p}"][-1] / flight[f"thrust_sigma_{p}"][-1] for p in THRUST_PARTS
        ]
        sigma, *angle_sigmas = (flight[f"thrust_sigma_{part}"] for part in THRUST_PARTS)
        return {
            "thrust_size_sigma_known_s": settled_from(flight["t_s"], sigma < 1),
            "thrust_direction_sigma_known_s": settled_from(
                flight["t_s"], np.maximum(*angle_sigmas) < 3
            ),
            "final_thrust_error_sigmas": largest(np.array(last)),
            "thrust_size_known_s": settled_from(flight["t_s"], size < 1),
            "thrust_direction_known_s": settled_from(flight["t_s"], np.maximum(*angles) < 3),
        }
