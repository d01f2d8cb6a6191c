"""How well a drag-free flight meets its mask and keeps its limits."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    Metric,
    count,
    dated,
    peak,
    root_mean_square,
)
from gnc_sim.scoring.scorer import RTN, Batch, Columns, Metrics, Scorer, by_axis, largest
from gnc_sim.scoring.spectra import BANDS, MASK, SEGMENT, WORST_OF, binned_density
from gnc_sim.truth.drag_free.dynamics import RESIDUAL, UNCONTROLLED
from gncd.arrays import Array, BoolArray, IntArray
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


def _run_lengths(flags: BoolArray) -> IntArray:
    """For how many rows it has held, at each."""
    rows = np.arange(1, len(flags) + 1)
    lengths: IntArray = rows - np.maximum.accumulate(rows * ~flags)
    return lengths


class DragFreeScorer(Scorer):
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
        angles = np.abs([flight[f"{angle}_rad"] for angle in ("roll", "pitch", "yaw")]).max(axis=0)
        changes_n = np.diff(flight["thrust_along_n"], prepend=0)
        use = np.array([flight[f"limit_use_{axis}"] for axis in (*RTN, *"xyz")])
        infeasible = (flight["orbit_status"] == "infeasible") | (
            flight["pointing_status"] == "infeasible"
        )
        at_limit = np.asarray((use > _AT_LIMIT).any(axis=0))
        return {
            **{
                name: self._worst(cells, [f"mask_{row}_{band}" for row in rows for band in BANDS])
                for name, rows in WORST_OF.items()
            },
            "thrust_change_rms_n": root_mean_square(
                flight, "change of thrust in a step (N)", changes_n, np.append(False, steady[:-1])
            ),
            "infeasible_steps": count(flight, "infeasible steps", infeasible),
            "largest_limit_use": peak(flight, "command over its limit", use.max(axis=0).round(9)),
            "at_limit_percent": count(
                flight, "steps at a limit (% of all)", 100 * at_limit / at_limit.size
            ),
            **self._recovery(flight, use),
            "max_angle_rad": peak(flight, "angle from the orbit frame (rad)", angles),
            **{cell: self._worst(cells, [cell]) for cell in cells},
        }

    def _worst(self, cells: dict[str, float], names: list[str]) -> Metric:
        """A spectrum has no moment of its own, so it is dated where its record begins."""
        names = [name for name in names if name in cells]
        name = names[np.argmax([cells[name] for name in names])]
        remark = f"the spectrum is worst in {name}"
        if np.isnan(cells[name]):
            remark = f"a spectrum needs {SEGMENT} steps after scoring.steady_after_s"
        return dated(cells[name], self._setup.scoring.steady_after_s, remark)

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
        lasted_s = step_s * np.max([_run_lengths(flags) for flags in free], axis=0)
        return {
            "longest_recovery_s": peak(flight, "time that a residual has been large (s)", lasted_s)
        }
