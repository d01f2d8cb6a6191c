"""Real thrusters and their tank."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.burns import Leg
from gnc_sim.truth.faults import faults_of
from gnc_sim.truth.random_streams import random_stream
from gnc_sim.truth.sampling import ticks
from gncd.arrays import Array, IntArray
from gncd.astro.frames import RTN_FROM_LVLH
from gncd.astro.rotations import sideways_of
from gncd.astro.time import SECOND, nanoseconds
from gncd.codec.values import read_force
from gncd.codec.vehicle import read_body, read_thrusters
from gncd.v1 import thrust_planning_pb2

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class _Firing:
    thruster: int
    start_ns: int
    end_ns: int
    thrust_n: float
    direction: Array  # in the body; where pointing is assumed, in the orbit frame


def misaligned(directions: Array, angles_deg: list[float]) -> Array:
    turned = np.array(
        [row + np.tan(np.radians(angles_deg)) @ sideways_of(tuple(row)) for row in directions]
    ).reshape(-1, 3)
    units: Array = turned / np.linalg.norm(turned, axis=1, keepdims=True)
    return units


class Propulsion:
    """Follows the last command, as far as the hardware can.

    Thrust is held to each thruster's range, and a firing shorter than the least on-time gives
    nothing; both count as violations. A failed thruster and an empty tank give nothing either.
    """

    def __init__(self, scenario: Scenario) -> None:
        body, self._errors = read_body(scenario.vehicle), scenario.setup.plant
        self.thrusters = read_thrusters(scenario.vehicle)
        self.mass_kg = body.mass_kg * self._errors.mass_scale
        self.propellant_kg = body.propellant_kg * self._errors.mass_scale
        self._directions = misaligned(
            self.thrusters.directions_body, self._errors.thrust_angles_deg
        )
        places = [thruster.position_body_m for thruster in scenario.vehicle.thrusters]
        self._arms = np.array([(place.x, place.y, place.z) for place in places])
        self._pointed_for_free = scenario.assumes_pointing
        self.delta_v_m_s = 0.0
        self.violations = self.burns = 0
        self._burning = False
        self.last_leg: Leg | None = None  # of `burn`, if there was thrust; in body axes
        self._firings: list[_Firing] = []
        self._noise = random_stream(scenario.setup.seed, "thrust")
        self._noise_grid = scenario.epoch_ns, nanoseconds(self._errors.thrust_noise_hold_s)
        self._failures = [
            (self.thrusters.index(timed.fault.name, "faults.name"), timed)
            for timed in faults_of(scenario, "thruster")
        ]

    def failed(self, epoch_ns: int) -> list[str]:
        return [
            self.thrusters.names[k] for k, timed in self._failures if timed.announced_at(epoch_ns)
        ]

    def command(self, epoch_ns: int, firings: Iterable[thrust_planning_pb2.Firing]) -> None:
        lit = {(f.thruster, epoch_ns) for f in self._firings if f.start_ns < epoch_ns <= f.end_ns}
        wanted = [self._within_range(message) for message in firings]
        # Firings that follow on from one another are one burn.
        burn_ends_ns: dict[tuple[int, int], int] = {}
        for firing in reversed(wanted):
            burn_ends_ns[firing.thruster, firing.start_ns] = burn_ends_ns.get(
                (firing.thruster, firing.end_ns), firing.end_ns
            )
        self._firings = []
        for firing in wanted:
            k, start = firing.thruster, (firing.thruster, firing.start_ns)
            if start in lit or burn_ends_ns[start] - firing.start_ns >= nanoseconds(
                self.thrusters.min_on_time_s[k]
            ):
                self._firings.append(firing)
                lit.add((k, firing.end_ns))
            else:
                self.violations += 1

    def _within_range(self, message: thrust_planning_pb2.Firing) -> _Firing:
        k = self.thrusters.index(message.thruster, "firings.thruster")
        low, high = self.thrusters.min_thrust_n[k], self.thrusters.max_thrust_n[k]
        self.violations += not low * (1 - _TOLERANCE) <= message.thrust_n <= high * (1 + _TOLERANCE)
        direction = self._directions[k]
        if self._pointed_for_free and message.HasField("direction_rtn"):
            pointed = np.array([read_force(message, "direction_rtn")]) @ RTN_FROM_LVLH
            direction = misaligned(pointed, self._errors.thrust_angles_deg)[0]
        return _Firing(
            k,
            message.start_tai_ns,
            message.end_tai_ns,
            min(max(message.thrust_n, low), high),
            direction,
        )

    def changes(self, after_ns: int, before_ns: int) -> list[int]:
        """The epochs between these two at which the thrust changes."""
        epochs_ns = [edge for _, timed in self._failures for edge in (timed.start_ns, timed.end_ns)]
        for firing in self._firings:
            epochs_ns += [firing.start_ns, firing.end_ns]
            if self._errors.thrust_noise:
                span = max(firing.start_ns, after_ns), min(firing.end_ns, before_ns)
                epochs_ns += ticks(*self._noise_grid, *span)
        return [epoch_ns for epoch_ns in epochs_ns if after_ns < epoch_ns < before_ns]

    def burn(self, edges_ns: IntArray) -> tuple[Array, ...]:
        """Spend propellant. Gives the mean force, acceleration and torque in body axes.

        There is a row between each two edges, which must include every one of `changes`.
        """
        was_burning, self._burning, self.last_leg = self._burning, False, None
        if not self._firings:
            return (np.zeros((len(edges_ns) - 1, 3)),) * 3
        starts_ns, durations_s = edges_ns[:-1], np.diff(edges_ns) / SECOND
        thrusts = np.zeros((len(starts_ns), len(self.thrusters.names)))
        directions = np.zeros((*thrusts.shape, 3))
        for firing in self._firings:
            first, last = starts_ns.searchsorted([firing.start_ns, firing.end_ns])
            thrusts[first:last, firing.thruster] = firing.thrust_n
            directions[first:last, firing.thruster] = firing.direction
        for k, timed in self._failures:
            thrusts[(starts_ns >= timed.start_ns) & (starts_ns < timed.end_ns), k] = 0.0
        if not (self.propellant_kg > 0 and thrusts.any()):
            return (np.zeros((len(starts_ns), 3)),) * 3
        on = np.append(was_burning, thrusts.any(axis=1))
        self.burns += int((on[1:] & ~on[:-1]).sum())
        self._burning = bool(on[-1])
        noise = self._errors.thrust_noise * self._noise.standard_normal(thrusts.shape)
        thrusts *= self._errors.thrust_scale * np.maximum(1 + noise, 0)

        wanted_kg = thrusts @ (1 / self.thrusters.exhaust_speed_m_s) * durations_s
        spent_kg = np.minimum(np.cumsum(wanted_kg), self.propellant_kg)
        used_kg = np.minimum(wanted_kg, self.propellant_kg - np.append(0, spent_kg[:-1]))
        thrusts *= (used_kg / np.maximum(wanted_kg, 1e-300))[:, None]
        masses_kg = self.mass_kg - spent_kg + used_kg / 2
        self.mass_kg -= float(spent_kg[-1])
        self.propellant_kg -= float(spent_kg[-1])
        self.delta_v_m_s += float(thrusts.sum(axis=1) / masses_kg @ durations_s)
        self.last_leg = Leg(edges_ns, thrusts, directions, masses_kg)
        forces = np.einsum("kj,kji->ki", thrusts, directions)
        levers = np.cross(self._arms, directions) if self._arms.any() else 0 * directions
        return forces, forces / masses_kg[:, None], np.einsum("kj,kji->ki", thrusts, levers)
