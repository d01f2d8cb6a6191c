"""How well a drag-free flight meets its mask and keeps its limits."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.scorer import RTN, Batch, Columns, Metrics, by_axis, largest, rms
from gnc_sim.scoring.spectra import MASK, binned_density
from gnc_sim.truth.drag_free.dynamics import RESIDUAL, UNCONTROLLED
from gncd.arrays import Array, BoolArray
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.rotations import orbit_attitude, relative, rotation_vector, take_quaternion
from gncd.astro.vectors import put, take
from gncd.codec.quality import STATUS_LABELS
from gncd.codec.vehicle import read_thrusters
from gncd.jit.kernel import kernel
from gncd.v1.drag_free_pb2 import SampleHealth

_HEALTH = {code: name.rpartition("_")[2].lower() for name, code in SampleHealth.items()}

# A residual is quiet when its 10 s mean is within three times the RMS of the science band's mask.
_QUIET_S, _QUIET_M_S2 = 10.0, 3 * 0.025e-6 * 0.095**0.5
_AT_LIMIT = 0.995


@kernel
def _angles(states: Array, motions: Array) -> Array:
    angles = np.empty((len(states), 3))
    for k, state in enumerate(states):
        frame = orbit_attitude(take(state, 0), take(state, 3))
        put(angles[k], 0, rotation_vector(relative(take_quaternion(motions[k], 0), frame)))
    return angles


def _longest_run(flags: BoolArray) -> int:
    return int(
        np.diff(np.flatnonzero(np.diff(flags, prepend=False, append=False)))[::2].max(initial=0)
    )


class DragFreeScorer:
    def __init__(self, scenario: Scenario) -> None:
        self._setup, self._thrusters = scenario.setup, read_thrusters(scenario.vehicle)
        force = scenario.settings.orbit_control.drag_free.max_force_n
        torque = scenario.settings.attitude_tracking.drag_free.max_torque_n_m
        self._limits = np.array(
            [
                most or np.inf
                for most in (force.radial, force.along, force.cross, torque.x, torque.y, torque.z)
            ]
        )

    def columns(self, batch: Batch) -> Columns:
        out = batch.of("accelerations")
        residual, uncontrolled = (
            out[:, k : k + 3] @ RTN_FROM_LVLH.T for k in (RESIDUAL, UNCONTROLLED)
        )
        thrusts = np.zeros((len(out), len(self._thrusters.names)))
        for row, commands in zip(thrusts, batch.commands, strict=True):
            for firing in commands.thrust.firings:
                row[self._thrusters.index(firing.thruster, "firings")] = firing.thrust_n
        wrench = thrusts @ self._thrusters.wrenches_body  # as commanded, before the plant clips it
        use = np.abs(np.hstack([wrench[:, :3] @ RTN_FROM_LVLH.T, wrench[:, 3:]])) / self._limits
        return {
            **by_axis("residual_{}_m_s2", RTN, residual),
            **by_axis("residual_{}_rad_s2", "xyz", out[:, RESIDUAL + 3 :]),
            **by_axis(
                "{}_rad", ("roll", "pitch", "yaw"), _angles(batch.states, batch.of("motion"))
            ),
            **by_axis("uncontrolled_{}_m_s2", RTN, uncontrolled),
            **by_axis("uncontrolled_{}_rad_s2", "xyz", out[:, UNCONTROLLED + 3 :]),
            **by_axis("limit_use_{}", (*RTN, *"xyz"), use),
            "orbit_status": [STATUS_LABELS.get(c.orbit.quality.status, "") for c in batch.commands],
            "pointing_status": [
                STATUS_LABELS.get(c.attitude.quality.status, "") for c in batch.commands
            ],
            "accelerometer_status": [
                _HEALTH[c.navigation.disturbance.health] for c in batch.commands
            ],
        }

    def metrics(self, flight: Columns) -> Metrics:
        steady = flight["t_s"] >= self._setup.scoring.steady_after_s
        cells = {
            f"mask_{row}_{band}": largest(density) / limit
            for row, (column, limits) in MASK.items()
            for (band, (_, density)), limit in zip(
                binned_density(flight[column][steady], self._setup.step_s).items(),
                limits,
                strict=False,
            )
        }
        others = [
            ratio
            for cell, ratio in cells.items()
            if cell.split("_")[1] in ("radial", "cross", "angular")
        ]
        use = np.array([flight[f"limit_use_{axis}"] for axis in (*RTN, *"xyz")])
        infeasible = (flight["orbit_status"] == "infeasible") | (
            flight["pointing_status"] == "infeasible"
        )
        return {
            "worst_of_mask": np.max(list(cells.values())),
            "worst_along_track": np.max(
                [ratio for cell, ratio in cells.items() if "along" in cell]
            ),
            "worst_other_acceleration": np.max(others),
            "thrust_change_rms_n": rms(np.diff(flight["thrust_along_n"][steady])),
            "infeasible_steps": infeasible.sum(),
            "largest_limit_use": use.max().round(9),
            "at_limit_percent": 100 * (use > _AT_LIMIT).any(axis=0).mean(),
            **self._recovery(flight, use),
            "max_angle_rad": np.max(
                [largest(flight[f"{angle}_rad"]) for angle in ("roll", "pitch", "yaw")]
            ),
            **cells,
        }

    def _recovery(self, flight: Columns, use: Array) -> Metrics:
        """Wind-up would show as a residual that stays large after its thrust has left the limit."""
        step_s = self._setup.step_s
        window = np.full(max(round(_QUIET_S / step_s), 1), step_s / _QUIET_S)
        loud = [
            np.abs(np.convolve(flight[f"residual_{axis}_m_s2"], window)[: use.shape[1]])
            > _QUIET_M_S2
            for axis in RTN
        ]
        free = [loud[k] & (use[k] < _AT_LIMIT) for k in range(3)]
        return {"longest_recovery_s": step_s * max(map(_longest_run, free))}
