"""The ThrustPlanning stream: messages in, the planner, messages out."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gncd.astro.constants import STANDARD_GRAVITY
from gncd.astro.propagation import Impact
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.codec.estimates import read_orbit_estimate
from gncd.codec.limits import read_no_burn
from gncd.codec.quality import STATUS_LABELS, write_quality
from gncd.codec.rules import resolve_with_law
from gncd.codec.values import NO_FORCE, read_step_epoch, read_timeline, write_rtn, write_timeline
from gncd.codec.vehicle import read_body, read_thrusters
from gncd.errors import BadInput, within
from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.thrust.planner import Planner, Schedule
from gncd.v1 import thrust_planning_pb2 as pb
from gncd.v1.vehicle_pb2 import ThrustLimits

_MAX_SLOTS = 10_000


@dataclass(frozen=True)
class State:
    schedule: Schedule
    epoch_ns: int | None = None


class ThrustPlanning:
    law = "allocation"

    def __init__(self, settings: pb.ThrustPlanningSettings) -> None:
        self._settings = settings = resolve_with_law(settings, self.law)[0]
        self._programme = read_timeline(settings.allocation.programme, "allocation.programme")
        if not settings.vehicle.thrusters:
            raise BadInput("vehicle.thrusters", "needs at least one entry")
        self._body = read_body(settings.vehicle)
        self._planner = Planner(read_thrusters(settings.vehicle), settings.pulse_period_s)
        self._no_burn = read_no_burn(settings.no_burn)
        self._limits = lru_cache(maxsize=4)(self._find_limits)

    def start(self) -> State:
        return State(self._planner.start(self._body.propellant_kg))

    def is_slow(self, state: State, step: pb.ThrustPlanningStep) -> bool:
        if state.epoch_ns is None or len(step.force) > 10:
            return True
        reach_ns = max((segment.end_tai_ns for segment in step.force), default=0) - state.epoch_ns
        return reach_ns > min(1000 * SECOND, 50 * self._planner.shortest_slot_ns)

    def outcome(self, result: pb.ThrustCommand) -> tuple[str, bool]:
        return STATUS_LABELS[result.quality.status], result.quality.solved

    def step(self, state: State, step: pb.ThrustPlanningStep) -> tuple[State, pb.ThrustCommand]:
        with within("navigation"):
            epoch_ns = read_step_epoch(step.navigation, state.epoch_ns)
        wanted = self._read_demand(step, epoch_ns)
        working = self._planner.thrusters.all_but(step.failed_thrusters, "failed_thrusters")

        closed_ns, blind = self._no_burn.windows_ns, False
        if self._no_burn.in_eclipse and wanted.values.any():
            with within("navigation"):
                estimate = read_orbit_estimate(step.navigation, self._body.mass_kg)
            end_ns = int(wanted.edges_ns[-1]) + self._planner.longest_slot_ns
            try:
                blind = estimate is None
                closed_ns = (
                    self._no_burn.ahead(epoch_ns, estimate.state, end_ns) if estimate else closed_ns
                )
            except Impact:
                blind = True
        schedule, quality = self._planner.plan(
            state.schedule, epoch_ns, NO_FORCE if blind else wanted, working, closed_ns
        )
        if blind:
            quality = Quality(
                Status.INHIBITED, "eclipses cannot be foreseen without an orbit, so thrust is off"
            )

        result = self._command(schedule)
        end_ns = max(
            [epoch_ns + 1, int(wanted.edges_ns[-1]), *(f.end_ns for f in schedule.firings)]
        )
        write_quality(result.quality, quality, epoch_ns, end_ns)
        result.limits.CopyFrom(
            self._limits(tuple((working & (schedule.propellant_kg > 0)).tolist()))
        )
        result.limits.propellant_kg = schedule.propellant_kg
        return State(schedule, epoch_ns), result

    def _read_demand(self, step: pb.ThrustPlanningStep, epoch_ns: int) -> Timeline:
        wanted = read_timeline(step.force, "force")
        if len(self._programme.values):
            span_ns = nanoseconds(self._settings.allocation.command_span_s)
            wanted = wanted + self._programme.between(epoch_ns, epoch_ns + span_ns)
        end_ns = int(wanted.edges_ns[-1])
        if not len(wanted.values) or end_ns <= epoch_ns:
            return Timeline(np.array([epoch_ns]), NO_FORCE.values)
        longest_ns = min(DAY, _MAX_SLOTS * self._planner.shortest_slot_ns)
        if end_ns - epoch_ns > longest_ns:
            raise BadInput("force", f"reaches more than {longest_ns / SECOND:g} s ahead")
        return wanted if wanted.edges_ns[0] == epoch_ns else wanted.between(epoch_ns, end_ns)

    def _command(self, schedule: Schedule) -> pb.ThrustCommand:
        used_kg = self._body.propellant_kg - schedule.propellant_kg
        result = pb.ThrustCommand(
            mass_kg=self._body.mass_kg - used_kg, propellant_kg=schedule.propellant_kg
        )
        names, firings = self._planner.thrusters.names, schedule.firings
        for f in firings:
            result.firings.add(
                thruster=names[f.thruster],
                start_tai_ns=f.start_ns,
                end_tai_ns=f.end_ns,
                thrust_n=f.thrust_n,
            )
        if firings:
            forces = np.array(
                [f.thrust_n * self._planner.directions_rtn[f.thruster] for f in firings]
            )
            starts_ns, ends_ns = np.array([(f.start_ns, f.end_ns) for f in firings]).T
            write_timeline(result.expected_force, Timeline.summing(starts_ns, ends_ns, forces))
        return result

    def _find_limits(self, working: tuple[bool, ...]) -> ThrustLimits:
        forces_n, flow_per_n = self._planner.reach(np.array(working))
        limits = ThrustLimits(no_burn=self._settings.no_burn)
        write_rtn(limits.positive_n, forces_n[:3])
        write_rtn(limits.negative_n, forces_n[3:])
        if flow_per_n:
            limits.isp_s = max(1 / (flow_per_n * STANDARD_GRAVITY), 1.0)
        return limits
