"""How good the orbit estimate is, and whether the filter knows it."""

import numpy as np

from gnc_sim.scoring.gauges import RTN, Batch, Columns, Metrics, by_axis, mean, rms
from gncd.astro.frames import rtn_from_inertial
from gncd.wire.estimates import USABLE, covariance_of, status_label
from gncd.wire.values import state_values


class NavigationGauge:
    """Only estimates that Navigation vouches for are scored; the other rows are left empty."""

    def columns(self, batch: Batch) -> Columns:
        estimates = [commands.navigation.orbit for commands in batch.commands]
        usable = np.array([estimate.status in USABLE for estimate in estimates])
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
        return {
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
        return {
            "position_error_rms_m": rms(flight["position_error_m"]),
            "velocity_error_rms_m_s": rms(flight["velocity_error_m_s"]),
            "outside_3_sigma_percent": 100 * mean(np.abs(ratios[~np.isnan(ratios)]) > 3.0),
            "mean_nees": mean(flight["nees"]),
            "mean_nis": mean(flight["nis"]),
            "outliers": flight["outliers"].sum(),
            "navigation_lost_steps": (flight["navigation_status"] == "lost").sum(),
        }
