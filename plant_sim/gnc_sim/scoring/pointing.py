"""How well the vehicle points, and what its wheels do."""

from collections.abc import Sequence

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.imaging import POINTING_ERROR, RATE_ERROR, listed_targets
from gnc_sim.scoring.metric import (
    Metric,
    count,
    duration,
    peak,
    root_mean_square,
    settling_time,
    share_outside_3_sigma,
)
from gnc_sim.scoring.scorer import (
    Batch,
    Columns,
    Metrics,
    Scorer,
    begun,
    burning,
    by_axis,
)
from gnc_sim.truth.plant import Truth
from gnc_sim.truth.rotation import WHEELS
from gncd.arrays import Array, BoolArray
from gncd.astro.imaging import geolocation_error
from gncd.astro.pointing import WANTED_RATE, preview, tracking_errors, view_of
from gncd.astro.rotations import Quat, inward, relative, rotation_vector, take_quaternion
from gncd.astro.sky import sky_between
from gncd.astro.vectors import Vec, sub, take
from gncd.codec.estimates import status_label
from gncd.codec.pointing import read_burn_pointing, read_camera, read_programme
from gncd.codec.quality import STATUS_LABELS
from gncd.codec.rules import resolve
from gncd.codec.vehicle import read_wheels
from gncd.errors import within
from gncd.jit.kernel import kernel
from gncd.model.pointing import Aim, BurnPointing, burn_aim
from gncd.v1.flight_loop_pb2 import FlightCommands

_NOW = np.zeros(1)


class PointingScorer(Scorer):
    def __init__(self, scenario: Scenario) -> None:
        with within("attitude_tracking"):
            settings = resolve(scenario.settings.attitude_tracking, skip=["vehicle"])
            self._camera = read_camera(settings.camera)
            self._programme = read_programme(settings.goals, self._camera)
        self._wheels, self._scoring = read_wheels(scenario.vehicle), scenario.setup.scoring
        self._step_s = min(scenario.setup.step_s, settings.command_span_s or np.inf)
        self._targets = {
            target.name: Aim.at(target, self._camera.boresight)
            for target in listed_targets(scenario)
        }
        self._burns: Sequence[BurnPointing] = []

    def columns(self, batch: Batch) -> Columns:
        replies = [commands.attitude for commands in batch.commands]
        rows = np.array(
            [
                self._errors(truth, self._aim(truth, commands))
                for truth, commands in zip(batch.truths, batch.commands, strict=True)
            ]
        )
        pointing, rate, elevation, miss_m, ready = rows[:, :5].T
        quaternions, rate_errors = rows[:, 5:9], np.degrees(rows[:, 9:])
        momenta = batch.of("motion")[:, WHEELS:]
        torques = np.array([reply.wheel_torque_n_m[:] or 0 * momenta[0] for reply in replies])
        # What the wheels would hold after a step of this torque, were there no stop to them.
        commanded = np.maximum(np.abs(momenta), np.abs(momenta + torques * self._step_s))
        return {
            "pointing_mode": [reply.goal for reply in replies],
            "pointing_status": [STATUS_LABELS.get(reply.quality.status, "") for reply in replies],
            "pointing_error_deg": np.degrees(pointing),
            "rate_error_deg_s": np.degrees(rate),
            "target_elevation_deg": np.degrees(elevation),
            "geolocation_error_m": miss_m,
            "imaging": ready,
            **by_axis("wheel_torque_{}_n_m", "xyz", torques @ self._wheels.axes_body),
            **by_axis("wheel_momentum_{}_n_m_s", "xyz", momenta @ self._wheels.axes_body),
            "largest_wheel_torque_n_m": np.abs(torques).max(axis=1),
            "largest_wheel_momentum_n_m_s": commanded.max(axis=1),
            "wheel_fill": (commanded / self._wheels.max_momentum_n_m_s).max(axis=1),
            "optimality_residual": [
                r.optimality_residual if r.HasField("optimality_residual") else np.nan
                for r in replies
            ],
            "solver_restarts": [reply.restarts for reply in replies],
            **by_axis("error_quaternion_{}", "wxyz", quaternions),
            **by_axis("{}_error_deg", ("roll", "pitch", "yaw"), _euler_angles_deg(quaternions)),
            **by_axis("rate_error_{}_deg_s", "xyz", rate_errors),
        }

    def metrics(self, flight: Columns) -> Metrics:
        t, pointing = flight["t_s"], flight["pointing_error_deg"]
        steady, imaging = t >= self._scoring.steady_after_s, flight["imaging"] > 0
        rate, allowed_deg = (
            flight["rate_error_deg_s"],
            np.degrees(self._camera.max_pointing_error_rad),
        )
        return {
            "rate_settling_time_s": settling_time(
                flight, RATE_ERROR, rate, self._scoring.settled_rate_deg_s
            ),
            "pointing_settling_time_s": settling_time(
                flight, POINTING_ERROR, pointing, allowed_deg
            ),
            "steady_pointing_error_deg": peak(flight, POINTING_ERROR, pointing, steady),
            "steady_pointing_rms_deg": root_mean_square(flight, POINTING_ERROR, pointing, steady),
            "steady_rate_error_deg_s": peak(flight, RATE_ERROR, rate, steady),
            "imaging_window_s": duration(flight, "time fit for imaging", imaging[1:]),
            "median_geolocation_error_m": _median_geolocation_error(flight, imaging),
            "max_wheel_torque_n_m": peak(
                flight, "wheel torque (N m)", flight["largest_wheel_torque_n_m"]
            ),
            "max_wheel_momentum_n_m_s": peak(
                flight, "wheel momentum (N m s)", flight["largest_wheel_momentum_n_m_s"]
            ),
            "wheel_fill": peak(flight, "fullest wheel, over its limit", flight["wheel_fill"]),
            "burn_pointing_error_deg": peak(
                flight, POINTING_ERROR, pointing, np.append(burning(flight)[1:], False)
            ),
            "solver_restarts": peak(flight, "restarts so far", flight["solver_restarts"]),
            "pointing_failed_steps": count(
                flight, "failed solves", flight["pointing_status"] == "failed"
            ),
        }

    def _aim(self, truth: Truth, commands: FlightCommands) -> Aim:
        """The services say which target or burn they are turning to; where it is, is truth's."""
        target = (
            self._targets.get(commands.attitude.goal)
            if commands.attitude.HasField("imaging")
            else None
        )
        aim = target or burn_aim(self._burns, truth.epoch_ns) or self._programme.at(truth.epoch_ns)
        if commands.HasField("thrust"):
            self._burns = read_burn_pointing(commands.thrust.burn_pointing)
        return aim

    def _errors(self, truth: Truth, aim: Aim) -> tuple[float, ...]:
        sky, motion = sky_between(truth.epoch_ns, truth.epoch_ns), truth.motion.tolist()
        t = sky.seconds(truth.epoch_ns)
        wanted = preview(aim.goal, sky, t, truth.state, _NOW)[0]
        attitude, rate = tuple(motion[:4]), tuple(motion[4:WHEELS])
        errors = tracking_errors(aim.goal, wanted, attitude, rate)
        by_axes = _error_state(wanted, attitude, rate)
        if aim.target is None:
            return *errors, np.nan, np.nan, 0.0, *by_axes
        range_m, elevation, _ = view_of(
            aim.target.place_itrf, aim.target.up_itrf, sky, t, truth.state
        )
        ready = self._camera.is_ready(float(np.linalg.norm(truth.state[:3])), elevation, *errors)
        return (
            *errors,
            elevation,
            geolocation_error(range_m, elevation, errors[0]) if elevation > 0 else np.nan,
            ready,
            *by_axes,
        )


def _median_geolocation_error(flight: Columns, imaging: BoolArray) -> Metric:
    errors_m = flight["geolocation_error_m"]
    worst = peak(flight, "geolocation error (m)", errors_m, imaging)
    return worst.valued(np.median(errors_m[imaging]) if imaging.any() else np.nan)


@kernel
def _error_state(wanted: Array, attitude: Quat, rate: Vec) -> tuple[float, ...]:
    """The error quaternion, and the rate error in body axes (Elbeltagy, eqs. 37 and 36)."""
    error = relative(attitude, take_quaternion(wanted, 0))
    return error + sub(rate, inward(error, take(wanted, WANTED_RATE)))


def _euler_angles_deg(quaternions: Array) -> Array:
    """Rows of roll, pitch and yaw, for turns about z, then y, then x."""
    w, x, y, z = quaternions.T
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    pitch = np.arcsin(np.clip(2 * (w * y - x * z), -1, 1))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return np.asarray(np.degrees([roll, pitch, yaw]).T)


class AttitudeKnowledgeScorer(Scorer):
    def columns(self, batch: Batch) -> Columns:
        rows = (
            np.degrees(
                [_knowledge(*pair) for pair in zip(batch.truths, batch.commands, strict=True)]
            )
            * 3600
        )
        return {
            "attitude_status": [
                status_label(commands.navigation.attitude.status) for commands in batch.commands
            ],
            **by_axis("attitude_error_{}_arcsec", "xyz", rows[:, :3]),
            **by_axis("attitude_sigma_{}_arcsec", "xyz", rows[:, 3:]),
        }

    def metrics(self, flight: Columns) -> Metrics:
        errors, sigmas = (
            np.array([flight[f"attitude_{n}_{a}_arcsec"] for a in "xyz"])
            for n in ("error", "sigma")
        )
        size = np.linalg.norm(errors, axis=0)
        return {
            "attitude_error_rms_arcsec": root_mean_square(
                flight, "attitude knowledge (arcsec)", size, begun(size)
            ),
            "attitude_outside_3_sigma_percent": share_outside_3_sigma(
                flight, list(errors), list(sigmas)
            ),
        }


def _knowledge(truth: Truth, commands: FlightCommands) -> tuple[float, ...]:
    estimate = commands.navigation.attitude
    if not estimate.HasField("attitude"):
        return (np.nan,) * 6
    q, sigma = estimate.attitude, estimate.sigma_body_rad
    return (
        *rotation_vector(relative((q.w, q.x, q.y, q.z), tuple(truth.motion[:4]))),
        sigma.x,
        sigma.y,
        sigma.z,
    )
