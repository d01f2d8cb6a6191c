"""The combined optimisation of Krasilshchikov et al., section 3, as operations near GEO.

The times of the corrections are programmed once, by combined_search.py. Their sizes are
synthesised at every step by recursion (17), iterated on the burn lengths against nonlinear
propagation. Elements are scaled by the box, so that the matrices are of order one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro.constants import EARTH_RATE
from gncd.astro.station import SIDEREAL_DAY_NS, burn_response, sky_places, station_elements
from gncd.astro.time import DAY, SECOND, nanoseconds
from gncd.astro.timeline import Timeline
from gncd.astro.windows import free_spans
from gncd.model.mission import Box, KeepingPhase
from gncd.model.quality import Quality
from gncd.solvers.bellman import Stage, min_max, recursion, steady_loss
from gncd.solvers.status import Status
from gncd.thrust.mission.approach import is_inside
from gncd.thrust.mission.combined_search import INPUT_WEIGHT, Schedule, Search
from gncd.thrust.mission.operation import Craft, Progress
from gncd.thrust.mission.programme import LONGEST_NS
from gncd.thrust.mission.settings import CombinedForm, CombinedSettings

_FREE = 1e3  # the half-width that stands for none
_KEEPING_INTERVAL_NS = (
    3 * SIDEREAL_DAY_NS // 4
)  # so that corrections visit every quarter of the orbit
_KEEPING_SCALES = np.array([0.2, 3e-6, 0.08, 0.08, 0.3, 0.3])  # of the box
_KEEPING_WEIGHT = 100.0  # per (m/s)^2


def _sigmas(own: CombinedSettings) -> tuple[float, float]:
    if own.form == CombinedForm.DETERMINISTIC:
        return 0.0, 0.0
    if own.form in (CombinedForm.GUARANTEEING, CombinedForm.MIN_MAX):
        return own.max_size_error, 0.0
    return own.size_sigma, own.direction_sigma_rad


def _synthesise(own: CombinedSettings, stages: Sequence[Stage], terminal: Array, x: Array) -> Array:
    """The min-max is taken stage by stage, since later corrections mend a burn's error."""
    burns = []
    for stage, feedback in zip(stages, recursion(stages, terminal, *_sigmas(own))[0], strict=True):
        burns.append(feedback.at(x))
        if own.form == CombinedForm.MIN_MAX:
            after = feedback.after
            centred = replace(
                stage, drift=stage.drift + np.linalg.lstsq(after.k, after.g, rcond=1e-15)[0]
            )
            burns[-1] = min_max([centred], after.k, x, own.max_size_error)[0][0]
        x = stage.a @ x + stage.b @ burns[-1] + stage.drift
    return np.array(burns)


def _coasting(seconds: float, scales: Array) -> Array:
    a: Array = np.eye(6)
    a[0, 1] = seconds * scales[1] / scales[0]
    return a


def _allowed(
    own: CombinedSettings, craft: Craft, middles_ns: IntArray, burns: Array, closed_ns: IntArray
) -> Array:
    """Each burn cut to the longest allowed, and to the time that is free about its middle."""
    most_s = np.zeros(len(burns))
    half_ns = nanoseconds(own.max_burn_s / 2)
    for k, middle_ns in enumerate(middles_ns.tolist()):
        for start_ns, end_ns in free_spans(
            closed_ns, max(middle_ns - half_ns, craft.epoch_ns), middle_ns + half_ns
        ):
            most_s[k] = max(most_s[k], 2 * min(middle_ns - start_ns, end_ns - middle_ns) / SECOND)
    most_s[most_s * SECOND < craft.min_on_ns] = 0.0
    cut: Array = (
        burns
        * np.minimum(most_s * craft.acceleration / (np.linalg.norm(burns, axis=1) + 1e-300), 1)[
            :, None
        ]
    )
    return cut


@dataclass(frozen=True)
class CombinedApproach:
    box: Box
    duration_ns: int
    settings: CombinedSettings

    def plan(self, progress: Progress, craft: Craft, span_ns: int) -> Progress:
        """The notes are the times of the corrections from the phase's start."""
        if progress.end_ns is None:
            if is_inside(self.box, craft):
                return replace(progress, end_ns=craft.epoch_ns)
            progress = self._programme(progress, craft)
            if progress.end_ns is None:
                return progress
        middles_ns = progress.start_ns + (progress.notes * SECOND).astype(np.int64)
        middles_ns = middles_ns[middles_ns > craft.epoch_ns]
        if not len(middles_ns):
            return replace(progress, due_ns=progress.end_ns, directions=Timeline(), to_go_m_s=0.0)
        burns = self._iterate(craft, middles_ns, end_ns := progress.end_ns)
        due_ns = (
            int(middles_ns[0])
            + nanoseconds(np.linalg.norm(burns[0]) / craft.acceleration / 2)
            + craft.min_on_ns
            + 1
        )
        to_go_m_s = float(np.linalg.norm(burns, axis=1).sum())
        if to_go_m_s > self.settings.max_delta_v_m_s:
            detail = f"max_delta_v_m_s is too small: the corrections take {to_go_m_s:.3g} m/s"
            progress = replace(progress, quality=Quality(Status.INFEASIBLE, detail, True))
        return replace(
            progress,
            due_ns=min(due_ns, end_ns),
            directions=craft.burns(middles_ns, burns),
            to_go_m_s=to_go_m_s,
        )

    def _programme(self, progress: Progress, craft: Craft) -> Progress:
        box = replace(self.box, half_widths=np.minimum(self.box.half_widths, _FREE))
        asked_ns = span_ns = max(progress.start_ns + self.duration_ns - craft.epoch_ns, SECOND)
        while not self._arrives(
            craft, schedule := Search(craft, box, self.settings, span_ns).best()
        ):
            span_ns = max(span_ns * 3 // 2, DAY)
            if span_ns > min(LONGEST_NS, 30 * max(asked_ns, DAY)):
                detail = (
                    "max_corrections, max_burn_s or max_delta_v_m_s is too small: about "
                    f"{schedule.delta_v_m_s:.3g} m/s is needed"
                )
                return replace(
                    progress,
                    due_ns=craft.epoch_ns + 10 * DAY,
                    quality=Quality(Status.INFEASIBLE, detail, True),
                )
        quality = Quality(solved=True)
        if span_ns > asked_ns:
            detail = (
                f"duration_s is too short: {(schedule.end_ns - progress.start_ns) / SECOND:.0f} "
                "s will do, and is planned instead"
            )
            quality = Quality(Status.INFEASIBLE, detail, True)
        return replace(
            progress,
            end_ns=schedule.end_ns,
            notes=(schedule.middles_ns - progress.start_ns) / SECOND,
            quality=quality,
        )

    def _arrives(self, craft: Craft, schedule: Schedule) -> bool:
        """The search's model is linear, and a long drift can need more than its burns may give.

        Like the search it leaves errors out: a form that hedges falls short, and mends that later.
        """
        if not schedule.feasible:
            return False
        exact = replace(self, settings=replace(self.settings, form=CombinedForm.DETERMINISTIC))
        burns = exact._iterate(craft, schedule.middles_ns, schedule.end_ns)
        plan = craft.burns(schedule.middles_ns, burns)
        return is_inside(self.box, craft, plan, schedule.end_ns, 1.0)

    def _iterate(self, craft: Craft, middles_ns: IntArray, end_ns: int) -> Array:
        """A stage ends between one burn and the next, and the last at the phase's end."""
        scales = np.minimum(self.box.half_widths, _FREE)
        burns: Array = np.zeros((len(middles_ns), 3))
        nodes_ns = np.concatenate(
            [[craft.epoch_ns], middles_ns[:-1] + np.diff(middles_ns) // 2, [end_ns]]
        )
        for _ in range(12):
            plan = craft.burns(middles_ns, burns)
            flown = (
                plan.averaged(nodes_ns).values
                * (np.diff(nodes_ns) / SECOND * craft.acceleration)[:, None]
            )
            flown = np.where(np.linalg.norm(burns, axis=1, keepdims=True) > 0.02, burns, flown)
            nodes = zip(nodes_ns.tolist(), craft.forecast(plan, nodes_ns), strict=True)
            xs = np.array(
                [station_elements(epoch_ns, state, self.box.longitude) for epoch_ns, state in nodes]
            )
            xs[:, 0] = np.unwrap(xs[::-1, 0])[::-1]
            xs = (xs - self.box.centre) / scales
            ascensions = sky_places(middles_ns, craft.forecast(plan, middles_ns))[2]
            lengths_s = np.linalg.norm(burns, axis=1) / craft.acceleration
            effects = (
                burn_response(ascensions, lengths_s, (nodes_ns[1:] - middles_ns) / SECOND)
                / scales[:, None]
            )
            stages = []
            for k, b in enumerate(effects):
                a = _coasting((nodes_ns[k + 1] - nodes_ns[k]) / SECOND, scales)
                stages.append(
                    Stage(
                        a,
                        b,
                        xs[k + 1] - a @ xs[k] - b @ flown[k],
                        np.zeros((6, 6)),
                        INPUT_WEIGHT * np.eye(3),
                    )
                )
            before, burns = (
                burns,
                _allowed(
                    self.settings,
                    craft,
                    middles_ns,
                    _synthesise(self.settings, stages, np.eye(6), xs[0]),
                    craft.closed(plan, end_ns),
                ),
            )
            if np.abs(burns - before).max() < 3e-4:
                break
        return burns


@dataclass(frozen=True)
class CombinedKeeping:
    """In axes that turn with the vehicle, corrections at a set interval have steady gains."""

    phase: KeepingPhase
    settings: CombinedSettings

    def plan(self, progress: Progress, craft: Craft, span_ns: int) -> Progress:
        own, now_ns = self.settings, craft.epoch_ns
        ascension = sky_places(np.array([now_ns]), craft.state[None])[2][0]
        # The plane drifts towards 90 degrees, so every other correction is best placed for it.
        grid_ns = now_ns + nanoseconds(-ascension % (np.pi / 2) / EARTH_RATE)
        if len(progress.notes) == 1:
            grid_ns = progress.start_ns + nanoseconds(progress.notes[0])
        first = -((grid_ns - now_ns - 7200 * SECOND) // _KEEPING_INTERVAL_NS)
        middle_ns = grid_ns + first * _KEEPING_INTERVAL_NS
        later_ns = middle_ns + _KEEPING_INTERVAL_NS

        scales, epochs_ns = _KEEPING_SCALES * self.phase.box_rad, np.array([middle_ns, later_ns])
        states = craft.forecast(Timeline(), epochs_ns)
        ascensions = sky_places(epochs_ns, states)[2]
        x, coasted = (
            _turning(angle) @ station_elements(epoch_ns, state, self.phase.longitude_rad) / scales
            for angle, epoch_ns, state in zip(ascensions, epochs_ns.tolist(), states, strict=True)
        )
        interval_s = _KEEPING_INTERVAL_NS / SECOND
        a = _turning(EARTH_RATE * interval_s) @ _coasting(interval_s, scales)
        b = a @ (burn_response(np.zeros(()), np.zeros(()), np.zeros(())) / scales[:, None])
        stage = Stage(a, b, coasted - a @ x, np.eye(6), _KEEPING_WEIGHT * np.eye(3))
        burn = _synthesise(own, [stage], steady_loss(stage, *_sigmas(own)), x)
        burn = _allowed(own, craft, epochs_ns[:1], burn, craft.closed(Timeline(), later_ns))

        end_ns = progress.start_ns + nanoseconds(self.phase.duration_s)
        notes = np.array([(grid_ns - progress.start_ns) / SECOND])
        return Progress(
            progress.start_ns,
            min(middle_ns + 7200 * SECOND, end_ns),
            end_ns,
            craft.burns(epochs_ns[:1], burn),
            Quality(solved=True),
            notes,
        )


def _turning(angle: float) -> Array:
    """Takes the eccentricity and inclination vectors into axes turned by `angle`."""
    c, s = np.cos(angle), np.sin(angle)
    matrix: Array = np.eye(6)
    matrix[2:4, 2:4] = matrix[4:, 4:] = [[c, s], [-s, c]]
    return matrix
