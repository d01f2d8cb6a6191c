"""ThrustPlanning for one body-fixed thruster: it asks for the attitude, and fires once it has it.

Each stretch of the wanted force becomes one burn, which is fixed a slew ahead so that the body
can turn. What a late or shortened burn leaves undone shows in the orbit, and is wanted again.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gncd.arrays import Array, IntArray, Numbers
from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.frames import rtn_from_inertial
from gncd.astro.propagation import Impact
from gncd.astro.rotations import outward
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import free_spans
from gncd.codec.estimates import read_attitude, read_orbit_estimate
from gncd.codec.limits import read_no_burn
from gncd.codec.quality import STATUS_LABELS, write_quality
from gncd.codec.rules import resolve
from gncd.codec.values import read_interval, read_step_epoch, read_timeline, write_rtn, write_vector
from gncd.codec.vehicle import read_body, read_slew_ns, read_thrusters
from gncd.errors import BadInput, within
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.thrust.firings import Firing, propellant_left, within_tank
from gncd.v1 import thrust_planning_pb2 as pb
from gncd.v1.vehicle_pb2 import NoBurn, ThrustLimits

# Of full thrust, along and across track. Both at once then ask no more than the thruster has.
_SHARE = math.sqrt(0.5)
_SAME_DIRECTION = 0.02  # radians; such neighbours become one burn


@dataclass(frozen=True)
class Burn:
    start_ns: int
    end_ns: int
    direction_rtn: Numbers


@dataclass(frozen=True)
class State:
    propellant_kg: float
    epoch_ns: int | None = None
    served_ns: int = -(2**62)  # the force that was wanted before this is in `burns`, or is past
    burns: tuple[Burn, ...] = ()
    firings: tuple[Firing, ...] = ()
    lit_ns: int = 0  # when the last firing's burn began


class TurnToBurn:
    law = "turn_to_burn"

    def __init__(self, settings: pb.ThrustPlanningSettings) -> None:
        self._settings = settings = resolve(settings)
        self._body, self._thrusters = read_body(settings.vehicle), read_thrusters(settings.vehicle)
        if len(self._thrusters.names) != 1:
            raise BadInput("vehicle.thrusters", "turn_to_burn needs exactly one")
        read_no_burn(settings.no_burn)
        self._slew_ns = read_slew_ns(settings.vehicle, settings.turn_to_burn.slew_s)
        self._span_ns = nanoseconds(settings.turn_to_burn.command_span_s)
        self._thrust_n, self._flow_per_n = (
            float(self._thrusters.max_thrust_n[0]),
            1 / self._thrusters.exhaust_speed_m_s,
        )
        self._min_on_ns = max(nanoseconds(self._thrusters.min_on_time_s[0]), SECOND // 10)

    def start(self) -> State:
        return State(self._body.propellant_kg)

    def is_slow(self, state: State, step: pb.ThrustPlanningStep) -> bool:
        return len(step.force) > 20 or len(step.reserved) > 20

    def outcome(self, result: pb.ThrustCommand) -> tuple[str, bool]:
        return STATUS_LABELS[result.quality.status], result.quality.solved

    def step(self, state: State, step: pb.ThrustPlanningStep) -> tuple[State, pb.ThrustCommand]:
        with within("navigation"):
            now_ns = read_step_epoch(step.navigation, state.epoch_ns)
            orbit, attitude = (
                read_orbit_estimate(step.navigation, self._body.mass_kg),
                read_attitude(step.navigation),
            )
        wanted = read_timeline(step.force, "force")
        if len(wanted.values) and wanted.edges_ns[-1] > now_ns + DAY:
            raise BadInput("force", "reaches more than a day ahead")
        propellant_kg = propellant_left(
            state.propellant_kg, state.firings, self._flow_per_n, now_ns
        )
        working = (
            bool(self._thrusters.all_but(step.failed_thrusters, "failed_thrusters").all())
            and propellant_kg > 1e-9
        )
        result = pb.ThrustCommand(
            mass_kg=self._body.mass_kg - (self._body.propellant_kg - propellant_kg),
            propellant_kg=propellant_kg,
        )
        self._write_limits(result.limits, step, working, propellant_kg)

        after, force_rtn = State(propellant_kg, now_ns), np.zeros(3)
        why = (
            "navigation has no trusted orbit and attitude"
            if working
            else "the thruster cannot fire"
        )
        quality = Quality(Status.INHIBITED, f"{why}, so thrust is off")
        if working and orbit and attitude:
            force_rtn = rtn_from_inertial(orbit.state) @ outward(
                attitude[0], tuple(self._thrusters.directions_body[0])
            )
            served_ns, booked = self._booked(state, wanted, now_ns)
            burns = self._fitted(booked, result.limits.no_burn, now_ns, orbit.state)
            after, quality = self._fire(
                state, replace(after, served_ns=served_ns, burns=burns), now_ns, force_rtn
            )
        self._write(result, after, force_rtn)
        write_quality(
            result.quality,
            quality,
            now_ns,
            max([now_ns + self._span_ns, *(f.end_ns for f in after.firings)]),
        )
        return after, result

    def _booked(self, state: State, wanted: Timeline, now_ns: int) -> tuple[int, list[Burn]]:
        served_ns, burns = state.served_ns, [burn for burn in state.burns if burn.end_ns > now_ns]
        for first_ns, last_ns, force in zip(
            wanted.edges_ns.tolist(), wanted.edges_ns[1:].tolist(), wanted.values, strict=False
        ):
            first_ns, size_n = max(first_ns, served_ns, now_ns), float(np.linalg.norm(force))
            length_ns = round(min(size_n / self._thrust_n, 1) * (last_ns - first_ns))
            if length_ns < self._min_on_ns / 2 or first_ns > now_ns + self._slew_ns + self._span_ns:
                continue
            length_ns, ready_ns = max(length_ns, self._min_on_ns), now_ns + self._slew_ns
            if burns:
                turn = math.acos(np.clip(burns[-1].direction_rtn @ force / size_n, -1, 1))
                ready_ns = burns[-1].end_ns + round(self._slew_ns * math.sqrt(turn / math.pi))
                if (
                    turn < _SAME_DIRECTION
                    and first_ns == served_ns
                    and now_ns + self._span_ns < burns[-1].end_ns <= last_ns
                ):
                    burns[-1], served_ns = (
                        replace(burns[-1], end_ns=burns[-1].end_ns + length_ns),
                        last_ns,
                    )
                    continue
            start_ns = max((first_ns + last_ns - length_ns) // 2, ready_ns)
            if start_ns <= last_ns + self._slew_ns:
                burns.append(Burn(start_ns, start_ns + length_ns, force / size_n))
                served_ns = last_ns
        return served_ns, burns

    def _fitted(
        self, burns: list[Burn], no_burn: NoBurn, now_ns: int, state: Array
    ) -> tuple[Burn, ...]:
        """Each cut to the first part of it that no window covers."""
        if not burns:
            return ()
        try:
            closed_ns: IntArray = read_no_burn(no_burn).ahead(now_ns, state, burns[-1].end_ns)
        except Impact:
            return ()
        spans = [
            (burn, free_spans(closed_ns, max(burn.start_ns, now_ns), burn.end_ns)) for burn in burns
        ]
        return tuple(Burn(*free[0], burn.direction_rtn) for burn, free in spans if free)

    def _fire(
        self, before: State, state: State, now_ns: int, force_rtn: Array
    ) -> tuple[State, Quality]:
        lit = any(firing.start_ns < now_ns <= firing.end_ns for firing in before.firings)
        start_ns, end_ns, quality = now_ns, now_ns, Quality()
        if (
            state.burns
            and (burn := state.burns[0]).start_ns < now_ns + self._span_ns
            and not (lit and burn.start_ns > now_ns)
        ):
            if burn.direction_rtn @ force_rtn >= math.cos(
                self._settings.turn_to_burn.max_pointing_error_rad
            ):
                start_ns, end_ns = burn.start_ns, burn.end_ns
            elif burn.start_ns == now_ns:
                quality = Quality(Status.INHIBITED, "the thruster is not pointed, so thrust is off")
        lit_ns = before.lit_ns if lit else start_ns
        least_ns = lit_ns + self._min_on_ns  # once lit, it burns this long whatever happens
        end_ns = (
            max(min(end_ns, now_ns + self._span_ns), least_ns)
            if lit or end_ns >= least_ns
            else start_ns
        )
        firings = [Firing(0, start_ns, end_ns, self._thrust_n)] if end_ns > start_ns else []
        return replace(
            state,
            firings=tuple(within_tank(firings, self._flow_per_n, state.propellant_kg)),
            lit_ns=lit_ns,
        ), quality

    def _write_limits(
        self, limits: ThrustLimits, step: pb.ThrustPlanningStep, working: bool, propellant_kg: float
    ) -> None:
        """After a reserved time, the body has yet to turn."""
        for side in (limits.positive_n, limits.negative_n):
            write_rtn(side, np.array([0.0, 1.0, 1.0]) * _SHARE * self._thrust_n * working)
        limits.isp_s, limits.propellant_kg = (
            max(self._thrusters.exhaust_speed_m_s[0] / STANDARD_GRAVITY, 1.0),
            propellant_kg,
        )
        limits.no_burn.CopyFrom(self._settings.no_burn)
        for index, reserved in enumerate(step.reserved):
            with within(f"reserved[{index}]"):
                start_ns, end_ns = read_interval(reserved)
            limits.no_burn.windows.add(start_tai_ns=start_ns, end_tai_ns=end_ns + self._slew_ns)

    def _write(self, result: pb.ThrustCommand, state: State, force_rtn: Array) -> None:
        for burn in state.burns:
            request = result.burn_pointing.add(
                span={"start_tai_ns": burn.start_ns - self._slew_ns, "end_tai_ns": burn.end_ns}
            )
            write_rtn(request.direction_rtn, burn.direction_rtn)
            write_vector(request.axis_body, self._thrusters.directions_body[0].tolist())
        for firing in state.firings:
            span = {"start_tai_ns": firing.start_ns, "end_tai_ns": firing.end_ns}
            result.firings.add(thruster=self._thrusters.names[0], thrust_n=firing.thrust_n, **span)
            write_rtn(result.expected_force.add(**span).force_rtn_n, firing.thrust_n * force_rtn)
