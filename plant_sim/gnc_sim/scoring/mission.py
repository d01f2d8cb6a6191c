"""Whether each phase of a mission did its job."""

import numpy as np

from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.metric import (
    dated,
    peak,
)
from gnc_sim.scoring.orbit import elements_of_date
from gnc_sim.scoring.scorer import Batch, Columns, Metrics, Scorer, burning
from gnc_sim.truth.plant import Truth
from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import wrap_angle
from gncd.astro.mean_elements import mean_elements
from gncd.astro.propagation import Impact
from gncd.astro.station import GEO_RADIUS_M, lowest_radius, sky_places, station_elements
from gncd.codec.quality import STATUS_LABELS
from gncd.codec.reference import read_reference
from gncd.codec.rules import resolve
from gncd.codec.settings import read_record
from gncd.codec.vehicle import read_body
from gncd.errors import within
from gncd.model.mission import (
    Box,
    Phase,
    acquisition_box,
    disposal_raise_m,
    return_box,
    slot_distance_m,
)


class MissionScorer(Scorer):
    """The planner says when a phase ends, and truth says how well.

    `phase_miss` is the worst error over its tolerance, so 1 or less is inside. For a disposal it
    is the raise that is asked for over the raise that was had, and for a lowered perigee the height
    that was had over that asked for.
    """

    def __init__(self, scenario: Scenario) -> None:
        with within("thrust_planning.mission"):
            mission = resolve(scenario.settings.thrust_planning.mission)
            own = mission.HasField("reference")
            self._reference = read_reference(mission.reference) if own else scenario.reference
        self._phases = [read_record(Phase, phase) for phase in mission.phases]
        self._body, self._done = read_body(scenario.vehicle), 0
        self._start: Truth | None = None

    def columns(self, batch: Batch) -> Columns:
        rows, modes = [], []
        for truth, commands in zip(batch.truths, batch.commands, strict=True):
            self._start = self._start or truth
            phase = self._phases[self._done] if self._done < len(self._phases) else Phase()
            modes.append(phase.kind or "done")
            ended = self._phases[self._done : max(commands.thrust.phases_done, self._done)]
            miss = max((self._miss(one, truth, self._start) for one in ended), default=np.nan)
            self._done, self._start = self._done + len(ended), truth if ended else self._start
            rows.append([miss, self._done, *_excursions(phase, truth)])
        names = "phase_miss", "phases_done", "longitude_error_deg", "latitude_error_deg"
        statuses = [
            STATUS_LABELS.get(commands.thrust.quality.status, "") for commands in batch.commands
        ]
        return {
            "phase_mode": modes,
            "thrust_status": statuses,
            **dict(zip(names, np.array(rows).T, strict=True)),
        }

    def metrics(self, flight: Columns) -> Metrics:
        ended = np.diff(flight["phases_done"], prepend=0) > 0
        kept = (flight["phase_mode"] == "keep") & (flight["t_s"] > 0)
        transferring = flight["phase_mode"] == "transfer"
        transferring &= ~transferring[-1]  # one that has not arrived has no figure
        t, done = flight["t_s"], int(flight["phases_done"][-1])
        under_way = f"phase {done + 1}, {flight['phase_mode'][-1]}, had not ended"
        return {
            "unfinished_phases": dated(len(self._phases) - done, t[-1], under_way),
            "worst_phase_miss": peak(
                flight, "miss at a phase's end (tolerances)", flight["phase_miss"], ended
            ),
            "transfer_days": peak(
                flight, "time in transfer (d)", t / 86400, transferring & burning(flight)
            ),
            "max_longitude_error_deg": peak(
                flight, "longitude off station (deg)", flight["longitude_error_deg"], kept
            ),
            "max_latitude_error_deg": peak(
                flight, "latitude (deg)", flight["latitude_error_deg"], kept
            ),
        }

    def notes(self, flight: Columns) -> list[str]:
        cautions = [phase.transfer.caution if phase.transfer else "" for phase in self._phases]
        return [f"In phase {k}, {text}." for k, text in enumerate(cautions, 1) if text]

    def _miss(self, phase: Phase, truth: Truth, start: Truth) -> float:
        if phase.transfer:
            own = phase.transfer
            a, ex, ey, i, _, _ = (
                mean_elements(truth.epoch_ns, truth.state)
                if own.mean_elements
                else elements_of_date(np.array([truth.epoch_ns]), truth.state)[0]
            )
            errors = np.abs([a - own.a_m, np.hypot(ex, ey) - own.e, i - own.i_rad])
            return float((errors / [own.a_tolerance_m, own.e_tolerance, own.i_tolerance_rad]).max())
        if phase.reach_slot and self._reference:
            target = self._reference.at(truth.epoch_ns)
            return (
                slot_distance_m(truth.epoch_ns, truth.state, target) / phase.reach_slot.distance_m
            )
        if phase.lower_perigee:
            return _perigee_height_m(truth) / phase.lower_perigee.height_m
        if phase.dispose:
            had_m = lowest_radius(truth.epoch_ns, truth.state) - GEO_RADIUS_M
            return disposal_raise_m(phase.dispose, self._body, truth.mass_kg) / max(had_m, 1.0)
        if phase.acquire:
            return _outside(acquisition_box(phase.acquire), truth)
        if not (phase.keep and phase.keep.return_to_start):
            return 0.0
        began = station_elements(start.epoch_ns, start.state, phase.keep.longitude_rad)
        return _outside(return_box(phase.keep, began), truth)


def _perigee_height_m(truth: Truth) -> float:
    try:
        a, ex, ey = mean_elements(truth.epoch_ns, truth.state)[:3]
    except Impact:
        return 0.0
    return float(a * (1 - np.hypot(ex, ey)) - EARTH_RADIUS)


def _outside(box: Box, truth: Truth) -> float:
    return float(
        (
            np.abs(station_elements(truth.epoch_ns, truth.state, box.longitude) - box.centre)
            / box.half_widths
        ).max()
    )


def _excursions(phase: Phase, truth: Truth) -> Array:
    """The furthest from the station during the last step, sampled at least at every fix."""
    if not (phase.keep and truth.track):
        return np.full(2, np.nan)
    longitudes, latitudes, _ = sky_places(
        *(np.concatenate(part) for part in zip(*truth.track, strict=True))
    )
    return np.degrees(
        [np.abs(wrap_angle(longitudes - phase.keep.longitude_rad)).max(), np.abs(latitudes).max()]
    )
