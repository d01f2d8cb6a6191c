"""The requirements that every flight has: navigation is not lost, nor commands failing, for long.

Each is scored as a *net stretch*: a clock that runs while the trouble lasts and runs back at half
the speed, to no less than zero, while it does not. So trouble that flickers counts, even if two
kinds take turns, and trouble that is over is forgotten.
"""

import math
from collections import Counter
from typing import Any

import numpy as np

from gnc_sim.events.replies import SERVICES
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    Metric,
)
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer
from gnc_sim.truth.plant import Truth
from gncd.arrays import Array
from gncd.astro.rotations import relative, rotation_vector
from gncd.codec.estimates import covariance_of, status_label
from gncd.codec.quality import STATUS_LABELS
from gncd.codec.values import state_values, vector_values
from gncd.model.estimates import TRUSTED
from gncd.v1 import common_pb2
from gncd.v1.flight_loop_pb2 import FlightCommands

NAVIGATION, COMMANDS = "navigation_lost_s", "commands_failing_s"

_LONG_S = 1800.0
_LONG_PART = 0.25  # of a shorter flight
_START_SAMPLES, _START_STEPS = 10, 4  # what the filters and the first plans take
_FIRST_PASSES_S = 6 * 3600.0  # one pass over a station does not tell the period
_FUSION_SAMPLES = 210  # and what the attitude of a drag-free flight does
_WRONG_SIGMAS = 10.0
_LEAST_WRONG_M, _LEAST_WRONG_RAD = (
    10.0,
    1e-4,
)  # so that nearly exact sensors are not held to nothing
_GOOD = common_pb2.SOLVER_STATUS_OPTIMAL, common_pb2.SOLVER_STATUS_UNFINISHED


def requirements_of(scenario: Scenario) -> dict[str, float]:
    """The scenario's own, and then the standing ones that it does not name."""
    setup = scenario.setup
    long_s = min(_LONG_S, _LONG_PART * setup.duration_s)
    long_s = max(long_s, _START_STEPS * max(setup.step_s, scenario.settings.orbit_period_s))
    start_s = _START_SAMPLES * (setup.ranging or setup.gnss).period_s + setup.gnss.latency_s
    if setup.tracking and not setup.ranging:
        long_s = start_s = max(long_s, min(_FIRST_PASSES_S, _LONG_PART * setup.duration_s))
    if scenario.senses_attitude:
        samples = _FUSION_SAMPLES if setup.drag_free else _START_SAMPLES
        start_s = max(start_s, samples * setup.star_tracker.period_s)
    standing = {NAVIGATION: max(long_s, start_s), COMMANDS: long_s}
    return setup.requirements | {k: v for k, v in standing.items() if k not in setup.requirements}


def net_stretch(flight: Columns, quantity: str, trouble: Array) -> Metric:
    """A row's trouble lasts until the next row. A miss began when the clock last left zero."""
    t = flight["t_s"]
    clock = np.cumsum(np.append(0, np.diff(t) * np.where(trouble[:-1] > 0, 1, -0.5)))
    clock -= np.minimum.accumulate(clock)

    def onset(limit: float) -> float:
        return float(t[np.flatnonzero(clock[: (clock > limit).argmax() + 1] == 0)[-1]])

    return Metric(clock.max(), onset, f"net time {quantity} (s)", clock)


class StandingScorer(Scorer):
    """An estimate that is called good and is ten sigma from the truth counts as lost.

    A command counts as failing unless it is OPTIMAL or UNFINISHED, or is INHIBITED by the operator
    or for want of navigation.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._senses_attitude = scenario.senses_attitude
        self._inhibits = [
            (epoch_ns, change.inhibit_thrust)
            for epoch_ns, change in scenario.changes
            if change.HasField("inhibit_thrust")
        ]
        self._qualities: dict[str, Any] = {}  # of the commands in force
        self._counts = {NAVIGATION: Counter[str](), COMMANDS: Counter[str]()}
        self._examples: dict[str, str] = {}

    def columns(self, batch: Batch) -> Columns:
        rows = []
        for truth, commands in zip(batch.truths, batch.commands, strict=True):
            lost = self._why_lost(truth, commands)
            failing = self._why_failing(truth.epoch_ns, commands)
            for name, troubles in ((NAVIGATION, lost), (COMMANDS, failing)):
                self._counts[name].update(troubles.keys())
                self._examples |= troubles
            rows.append([float(bool(lost)), float(bool(failing))])
        return dict(zip(("navigation_lost", "commands_failing"), np.array(rows).T, strict=True))

    def metrics(self, flight: Columns) -> Metrics:
        return {
            NAVIGATION: net_stretch(flight, "without navigation", flight["navigation_lost"]),
            COMMANDS: net_stretch(flight, "with failing commands", flight["commands_failing"]),
        }

    def reason(self, name: str) -> str:
        """The commonest kinds of trouble, each as it last was."""
        counts = self._counts[name].most_common(2) if name in self._counts else []
        return "; ".join(self._examples[kind] for kind, n in counts if 10 * n >= counts[0][1])

    def _why_lost(self, truth: Truth, commands: FlightCommands) -> dict[str, str]:
        troubles, orbit, attitude = {}, commands.navigation.orbit, commands.navigation.attitude
        if orbit.status not in TRUSTED:
            troubles["no orbit"] = (
                f"Navigation called the orbit {status_label(orbit.status).upper()}"
            )
        elif (
            not (error_m := math.dist(state_values(orbit.state)[:3], truth.state[:3]))
            < _LEAST_WRONG_M
        ):
            sigma_m = math.sqrt(abs(covariance_of(orbit)[:3, :3].trace()))
            if not error_m < _WRONG_SIGMAS * sigma_m:
                troubles["wrong orbit"] = (
                    f"the orbit was {error_m:.3g} m off, and Navigation claimed {sigma_m:.3g} m"
                )
        if not self._senses_attitude:
            return troubles
        if attitude.status not in TRUSTED:
            status = status_label(attitude.status).upper()
            return troubles | {"no attitude": f"Navigation called the attitude {status}"}
        if attitude.HasField("sigma_body_rad"):
            q, sigma = attitude.attitude, math.hypot(*vector_values(attitude.sigma_body_rad))
            turn = rotation_vector(relative((q.w, q.x, q.y, q.z), tuple(truth.motion[:4].tolist())))
            if not (error := math.hypot(*turn)) < max(_WRONG_SIGMAS * sigma, _LEAST_WRONG_RAD):
                troubles["wrong attitude"] = (
                    f"the attitude was {math.degrees(error):.3g} deg off, "
                    f"and Navigation claimed {math.degrees(sigma):.3g} deg"
                )
        return troubles

    def _why_failing(self, epoch_ns: int, commands: FlightCommands) -> dict[str, str]:
        navigation, troubles = commands.navigation, {}
        for field, service in SERVICES.items():
            if commands.HasField(field):
                self._qualities[field] = getattr(commands, field).quality
            quality = self._qualities.get(field)
            if quality is None or quality.status in _GOOD:
                continue
            if quality.status == common_pb2.SOLVER_STATUS_INHIBITED:
                blind = self._senses_attitude and navigation.attitude.status not in TRUSTED
                ordered = field != "attitude" and self._is_inhibited(epoch_ns)
                if ordered or blind or navigation.orbit.status not in TRUSTED:
                    continue
            kind = f"{service} said {STATUS_LABELS.get(quality.status, 'nothing').upper()}"
            troubles[kind] = f"{kind} ({quality.detail})"
        return troubles

    def _is_inhibited(self, epoch_ns: int) -> bool:
        return next((on for at_ns, on in reversed(self._inhibits) if at_ns <= epoch_ns), False)
