"""Between the torque that a law wants and the wheels' motors: delay, friction and failures."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from gncd.arrays import Array, Matrix, Numbers, Shape
from gncd.attitude import delay, friction, wheel_failure
from gncd.attitude.law import Craft, Timing
from gncd.errors import BadInput


@dataclass(frozen=True)
class DriveSettings:
    friction_observer: bool
    fault_detection: bool


class DriveState(NamedTuple):
    """At the latest step."""

    momenta: Numbers
    impulses: Numbers  # that the motors were to give since the step before
    sent: Matrix  # see delay.py
    filters: Annotated[Array, Shape(None, friction.ROWS, friction.STATES)]
    trials: Annotated[Array, Shape(None, wheel_failure.COLUMNS)]
    found_failed: tuple[str, ...] = ()


@dataclass(frozen=True)
class WheelDrive:
    settings: DriveSettings
    names: tuple[str, ...]
    craft: Craft  # with every wheel working
    timing: Timing
    delay_s: float

    def check(self, state: DriveState | None) -> None:
        if state is None:
            return
        sizes = {len(state.momenta), len(state.impulses), len(state.filters), len(state.trials)}
        if sizes != {len(self.names)} or state.sent.shape[1] != delay.MOTORS + 2 * len(self.names):
            raise BadInput("", "the checkpoint was not made for these wheels")

    def observe(self, last: DriveState | None, elapsed_s: float, momenta: Array) -> DriveState:
        """Readings that all stand still tell nothing: they are stale, or stand in for outliers."""
        if last is None:
            return self._first(momenta)
        craft = self.craft
        sent, impulses = delay.advance(last.sent, elapsed_s)
        filters, trials, found = last.filters, last.trials, last.found_failed
        if momenta.tolist() == last.momenta.tolist():
            filters, trials = (
                friction.without_reading(craft, filters, momenta),
                np.zeros_like(trials),
            )
            return DriveState(momenta, impulses, sent, filters, trials, found)
        if self.settings.friction_observer:
            changes = impulses - last.impulses
            filters = friction.update(craft, filters, elapsed_s, impulses, changes, momenta)
        if self.settings.fault_detection:
            trials = wheel_failure.try_wheels(craft, trials, elapsed_s, impulses, momenta)
            for k in wheel_failure.failed_wheels(trials):
                if self.names[k] not in found:  # its friction estimate has run away
                    found, filters = (*found, self.names[k]), filters.copy()
                    filters[k] = friction.first_filters(craft, momenta)[k]
        return DriveState(momenta, impulses, sent, filters, trials, found)

    def smoothed_momenta(self, state: DriveState) -> Array:
        if not self.settings.friction_observer:
            return state.momenta
        return state.filters[:, friction.STATE, friction.MOMENTUM].copy()

    def friction(self, state: DriveState, momenta_then: Array, wanted: Array) -> Array:
        """While a command for the `wanted` torques acts."""
        moved = momenta_then - state.momenta
        return friction.expected(self.craft, state.filters, moved, wanted, self.timing.period_s)

    def forgetting_friction(self, state: DriveState) -> DriveState:
        """In an oscillation a delay that is not known passes for Coulomb friction."""
        return state._replace(filters=friction.first_filters(self.craft, state.momenta))

    def send(self, state: DriveState, motors: Array, net: Array) -> DriveState:
        sent = delay.with_command(state.sent, self.delay_s, self.timing.command_span_s, motors, net)
        return state._replace(sent=sent)

    def _first(self, momenta: Array) -> DriveState:
        count = len(momenta)
        return DriveState(
            momenta,
            np.zeros(count),
            np.zeros((0, delay.MOTORS + 2 * count)),
            friction.first_filters(self.craft, momenta),
            np.zeros((count, wheel_failure.COLUMNS)),
        )
