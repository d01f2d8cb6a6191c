"""How good the orbit estimate is, and whether the filter knows it."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.scorer import RTN, Batch, Columns, Metrics, by_axis, mean, rms, settled_from
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.frames import rtn_from_inertial
from gncd.codec.estimates import covariance_of, status_label
from gncd.codec.values import state_values
from gncd.model.estimates import TRUSTED

THRUST_PARTS = "percent", "y_arcmin", "z_arcmin"


class NavigationScorer:
    """Only estimates that Navigation vouches for are scored; the other rows are left empty."""

    def __init__(self, scenario: Scenario) -> None:
        self._setup = scenario.setup

    def columns(self, batch: Batch) -> Columns:
        estimates = [commands.navigation.orbit for commands in batch.commands]
        usable = np.array([estimate.status in TRUSTED for estimate in estimates])
        errors, covariances = (
            np.full((len(usable), 6), np.nan),
            np.tile(np.eye(6), (len(usable), 1, 1)),
        )
        for k in np.flatnonzero(usable):
            errors[k] = state_values(estimates[k].state) - batch.states[k]
            covariances[k] = covariance_of(estimates[k])
        axes = np.array([rtn_from_inertial(state) for state in batch.states])
        sigmas = np.sqrt(np.einsum("kij,kjl,kil->ki", axes, covariances[:, :3, :3], axes))
        sigmas[~usable] = np.nan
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
        ratios = np.concatenate(
            [flight[f"position_error_{a}_m"] / flight[f"position_sigma_{a}_m"] for a in RTN]
        )
        steady = flight["t_s"] >= self._setup.scoring.steady_after_s
        view = (
            {"mean_satellites_in_view": mean(flight["satellites_in_view"])}
            if self._setup.ranging
            else {}
        )
        return view | {
            "steady_position_error_m": rms(flight["position_error_m"][steady]),
            "steady_velocity_error_m_s": rms(flight["velocity_error_m_s"][steady]),
            "position_error_rms_m": rms(flight["position_error_m"]),
            "velocity_error_rms_m_s": rms(flight["velocity_error_m_s"]),
            "outside_3_sigma_percent": 100 * mean(np.abs(ratios[~np.isnan(ratios)]) > 3.0),
            "mean_nees": mean(flight["nees"]),
            "mean_nis": mean(flight["nis"]),
            "outliers": flight["outliers"].sum(),
            "navigation_lost_steps": (flight["navigation_status"] == "lost").sum(),
        }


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
        return {
            "thrust_size_known_s": settled_from(flight["t_s"], size < 1),
            "thrust_direction_known_s": settled_from(flight["t_s"], np.maximum(*angles) < 3),
        }
