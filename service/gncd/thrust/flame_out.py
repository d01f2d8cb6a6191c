"""Finds, in drag-free flight, an engine that the accelerometer does not feel.

The loss of an engine first looks like a surge of drag. But the controller then opens the throttle,
and only a working engine makes the measured acceleration follow. A *trial* is a second in which the
throttle opens while much of the thrust is missing. Two in a row with no answer condemn the engine.
"""

from collections.abc import Sequence
from typing import NamedTuple

from gncd.astro.time import SECOND
from gncd.astro.vectors import Vec
from gncd.model.commands import Firing
from gncd.model.vehicle import Thrusters

_TRIAL_NS = SECOND
_LEAST_OPENING = 0.05  # of full thrust
MISSING_PART = 0.3  # of the thrust
_ANSWER_PART = 0.25  # of the opening
_TRIALS = 2


class Trial(NamedTuple):
    thruster: int
    start_ns: int
    thrust_n: float  # then
    measured_n: float  # likewise, along the thruster
    failed: int = 0  # trials just before this one


class FlameOutDetector:
    """It watches the engines that have a spare."""

    def __init__(self, thrusters: Thrusters) -> None:
        self.engines = [
            (k, thrusters.directions_body[k].tolist(), thrusters.max_thrust_n.item(k))
            for k, name in enumerate(thrusters.names)
            if name in thrusters.spare_for
        ]

    def observe(
        self,
        last: Sequence[Trial],
        epoch_ns: int,
        firings: Sequence[Firing],
        measured_body_m_s2: Vec,
        mass_kg: float,
    ) -> tuple[tuple[Trial, ...], tuple[int, ...]]:
        """The trials under way, and the engines that have failed."""
        trials, (a, b, c) = [], measured_body_m_s2
        for k, (x, y, z), most_n in self.engines:
            thrust_n = next((firing.thrust_n for firing in firings if firing.thruster == k), 0.0)
            now = Trial(k, epoch_ns, thrust_n, mass_kg * (a * x + b * y + c * z))
            if not thrust_n or now.measured_n > -MISSING_PART * thrust_n:
                continue
            trial = next((trial for trial in last if trial.thruster == k), now)
            if epoch_ns - trial.start_ns >= _TRIAL_NS:
                opening_n, answer_n = thrust_n - trial.thrust_n, now.measured_n - trial.measured_n
                failed = (
                    opening_n > _LEAST_OPENING * most_n and abs(answer_n) < _ANSWER_PART * opening_n
                )
                trial = now._replace(failed=(trial.failed + 1) * failed)
            trials.append(trial)
        return tuple(trials), tuple(trial.thruster for trial in trials if trial.failed >= _TRIALS)
