"""How soon a tumble is stopped, and how well the Sun is then held."""

import math

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    duration,
    peak,
    settling_time,
)
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer, runs_of
from gnc_sim.truth.attitude_sensors import sky_in_body
from gnc_sim.truth.plant import Truth
from gnc_sim.truth.rotation import WHEELS
from gncd.astro.rotations import angle_between
from gncd.codec.pointing import read_sun_axis
from gncd.errors import within
from gncd.model.commands import AttitudeMode

_AT_REST_DEG_S = 0.5
_TURN_TO_SUN_S = 600.0


class SafeModeScorer(Scorer):
    def __init__(self, scenario: Scenario) -> None:
        with within("attitude_tracking"):
            self._sun_axis = read_sun_axis(scenario.settings.attitude_tracking)

    def columns(self, batch: Batch) -> Columns:
        modes = [AttitudeMode(commands.attitude.mode) for commands in batch.commands]
        return {
            "attitude_mode": [mode.name.lower() for mode in modes],
            "body_rate_deg_s": np.degrees(np.linalg.norm(batch.of("motion")[:, 4:WHEELS], axis=1)),
            "sun_angle_deg": [
                self._sun_angle_deg(truth) if mode.is_safe_mode else np.nan
                for truth, mode in zip(batch.truths, modes, strict=True)
            ],
        }

    def metrics(self, flight: Columns) -> Metrics:
        """The Sun is scored in daylight, from ten minutes after each turn to it begins."""
        t, modes = flight["t_s"], flight["attitude_mode"]
        rates = np.where(modes != "pointing", flight["body_rate_deg_s"], 0.0)
        sun_deg = flight["sun_angle_deg"]
        held = np.zeros(len(t), dtype=bool)
        for first, last in runs_of(modes == "sun_pointing").T:
            held[first:last] = t[first:last] >= t[first] + _TURN_TO_SUN_S
        return {
            "detumbling_time_s": settling_time(
                flight, "rate in safe modes (deg/s)", rates, _AT_REST_DEG_S
            ),
            "sun_pointing_error_deg": peak(
                flight, "angle from the Sun (deg)", sun_deg, held & ~np.isnan(sun_deg)
            ),
            "safe_mode_s": duration(flight, "time in safe modes", (modes != "pointing")[:-1]),
        }

    def _sun_angle_deg(self, truth: Truth) -> float:
        sun, _, _, lit = sky_in_body(
            truth.epoch_ns, [*truth.state.tolist(), *truth.motion.tolist()]
        )
        return math.degrees(angle_between(self._sun_axis, sun)) if lit else np.nan
