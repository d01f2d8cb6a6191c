"""How closely the vehicle follows its reference."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    count,
    peak,
    settling_time,
)
from gnc_sim.scoring.orbit import elements_of_date
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer
from gncd.astro.elements import element_difference, elements_from_state, mean_motion
from gncd.astro.frames import Frame, rotation_from_gcrf
from gncd.astro.ground_track import cross_track_error, ground_track_error
from gncd.astro.reference import Reference
from gncd.codec.quality import STATUS_LABELS

_ERROR, _ACROSS = "ground-track error (m)", "cross-track error (m)"


class TrackingScorer(Scorer):
    def __init__(self, scenario: Scenario, reference: Reference) -> None:
        self._reference = reference
        self._scoring = scenario.setup.scoring
        self._period_s = 2 * np.pi / mean_motion(elements_from_state(reference.state)[0])
        self._mode, self._status = "", ""

    def columns(self, batch: Batch) -> Columns:
        references, modes, statuses = [], [], []
        for epoch_ns, commands in zip(batch.epochs_ns.tolist(), batch.commands, strict=True):
            self._reference = self._reference.advanced(epoch_ns)
            references.append(self._reference.at(epoch_ns))
            if commands.HasField("orbit"):
                self._mode, self._status = (
                    commands.orbit.mode,
                    STATUS_LABELS[commands.orbit.quality.status],
                )
            modes.append(self._mode)
            statuses.append(self._status)
        targets = np.array(references)
        errors = element_difference(
            *(elements_of_date(batch.epochs_ns, rows) for rows in (batch.states, targets))
        )
        errors[:, 3:] = np.degrees(errors[:, 3:])
        pole = rotation_from_gcrf(int(batch.epochs_ns[len(targets) // 2]), Frame.TOD)[2]
        names = "a_error_m", "ex_error", "ey_error", "i_error_deg", "raan_error_deg", "u_error_deg"
        return {
            "ground_track_error_m": ground_track_error(batch.states, targets),
            "cross_track_error_m": cross_track_error(batch.states, targets, pole),
            "reference_distance_m": np.linalg.norm((batch.states - targets)[:, :3], axis=1),
            **dict(zip(names, errors.T, strict=True)),
            "orbit_mode": modes,
            "orbit_status": statuses,
        }

    def metrics(self, flight: Columns) -> Metrics:
        t, error = flight["t_s"], flight["ground_track_error_m"]
        steady_from_s = t[-1] - self._scoring.steady_orbits * self._period_s
        return {
            "convergence_time_s": settling_time(
                flight, _ERROR, error, self._scoring.converged_below_m
            ),
            "steady_ground_track_error_m": peak(
                flight, _ERROR, error, (t >= steady_from_s) & (steady_from_s >= 0)
            ),
            "max_ground_track_error_m": peak(flight, _ERROR, error),
            "max_cross_track_error_m": peak(flight, _ACROSS, flight["cross_track_error_m"]),
            **_keeping_metrics(flight),
            "orbit_failed_steps": count(
                flight, "failed solves", flight["orbit_status"] == "failed"
            ),
        }


def _keeping_metrics(flight: Columns) -> Metrics:
    """From the first step of keeping until the law stands by, whatever it does meanwhile."""
    modes, rows = flight["orbit_mode"], np.arange(1, len(flight["t_s"]) + 1)
    began, ended = (np.maximum.accumulate(rows * (modes == m)) for m in ("keeping", "standby"))
    kept = began > ended
    steps = kept[1:] & kept[:-1]
    kept_s = np.diff(flight["t_s"]) @ steps
    spent_m_s = np.append(0, np.cumsum(np.diff(flight.get("delta_v_m_s", 0 * rows)) * steps))
    return {
        "keeping_ground_track_error_m": peak(flight, _ERROR, flight["ground_track_error_m"], kept),
        "keeping_cross_track_error_m": peak(flight, _ACROSS, flight["cross_track_error_m"], kept),
        "keeping_mm_s_per_day": peak(
            flight,
            "delta-v of keeping so far, over all its days (mm/s)",
            8.64e7 * spent_m_s / (kept_s or 1),
            kept & (kept_s > 0),
        ),
    }
