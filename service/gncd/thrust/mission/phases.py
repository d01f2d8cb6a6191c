"""A mission: its phases in order, on the stream and on the ground alike."""

from dataclasses import dataclass, replace

import numpy as np

from gncd.arrays import BoolArray
from gncd.astro.elements import elements_from_state
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import Impact
from gncd.astro.reference import Reference
from gncd.astro.station import GEO_RADIUS_M, NATURAL
from gncd.astro.time import nanoseconds
from gncd.errors import BadInput
from gncd.model.estimates import OrbitEstimate
from gncd.model.limits import NoBurn
from gncd.model.mission import Phase, acquisition_box, disposal_box, disposal_raise_m
from gncd.model.quality import Quality
from gncd.model.vehicle import Body, Thrusters
from gncd.solvers.status import Status
from gncd.thrust.mission.approach import Approach
from gncd.thrust.mission.burn_cycle import SHORTEST_CYCLE_S
from gncd.thrust.mission.combined import CombinedApproach, CombinedKeeping
from gncd.thrust.mission.fixed_thrusters import banks_of
from gncd.thrust.mission.keeping import Keeping
from gncd.thrust.mission.operation import Craft, Operation, Progress
from gncd.thrust.mission.settings import MissionSettings
from gncd.thrust.mission.slot import SlotApproach
from gncd.thrust.mission.transfer import Transfer

_TWO_BODY = ForceModel(0, step_angle=NATURAL.step_angle)


@dataclass(frozen=True)
class MissionState:
    phases_done: int
    progress: Progress
    reference: Reference | None = None  # as far as it has been flown


@dataclass(frozen=True)
class _HandOver:
    """OrbitControl plans the burns, so there is only the time to keep."""

    duration_ns: int

    def plan(self, progress: Progress, craft: Craft, span_ns: int) -> Progress:
        end_ns = progress.start_ns + self.duration_ns
        return Progress(progress.start_ns, end_ns, end_ns)


class Mission:
    def __init__(
        self, settings: MissionSettings, body: Body, thrusters: Thrusters, two_body: bool = False
    ) -> None:
        self.phases, self.body, self._thrusters = settings.phases, body, thrusters
        if not thrusters.names:
            raise BadInput("vehicle.thrusters", "needs at least one entry")
        self.turns = len(thrusters.names) == 1
        for index, phase in enumerate(self.phases):
            if not phase.kind:
                raise BadInput(f"mission.phases[{index}]", f"needs one of {', '.join(vars(phase))}")
            if not self.turns and (settings.combined or not phase.is_near_geo):
                what = "the combined method" if settings.combined else f"a {phase.kind} phase"
                cause = f"{what} needs exactly one, which the vehicle turns to point"
                raise BadInput("vehicle.thrusters", cause)
            if phase.keep and 0 < (phase.keep.cycle_s or 0) < SHORTEST_CYCLE_S:
                cause = f"must be 0, or at least {SHORTEST_CYCLE_S:g}"
                raise BadInput(f"mission.phases[{index}].keep.cycle_s", cause)
            if phase.reach_slot and not settings.reference:
                raise BadInput("mission.reference", "is needed for a reach_slot phase")
            if two_body and not phase.transfer:
                raise BadInput("two_body", "is for transfers only")
        self._combined, self._two_body = settings.combined, two_body
        self._reference = settings.reference

    def craft(
        self,
        estimate: OrbitEstimate,
        mass_kg: float,
        propellant_kg: float,
        no_burn: NoBurn,
        working: BoolArray,
    ) -> Craft:
        areas = (
            np.array(
                [
                    self.body.drag_m2 * max(estimate.drag_scale, 0),
                    self.body.radiation_m2 * estimate.radiation_scale,
                ]
            )
            / mass_kg
        )
        model = (
            _TWO_BODY
            if self._two_body
            else replace(NATURAL, drag_m2_kg=areas[0], radiation_m2_kg=areas[1])
        )
        scale = float(np.clip(estimate.thrust_scale, 0.1, 10))
        banks = () if self.turns else banks_of(self._thrusters, working)
        engine = (
            scale
            * max((bank.thrust_n for bank in banks), default=self._thrusters.max_thrust_n.item(0)),
            float(self._thrusters.exhaust_speed_m_s.min()),
            nanoseconds(self._thrusters.min_on_time_s[0]),
        )
        return Craft(
            estimate.epoch_ns,
            estimate.state,
            mass_kg,
            *engine,
            no_burn,
            model,
            scale,
            propellant_kg,
            banks,
        )

    def advance(self, state: MissionState, craft: Craft, span_ns: int) -> tuple[MissionState, bool]:
        """Pass the phases that are over, and plan if a plan is due. Says whether it planned.

        On the ground `span_ns` is 0, and each timeline is flown until the next plan is due.
        """
        done, progress, planned = state.phases_done, state.progress, False
        reference = state.reference or self._reference
        while done < len(self.phases):
            if progress.end_ns is not None and craft.epoch_ns >= progress.end_ns:
                done, progress, planned = done + 1, Progress(craft.epoch_ns, craft.epoch_ns), False
            elif (
                planned or craft.epoch_ns < progress.due_ns or self._mid_burn(done, progress, craft)
            ):
                break
            else:
                phase, planned = self.phases[done], True
                if phase.reach_slot and reference:
                    reference = reference.advanced(craft.epoch_ns)
                progress = self._plan(done, progress, craft, span_ns, reference)
        return MissionState(done, progress, reference), planned

    def _mid_burn(self, done: int, progress: Progress, craft: Craft) -> bool:
        """Near GEO a new plan waits for a burn under way, which it could cut too short."""
        burning = (
            progress.directions.at(np.array([craft.epoch_ns - 1, craft.epoch_ns])).any(axis=1).all()
        )
        return bool(burning) and self.phases[done].is_near_geo

    def _plan(
        self,
        index: int,
        progress: Progress,
        craft: Craft,
        span_ns: int,
        reference: Reference | None,
    ) -> Progress:
        phase, following = self.phases[index], (*self.phases, Phase())[index + 1]
        a, ex, ey, i, _, _ = elements_from_state(craft.state)
        try:
            if phase.is_near_geo and not (
                abs(a / GEO_RADIUS_M - 1) < 0.05 and np.hypot(ex, ey) < 0.05 and i < 0.3
            ):
                raise BadInput("", "this orbit is too far from GEO for anything but a transfer")
            return self._operation(phase, following, craft, reference).plan(
                progress, craft, span_ns
            )
        except (BadInput, np.linalg.LinAlgError) as error:
            status = (
                Status.FAILED
                if isinstance(error, Impact | np.linalg.LinAlgError)
                else Status.INFEASIBLE
            )
            return Progress(
                progress.start_ns,
                craft.epoch_ns,
                quality=Quality(status, f"{error}, so thrust is off", True),
            )

    def _operation(
        self, phase: Phase, following: Phase, craft: Craft, reference: Reference | None
    ) -> Operation:
        if phase.transfer:
            return Transfer.of(phase.transfer, craft, following.acquire)
        if phase.reach_slot and reference:
            return SlotApproach(phase.reach_slot, reference)
        if phase.keep_slot:
            return _HandOver(nanoseconds(phase.keep_slot.duration_s))
        if phase.lower_perigee:
            return Transfer.lowering(phase.lower_perigee)
        if phase.keep:
            return (
                CombinedKeeping(phase.keep, self._combined)
                if self._combined
                else Keeping(phase.keep)
            )
        if phase.acquire:
            box, duration_s = acquisition_box(phase.acquire), phase.acquire.duration_s
        else:
            assert phase.dispose is not None
            box, duration_s = (
                disposal_box(disposal_raise_m(phase.dispose, self.body, craft.mass_kg)),
                phase.dispose.duration_s,
            )
        duration_ns = nanoseconds(duration_s)
        return (
            CombinedApproach(box, duration_ns, self._combined)
            if self._combined
            else Approach(box, duration_ns)
        )


def lack_of_propellant(craft: Craft, delta_v_m_s: float) -> Quality | None:
    needed_kg = -craft.mass_kg * np.expm1(-delta_v_m_s / craft.exhaust_speed_m_s)
    if needed_kg <= craft.propellant_kg:
        return None
    return Quality(
        Status.INFEASIBLE,
        f"propellant_kg is too little: it takes {needed_kg:.4g} "
        f"kg, and there is {craft.propellant_kg:.4g}",
        True,
    )
