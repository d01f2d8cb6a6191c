"""ThrustPlanning for thrusters that stay lit: force and torque at every step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array, BoolArray, Numbers
from gncd.astro.frames import lvlh_from_rtn, rtn_from_lvlh
from gncd.astro.time import SECOND, nanoseconds
from gncd.astro.vectors import take
from gncd.codec.quality import STATUS_LABELS, write_quality
from gncd.codec.rules import resolve
from gncd.codec.values import (
    add_span,
    read_now,
    read_step_epoch,
    read_vector,
    write_rtn,
    write_vector,
)
from gncd.codec.vehicle import read_body, read_thrusters
from gncd.errors import BadInput, within
from gncd.jit.kernel import kernel
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.thrust.allocation import TROUBLES, allocate
from gncd.thrust.firings import Firing, left_after, left_before, propellant_left
from gncd.v1 import thrust_planning_pb2 as pb

_SOLVED = Quality(solved=True)
_EMPTY = Quality(Status.INFEASIBLE, "the propellant has run out, so thrust is off", limited=True)
_LEAST, _MOST, _STEP, _SLEW, _FLOW = range(5)  # rows of the table of thrusters


@dataclass(frozen=True)
class State:
    propellant_kg: float
    thrusts_n: Numbers
    warm_s: Numbers  # how long each thruster has been called for
    epoch_ns: int | None = None
    firings: tuple[Firing, ...] = ()


@kernel
def _next_thrusts(
    table: Array, wrenches: Array, lit: BoolArray, last_n: Array, elapsed_s: float, wanted: Array
) -> tuple[Array, int, tuple[float, ...]]:
    """The thrusts, a Status, and their force and torque. An engine lights at its least thrust."""
    least, most = np.zeros(len(lit)), np.zeros(len(lit))
    for j in range(len(lit)):
        if not lit[j]:
            continue
        slew, step = table[_SLEW, j] * elapsed_s, table[_STEP, j]
        least[j], most[j] = (
            max(table[_LEAST, j], last_n[j] - slew),
            min(table[_MOST, j], last_n[j] + slew),
        )
        if step:
            least[j], most[j] = (
                np.ceil(least[j] / step - 1e-9) * step,
                np.floor(most[j] / step + 1e-9) * step,
            )
        most[j] = max(most[j], least[j])
    thrusts, status = allocate(wrenches, least, most, table[_FLOW], wanted)
    given = np.zeros(6)
    for j, step in enumerate(table[_STEP]):
        thrusts[j] = np.rint(thrusts[j] / step) * step if step else thrusts[j]
        for i in range(6):
            given[i] += thrusts[j] * wrenches[j, i]
    return thrusts, status, take(given, 0) + take(given, 3)


class ContinuousThrust:
    law = "continuous"

    def __init__(self, settings: pb.ThrustPlanningSettings) -> None:
        settings = resolve(settings)
        if not settings.vehicle.thrusters:
            raise BadInput("vehicle.thrusters", "needs at least one entry")
        if settings.no_burn.ByteSize():
            raise BadInput("no_burn", "cannot be kept by thrusters that stay lit")
        self._body, self._thrusters = read_body(settings.vehicle), read_thrusters(settings.vehicle)
        own, thrusters = settings.continuous, self._thrusters
        self._latency_ns, self._span_ns = (
            nanoseconds(own.latency_s),
            nanoseconds(own.command_span_s),
        )
        self._table = np.array(
            [
                thrusters.min_thrust_n,
                thrusters.max_thrust_n,
                thrusters.thrust_step_n,
                thrusters.max_slew_n_s,
                1 / thrusters.exhaust_speed_m_s,
            ]
        )
        self._spares = [
            (
                k,
                thrusters.index(spare.spare_for, f"vehicle.thrusters[{k}].spare_for"),
                spare.start_delay_s,
            )
            for k, spare in enumerate(settings.vehicle.thrusters)
            if spare.spare_for
        ]
        self._flows, self._zeros = self._table[_FLOW], np.zeros(len(thrusters.names))
        self._unfailed = self._with_spares((), self._zeros, 0.0)

    def start(self) -> State:
        return State(self._body.propellant_kg, self._zeros, self._zeros)

    def is_slow(self, state: State, step: pb.ThrustPlanningStep) -> bool:
        return False

    def outcome(self, result: pb.ThrustCommand) -> tuple[str, bool]:
        return STATUS_LABELS[result.quality.status], result.quality.solved

    def step(self, state: State, step: pb.ThrustPlanningStep) -> tuple[State, pb.ThrustCommand]:
        with within("navigation"):
            epoch_ns = read_step_epoch(step.navigation, state.epoch_ns)
        force_rtn = read_now(step.force, "force", epoch_ns)
        torque = (
            read_vector(step, "torque_body_n_m", 1e7)
            if step.HasField("torque_body_n_m")
            else (0.0, 0.0, 0.0)
        )
        if not len(self._zeros) == len(state.thrusts_n) == len(state.warm_s):
            raise BadInput("", "the checkpoint was not made for these thrusters")

        elapsed_ns = 0 if state.epoch_ns is None else epoch_ns - state.epoch_ns
        elapsed_s = min(elapsed_ns, self._span_ns) / SECOND
        propellant_kg = propellant_left(state.propellant_kg, state.firings, self._flows, epoch_ns)
        lit, warm_s = self._unfailed
        if step.failed_thrusters:
            lit, warm_s = self._with_spares(
                step.failed_thrusters, state.warm_s, elapsed_ns / SECOND
            )
        thrusts_n, code, given = _next_thrusts(
            self._table,
            self._thrusters.wrenches_body,
            lit if propellant_kg else np.zeros_like(lit),
            state.thrusts_n if elapsed_ns <= self._span_ns else self._zeros,
            elapsed_s,
            np.array((*lvlh_from_rtn(force_rtn), *torque)),
        )

        quality = (
            _SOLVED
            if code == Status.OPTIMAL
            else Quality(Status(code), TROUBLES[Status(code)], True, limited=True)
        )
        result = self._command(epoch_ns, thrusts_n, given, quality if propellant_kg else _EMPTY)
        result.propellant_kg, result.mass_kg = (
            propellant_kg,
            self._body.mass_kg - (self._body.propellant_kg - propellant_kg),
        )
        start_ns = epoch_ns + self._latency_ns
        firings = left_before(left_after(state.firings, epoch_ns), start_ns) + [
            Firing(k, start_ns, start_ns + self._span_ns, thrust_n)
            for k, thrust_n in enumerate(thrusts_n.tolist())
            if thrust_n
        ]
        return State(propellant_kg, thrusts_n, warm_s, epoch_ns, tuple(firings)), result

    def _with_spares(
        self, failed: Sequence[str], warm_s: Array, elapsed_s: float
    ) -> tuple[BoolArray, Array]:
        """Which thrusters are lit, and how long each spare has now been called for."""
        lit, warm_s = self._thrusters.all_but(failed, "failed_thrusters"), warm_s.copy()
        for spare, prime, delay_s in self._spares:
            warm_s[spare] = 0.0 if lit[prime] else warm_s[spare] + elapsed_s
            lit[spare] &= not lit[prime] and warm_s[spare] > delay_s
        return lit, warm_s

    def _command(
        self, epoch_ns: int, thrusts_n: Array, given: Sequence[float], quality: Quality
    ) -> pb.ThrustCommand:
        result, start_ns = pb.ThrustCommand(), epoch_ns + self._latency_ns
        end_ns, firings, (x, y, z, *torque) = start_ns + self._span_ns, result.firings, given
        for name, thrust_n in zip(self._thrusters.names, thrusts_n.tolist(), strict=True):
            if thrust_n:
                firing = add_span(firings, start_ns, end_ns)
                firing.thruster, firing.thrust_n = name, thrust_n
        write_rtn(
            add_span(result.expected_force, start_ns, end_ns).force_rtn_n, rtn_from_lvlh((x, y, z))
        )
        write_vector(add_span(result.expected_torque, start_ns, end_ns).torque_body_n_m, torque)
        write_quality(result.quality, quality, start_ns, end_ns)
        return result
